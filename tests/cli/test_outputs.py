import sys
from pathlib import Path

import pytest

from tests.studying import command


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("flat.csv").write_text("name,x,y\na,0,0\nb,100,0\nc,300,0\n")
    Path("globe.csv").write_text("name,lat,lon\na,45,5\nb,45.001,5\nc,45.003,5\n")
    return lambda *words: command(capsys, *words)


def test_a_plan_in_kml_can_be_checked(cli):
    assert cli("solve", "globe.csv", "--max-hops", 2, "--out", "plan.KML")[0] == 0
    status, out, err = cli("check", "globe.csv", "plan.KML", "--max-hops", 2)
    assert status == 0 and "is valid" in out and "differs" not in err


def test_kml_without_degrees_is_refused_before_the_search(cli):
    status, out, err = cli("solve", "flat.csv", "--max-hops", 2, "--out", "plan.kml")
    assert status != 0 and not out and "KML needs latitude and longitude" in err
    assert sorted(path.name for path in Path().iterdir()) == ["flat.csv", "globe.csv"]


def test_a_page_from_solve_and_from_the_archive(cli):
    assert cli("solve", "globe.csv", "--max-hops", 2, "--plot", "plan.HTML")[0] == 0
    assert cli("plot", "--kind", "trees", "--out", "again.html")[0] == 0
    page = Path("plan.HTML").read_text(encoding="utf-8")
    assert page.startswith("<!DOCTYPE html>") and '"name":["a","b","c"]' in page
    assert Path("again.html").read_text(encoding="utf-8") == page


def test_only_a_plan_can_be_a_page(cli):
    status, _, err = cli("sweep", "flat.csv", "--max-hops", "2:3", "--plot", "curve.html")
    assert status != 0 and err.endswith("must end in .png, .svg, .pdf\n")
    assert ".pdf, .html" in cli("solve", "flat.csv", "--max-hops", 2, "--plot", "plan.gif")[2]


def test_without_bokeh_a_page_is_refused_before_the_search_and_pictures_work(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)
    status, out, err = cli("solve", "flat.csv", "--max-hops", 2, "--plot", "plan.html")
    assert status != 0 and not out and "mpbh[plot]" in err
    assert cli("solve", "flat.csv", "--max-hops", 2, "--plot", "plan.svg")[0] == 0
