"""Mixed hardware, and changes to an installed network, in the planner's terms."""

import random
from pathlib import Path
from statistics import median

import pytest

from tests.checker import SHARED, needs_shared
from tests.site_files import rows_of, strict_json, write_rows
from tests.studying import ROOT

# With this radio a loss of up to 60 dB needs -20 dBm, one of 70 dB -10, and one of 80 dB 0.
LOSSES = {"ab": 58, "bc": 67, "cd": 55, "ce": 78}
MODEL = "survey.csv", "--radio", "own.toml", "--gateway", "a", "--max-depth", 3
OLD_PLAN = "name,parent,tx_dbm\na,,0\nb,a,-20\nx,b,-20\nc,x,-20\nd,c,-20\n"


@pytest.fixture
def solve(planner):
    Path("own.toml").write_text("levels = [-20, -10, 0]\nsensitivity = -90\n")
    rows = [f"{a},{b},{loss}\n{b},{a},{loss}\n" for (a, b), loss in LOSSES.items()]
    Path("survey.csv").write_text("src,dst,loss_db\n" + "".join(rows))
    return lambda *words: planner("solve", *MODEL, *words)


def test_the_kinds_of_hardware_and_both_totals(solve):
    Path("big.toml").write_text("levels = [0, 10]\nsensitivity = -90\n")
    Path("kinds.csv").write_text("name,radio,gain,max_dbm,weight\na,big.toml,3,,0\nd,,,-10,2\n")
    _, out, _ = solve("--hardware", "kinds.csv")
    for line in (
        "W = 2.12 mW, the total weighted power of 5 nodes",
        "3 nodes: own, up to 0 dBm",
        "1 node: own, up to -10 dBm, weight 2",
        "1 node: big, up to 10 dBm, gain 3 dB, on mains (weight 0)",
        "Radiated 3.11 mW",
        "against full power, each node's own (3.2 mW)",
        "the best common level, 0 dBm as far as each node's hardware allows (3.2 mW)",
    ):
        assert line in out
    run = strict_json(solve("--hardware", "kinds.csv", "--json")[1])
    assert [kind["nodes"] for kind in run["hardware"]] == [3, 1, 1]
    assert run["radiated_mw"] == pytest.approx(3.11)


def test_the_visits_and_the_nodes_that_came_and_went(solve):
    Path("plan.csv").write_text(OLD_PLAN)
    _, out, _ = solve("--installed", "plan.csv")
    for line in (
        "the best common level, 0 dBm with no installed level lowered (5 mW)",
        "Visits   2 installed nodes to set",
        "b: from -20 dBm to -10 dBm",
        "c: from -20 dBm to 0 dBm",
        "1 node to install:\n         e: 0 dBm",
        "Gone     1 node: x",
        "1 installed node gets another parent",
    ):
        assert line in out
    assert "Hardware" not in out
    _, out, _ = solve("--installed", "plan.csv", "--out", "plan.csv", "--json")
    assert strict_json(out)["changes"] == {
        "visits": [
            {"name": "b", "was_dbm": -20, "tx_dbm": -10},
            {"name": "c", "was_dbm": -20, "tx_dbm": 0},
        ],
        "new": [{"name": "e", "tx_dbm": 0}],
        "gone": ["x"],
        "new_parents": [{"name": "c", "was": None, "parent": "b"}],
    }
    rows = rows_of("plan.csv")
    assert list(rows[0])[-3:] == ["role", "delivery", "was_dbm"]
    assert [row["was_dbm"] for row in rows] == ["0.0", "-20.0", "-20.0", "-20.0", ""]
    _, out, _ = solve("--installed", "plan.csv", "--initial", "plan.csv", "--out", "plan.csv")
    assert "Visits   none" in out and "Parents  none changes" in out and "Gone" not in out


def test_levels_alone_say_nothing_of_parents(solve):
    Path("levels.csv").write_text("name,tx_dbm\na,0\nb,0\n")
    _, out, _ = solve("--installed", "levels.csv")
    assert "3 nodes to install" in out and "Parents" not in out


@pytest.mark.parametrize(
    "option, table, cause",
    [
        ("--installed", OLD_PLAN, "installed plans"),
        ("--installed", "name,parent\na,\nb,a\n", "installed plans"),
        ("--hardware", "name,min_dbm\na,0\n", "mixed hardware"),
    ],
)
def test_the_papers_methods_name_what_they_cannot_serve(solve, option, table, cause):
    Path("table.csv").write_text(table)
    status, _, err = solve(option, "table.csv", "--algorithm", "vns")
    assert status == 2 and f"vns cannot serve {cause}; use the default" in err


def test_long_lists_are_whole_only_in_json(planner):
    survey = ROOT / "docs/samples/survey.csv"
    names = {row["src"] for row in rows_of(survey)} | {f"old{v}" for v in range(30)}
    write_rows("plan.csv", [{"name": name, "tx_dbm": -17} for name in sorted(names)])
    words = "--radio at86rf231 --margin 16 --max-hops 10 --installed plan.csv --time-limit 0.02"
    changes = strict_json(planner("solve", survey, *words.split(), "--json")[1])["changes"]
    assert (len(changes["visits"]), len(changes["gone"])) == (28, 30)
    _, out, _ = planner("solve", survey, *words.split())
    assert out.count("from -17 dBm") == 12 and "and 16 more" in out and "and 21 more" in out


def test_a_sweeps_table_may_not_replace_the_installed_plan(solve, planner):
    Path("plan.csv").write_text(OLD_PLAN)
    status, _, err = planner("sweep", *MODEL, "--installed", "plan.csv", "--out", "plan.csv")
    assert status == 2 and "would overwrite" in err and Path("plan.csv").read_text() == OLD_PLAN


@pytest.fixture
def grenoble(planner):
    """The names, and a way to plan the real survey without some nodes."""
    rows = rows_of(SHARED / "links/grenoble_links.csv")

    def plan(absent, *words):
        write_rows("survey.csv", [row for row in rows if not absent & {row["src"], row["dst"]}])
        model = "--radio", "at86rf231", "--margin", 16, "--json"
        model += ("--time-limit", 0.2) * ("--installed" not in words)
        status, out, err = planner("solve", "survey.csv", *model, *words)
        assert status == 0, err
        return strict_json(out)

    return sorted({row["src"] for row in rows}, key=int), plan


def differences(old_path, new_path):
    """How many of the nodes in both plans change their level, and how many their parent."""
    old, new = ({row["name"]: row for row in rows_of(path)} for path in (old_path, new_path))
    both = old.keys() & new.keys()
    assert all(float(new[v]["tx_dbm"] or -99) >= float(old[v]["tx_dbm"] or -99) for v in both)
    return [sum(old[v][key] != new[v][key] for v in both) for key in ("tx_dbm", "parent")]


@needs_shared
def test_ten_nodes_come_and_three_go(grenoble):
    names, plan = grenoble
    gateways, counts = names[::116], []
    bound = "--gateways", *gateways, "--max-depth", 5
    for seed in range(5):
        drawn = random.Random(seed).sample([v for v in names if v not in gateways], 13)
        plan(set(drawn[:10]), *bound, "--out", "old.csv")
        changes = plan(set(drawn[10:]), *bound, "--installed", "old.csv", "--out", "new.csv")[
            "changes"
        ]
        counts.append(differences("old.csv", "new.csv"))
        assert [len(changes[key]) for key in ("visits", "new_parents")] == counts[-1]
        assert (len(changes["new"]), set(changes["gone"])) == (10, set(drawn[10:]))
    levels, parents = map(median, zip(*counts, strict=True))
    assert levels <= 2 and parents <= 25, counts


@needs_shared
@pytest.mark.parametrize("mains", [False, True])
@pytest.mark.parametrize(
    "bound",
    [
        "--gateways {} --max-depth 5",
        "--gateways {} --max-depth 5 --survive relays --failure-depth 7",
        "--max-hops 10",
        "--max-hops 11",
    ],
)
def test_an_unchanged_network_changes_nothing(grenoble, bound, mains):
    names, plan = grenoble
    write_rows("mains.csv", [{"name": name, "weight": 0} for name in names[::10]])
    words = *bound.format(" ".join(names[::116])).split(), *["--hardware", "mains.csv"] * mains
    plan(set(), *words, "--out", "old.csv")
    plan(set(), *words, "--installed", "old.csv", "--out", "new.csv")
    assert differences("old.csv", "new.csv") == [0, 0]
