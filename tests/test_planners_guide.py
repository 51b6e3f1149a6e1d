"""Runs the commands of the guide in order, and those that the README and docs/plans.md show."""

import re
import shlex
import shutil

import matplotlib
import pytest
from matplotlib import pyplot

from tests.studying import ROOT, command
from tests.test_researchers_guide import blocks


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs/samples", "docs/samples")
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def starts(text):
    """The first word of each entry. The rest depends on which plan a search happens to find."""
    return re.findall(r"^\w+", text, re.M)


def commands(text):
    return [line for line in text.replace("\\\n", "").splitlines() if line.startswith("mpbh ")]


def follow(line, folder, capsys):
    """Run a command, hold it to its comment, and return all that it printed."""
    status, out, err = command(capsys, *shlex.split(line, comments=True)[1:])
    assert status == int(line.partition("# exits with")[2] or 0), (line, err)
    assert ("warning" in err) == ("# warns" in line) and (out or status), (line, err)
    for output in re.findall(r"--(?:out|plot) (\S+)", line):
        assert (folder / output).stat().st_size > 100
    return err + out


def test_the_guide(tmp_path, capsys):
    printed = ""
    for language, text in blocks("planners.md"):
        if language == "csv":
            (tmp_path / "hardware.csv").write_text(text)
        elif language == "text":  # what the command before it printed
            assert set(starts(text)) <= set(starts(printed))
        else:
            assert commands(text), text
            for line in commands(text):
                printed = follow(line, tmp_path, capsys)


@pytest.mark.parametrize("page", ["../README.md", "plans.md"])
def test_the_command_of_another_page(page, tmp_path, capsys):
    (line,) = [line for _, text in blocks(page) for line in commands(text)]
    assert "Survives" in follow(line + " --time-limit 0.1", tmp_path, capsys)
