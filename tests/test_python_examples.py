"""Runs the Python examples of the pages that no guide's test covers."""

import pytest

from tests.test_researchers_guide import blocks


@pytest.mark.parametrize("page", ["../README.md", "python.md", "algorithms.md", "proofs.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
    assert names["result"].power > 0
