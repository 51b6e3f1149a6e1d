"""Saved plans, read as what a network runs now."""

import json
from math import inf, nan
from pathlib import Path

import numpy as np
import pytest

import mpbh
from mpbh.formats.tree_writers import WRITERS
from mpbh.instance import network_of
from tests.formats.writing import xlsx
from tests.studying import command

SITE = "name,x,y\ngate,0,0\n007,30,40\nroof,30,90\nshed,9,9\n"
PLAN = "name,parent,tx_dbm\nroof,mast,-12\ngate,,2.8\nmast,007,3\n007,gate,\n"


def installed(read, plan, warning=None, network=SITE, **options):
    path = read.save(plan, stem="plan")
    return network_of(read(network, warning, radio="at86rf231", installed=path, **options))


@pytest.mark.parametrize(
    "plan",
    [
        PLAN,
        "Plan of May\n" + PLAN.replace(",", ";").replace(".", ",").replace("007", "7"),
        PLAN.replace("2.8", "2.79999995"),
        xlsx({"plan": [line.split(",") for line in PLAN.split()]}),
    ],
    ids=range(4),
)
def test_nodes_stay_come_and_go(read, plan):
    network = installed(read, plan)
    dbm, parent, new, gone = network.installed
    np.testing.assert_equal(dbm, [2.8, nan, -12, nan])
    assert (parent.tolist(), new.tolist(), gone) == ([-1, 0, -2, -2], [3], ("mast",))
    assert network.hardware.min_dbm.tolist() == [2.8, -inf, -12, -inf]


@pytest.mark.parametrize("suffix", [*WRITERS, "printed"])
def test_every_plan_that_solve_writes_can_be_installed(read, capsys, tmp_path, suffix):
    site = "name,lat,lon\n=gate,45,5\n007,45.001,5\n-1,45.003,5.001\n"
    words = "solve", read.save(site), "--radio=at86rf231", "--max-hops=2", "--no-archive", "--json"
    path = tmp_path / f"plan{suffix}"
    _, out, _ = command(capsys, *words, *["--out", path] * (suffix in WRITERS))
    if suffix not in WRITERS:
        path.write_text(out)
    dbm, parent, new, gone = network_of(read(site, radio="at86rf231", installed=path)).installed
    printed = json.loads(out)
    assert (dbm.tolist(), parent.tolist()) == (printed["tx_dbm"], printed["parent"])
    assert (new.size, gone) == (0, ())
    _, again, _ = command(capsys, *words, "--installed", path)
    assert json.loads(again)["tx_dbm"] == printed["tx_dbm"]


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.geojson", "printed.json"])
def test_a_plan_of_the_first_release_gives_parents_but_no_levels(read, name):
    plan = (Path(__file__).with_name("release-1-plans") / name).read_bytes()
    network = installed(read, plan, "no level is kept", "name,x,y\nsink,0,0\n007,3,4\n")
    assert (network.installed.parent.tolist(), network.installed.gone) == ([1, -1], ("=Bär",))
    assert network.hardware is None


def test_levels_alone_leave_the_parents_unknown(read):
    network = installed(read, "name,tx_dbm\ngate,0\nshed,-17\n")
    assert network.installed.parent.tolist() == [-2] * 4
    assert network.hardware.min_dbm.tolist() == [0, -inf, -inf, -17]


def test_the_higher_of_the_two_least_levels_holds(read):
    hardware = {"gate": mpbh.Hardware(min_dbm=0), "roof": mpbh.Hardware(gain=2, min_dbm=-5)}
    network = installed(read, PLAN, hardware=hardware)
    assert network.hardware.min_dbm.tolist() == [2.8, -inf, -5, -inf]
    assert (network.hardware.gain[2], network.installed.dbm[2]) == (2, -12)


def test_a_node_that_is_gone_may_resemble_one_that_stays(read):
    network = installed(read, "name,parent,tx_dbm\n7,gate,3\n007,7,0\ngate,,0\n")
    assert (network.installed.gone, network.installed.dbm[1]) == (("7",), 0)
    assert network.installed.parent[1] == -2


def test_a_parent_that_is_nowhere_gets_a_warning(read):
    plan = "name,parent,tx_dbm\ngate,,0\nroof,gaet,0\nshed,gate,0\n"
    network = installed(read, plan, "line 3: the parent 'gaet' is neither in the network nor a row")
    assert (network.installed.parent.tolist(), network.installed.gone) == ([-1, -2, -2, 0], ())
    installed(read, plan + "007,rof,0\n", "misspelt? 2 rows have such a parent")


def test_a_name_that_a_spreadsheet_changed_gets_a_warning(read):
    plan, site = "name,tx_dbm\ngate,0\n1.20E+04,0\n", SITE.replace("shed", "12e3")
    network = installed(read, plan, "may have made this number of '12e3'", site)
    assert network.installed.gone == ("1.20E+04",)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (PLAN.replace("2.8", "2.5"), "line 3: 'gate' .* at86rf231 has no such level"),
        (PLAN.replace("-12", "-9"), "line 2: 'roof' .* its max_dbm allows at most -12 dBm"),
        (PLAN.replace("2.8", "max"), "line 3: 'tx_dbm' is 'max', not a number"),
        (PLAN + "gate,,0\n", "line 6: 'gate' already stands on line 3"),
        ("name,tx_dbm\na,0\nb,0\n", "names no node of the network: its names begin 'a', 'b'"),
        (SITE, "or name and tx_dbm"),
    ],
)
def test_a_bad_plan_gets_its_cause(read, plan, cause):
    with pytest.raises(mpbh.InputError, match=f"plan.csv.*{cause}"):
        installed(read, plan, hardware={"roof": mpbh.Hardware(max_dbm=-10)})


def test_it_needs_a_radio(read):
    with pytest.raises(mpbh.InputError, match="--installed needs a radio"):
        mpbh.read(read.save(SITE), installed=read.save(PLAN, stem="plan"))
