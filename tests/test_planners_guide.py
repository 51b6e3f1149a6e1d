"""Runs the commands and the example of the guide in order."""

import re
import shlex
import shutil

import matplotlib
from matplotlib import pyplot

from tests.studying import ROOT, command
from tests.test_researchers_guide import blocks


def test_the_guide(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs/samples", "docs/samples")
    (tmp_path / "docs/images").mkdir()
    matplotlib.use("agg")
    printed = out = ""
    for language, text in blocks("planners.md"):
        if language == "python":
            exec(text, {})
        elif language == "text":  # what the command before it printed
            assert set(text.splitlines()) - {"..."} <= set((printed + out).splitlines())
        else:
            for line in text.splitlines():
                status, out, printed = command(capsys, *shlex.split(line, comments=True)[1:])
                assert status == int(line.partition("# exits with")[2] or 0), (line, printed)
                assert "warning" not in printed and (out or status)
                for output in re.findall(r"--(?:out|plot) (\S+)", line):
                    assert (tmp_path / output).stat().st_size > 100
    pyplot.close("all")
    assert (tmp_path / "plan.pdf").exists()
