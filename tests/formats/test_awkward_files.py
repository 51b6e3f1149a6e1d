"""Each file of ../shared/awkward has the outcome that its expected.csv gives."""

import csv
import json
import re
import shlex

import pytest

from tests.checker import SHARED, needs_shared
from tests.studying import command

FOLDER = SHARED / "awkward"


def expectations():
    if not FOLDER.exists():
        return []
    with (FOLDER / "expected.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@needs_shared
@pytest.mark.parametrize("row", expectations(), ids=lambda row: row["file"] + row["options"])
def test_outcome(row, capsys):
    options = shlex.split(row["options"])
    bound = [] if "--max-hops" in options else ["--max-hops", 3]
    words = "solve", FOLDER / row["file"], *options, *bound, "--no-archive", "--json"
    status, out, err = command(capsys, *words)
    assert str(status) in row["status"].split()
    assert re.search(row["says"], err.replace(str(FOLDER), ""))
    if status == 0:
        run = json.loads(out)
        assert run["n"] == int(row["n"] or run["n"])
        assert run["power"] == pytest.approx(float(row["W"] or run["power"]), rel=1e-6)
        assert run["names"] == (row["names"].split() or run["names"])
