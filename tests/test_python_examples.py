"""Runs the Python examples of the pages that no guide's test covers."""

import re
import shutil

import matplotlib
import pytest
from matplotlib import pyplot

import mpbh
from tests.studying import ROOT
from tests.test_researchers_guide import blocks


@pytest.mark.parametrize(
    "page", ["../README.md", "python.md", "algorithms.md", "proofs.md", "architecture.md"]
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs/samples", "docs/samples")
    matplotlib.use("agg")
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
    pyplot.close("all")
    assert names["result"].power > 0


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    in_code = set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", page))))
    members = [name for name in dir(mpbh.Instance) + dir(mpbh.Tree) if not name.startswith("_")]
    assert {*mpbh.__all__, *mpbh.plot.__all__, *members} <= in_code
