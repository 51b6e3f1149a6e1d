"""Delivery from a survey's file to the plan, the summary, the warnings and the k7 trace."""

import csv
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.checker import SHARED, needs_shared
from tests.site_files import FiledSite, flags, rows_of, strict_json
from tests.sites import SILENT
from tests.studying import ROOT

# The curve is 0.5 at -80 dBm, 0.6 at -76, 0.9 at -70 and 1 at -60.
SURVEY = {"ab": (-60, 1), "bc": (-70, 0.9), "ac": (-80, 0.5), "cd": (-76, 0.6)}
MODEL = "survey.csv", "--radio", "own.toml", "--gateway", "a"


@pytest.fixture
def solve(planner):
    Path("own.toml").write_text("levels = [-20, -10, 0]\nsensitivity = -95\n")
    rows = [f"{a},{b},{x},{r}\n{b},{a},{x},{r}\n" for (a, b), (x, r) in SURVEY.items()]
    Path("survey.csv").write_text("src,dst,rssi,pdr\n" + "".join(rows))
    return lambda *words, depth=3: planner("solve", *MODEL, "--max-depth", depth, *words)


def trace(path):
    header, *lines = Path(path).read_text().splitlines()
    return json.loads(header), list(csv.DictReader(lines))


@pytest.mark.parametrize("mixed", [False, True])
def test_plans_keep_the_rules_of_delivery_at_the_least_power(planner, mixed):
    weak_links = 0
    for seed in range(12):
        site = FiledSite(seed, 6, "survey", mixed, delivery=[0.8, 0.95, 0.999][seed % 3])
        rules = {"gateways": [0, 1][: 1 + seed % 2], "max_depth": 4}
        if not site.demand_delivery(rules["gateways"]):
            continue
        outputs = "--out", "plan.csv", "--out", "plan.k7", "--json", "--algorithm", "exact"
        status, out, err = planner("solve", *site.words, *flags(rules), *outputs)
        if status == 3:
            assert not site.meets(site.usable(site.full_power), **rules)
            continue
        run, (parent, levels) = strict_json(out), site.saved("plan.csv")
        assert run["power"] == pytest.approx(site.optimum(**rules))
        assert all(u < 0 or u in site.usable(levels)[v] for v, u in enumerate(parent))

        delivered = [site.delivered(v, parent, levels) for v in site.nodes]
        assert [float(row["delivery"]) for row in rows_of("plan.csv")] == pytest.approx(delivered)
        sent, facts = delivered[len(rules["gateways"]) :], run["expected_delivery"]
        assert (facts["mean"], facts["worst"]) == pytest.approx((sum(sent) / len(sent), min(sent)))
        named = re.findall(r"'n(\d)' to 'n(\d)'", "".join(re.findall("weak links? cannot.*", err)))
        assert sorted(sorted(map(int, link)) for link in named) == sorted(map(sorted, site.weak))
        weak_links += len(named)

        heard = {
            (a, b): (site.arrival(a, b, levels[a]), site.expected(a, b, levels[a]))
            for a, b in site.ratios
            if levels[a] != SILENT and site.arrival(a, b, levels[a]) >= site.own(b)[1].sensitivity
        }
        rows = trace("plan.k7")[1]
        assert [(int(row["src"]), int(row["dst"])) for row in rows] == list(heard)
        for row, expected in zip(rows, heard.values(), strict=True):
            assert (float(row["mean_rssi"]), float(row["pdr"])) == pytest.approx(expected, abs=1e-6)
    assert weak_links >= 3


def test_a_plan_for_the_margin_alone_is_told_what_it_loses(solve):
    status, out, err = solve()
    assert status == 0 and "73.2% of a node's packets on average, and 48.6% at worst, from d" in out
    assert "modelled" in out
    assert "over 30% of their packets" in err and "'a' to 'b' (delivers 50%)" in err
    assert "--delivery 0.9" in err and "weak link" not in err


def test_a_weak_link_is_named_and_gets_full_power(solve):
    status, out, err = solve("--delivery", 0.9, "--out", "plan.csv")
    assert status == 0 and "planned for 90% both ways, except for 1 weak link" in out
    assert re.search(r"1 weak link cannot reach --delivery 0.9 .*'c' to 'd' \(delivers 60%\)", err)
    assert [row["tx_dbm"] for row in rows_of("plan.csv")] == ["-10.0", "0.0", "0.0", "0.0"]
    assert "flat" not in out + err


def test_the_flat_ends_of_the_curve_are_named(solve):
    _, out, err = solve("--margin", 0)
    assert "2 links will arrive below -80.0 dBm" in out and "may be worse than expected" in err
    Path("gains.csv").write_text("name,gain\na,25\n")
    _, out, err = solve("--hardware", "gains.csv", "--delivery", 0.9)
    assert "1 link will arrive above -60.0 dBm" in out and "may be worse" not in err


@pytest.mark.parametrize("option", ["--min-pdr", "--delivery"])
def test_the_advice_gives_the_greatest_ratio_that_would_do(solve, option):
    status, _, err = solve(option, 0.6, depth=2)
    assert status == 3
    assert f"{option} 0.6 is what stands in the way: with the bound as given, 0.5 would do" in err
    assert (solve(option, 0.5, depth=2)[0], solve(option, 0.51, depth=2)[0]) == (0, 3)
    assert option not in solve(option, 0.6, depth=1)[2].partition("no feasible tree")[2]


def test_the_advice_names_the_limit_that_is_in_the_way(solve):
    Path("limits.csv").write_text("name,max_dbm\na,-10\nb,-10\nd,-20\n")
    status, _, err = solve("--hardware", "limits.csv")
    assert status == 3 and "it works if the max_dbm of 'd' is raised to 0 dBm" in err
    Path("limits.csv").write_text("name,max_dbm\na,-10\nb,-10\nd,0\n")
    assert solve("--hardware", "limits.csv")[0] == 0


def test_a_limit_that_makes_a_link_weak_is_named(solve):
    # Without its limit, b reaches c with 90%. No level gives that between c and d.
    Path("limits.csv").write_text("name,max_dbm\nb,-10\nd,-10\n")
    status, _, err = solve("--hardware", "limits.csv", "--delivery", 0.9, "--margin", 5)
    assert status == 0 and "2 weak links" in err
    assert "a higher max_dbm at 'b' would give a better link" in err
    Path("limits.csv").write_text("name,max_dbm\nd,-10\n")
    _, _, err = solve("--hardware", "limits.csv", "--delivery", 0.9, "--margin", 5)
    assert "1 weak link" in err and "higher max_dbm" not in err


def test_no_time_limit_pays_for_loading_what_delivery_needs(solve):
    program = """if True:
        import sys, mpbh
        network = mpbh.read(sys.argv[1], radio="cc2420", delivery=0.9)
        loaded = set(sys.modules)
        mpbh.solve(network, gateway="a", max_depth=3, time_limit=0)
        print([name for name in sys.modules.keys() - loaded if name.startswith("scipy")])
    """
    command = sys.executable, "-c", program, Path("survey.csv").resolve()
    assert subprocess.check_output(command, cwd=ROOT, text=True) == "[]\n"


def test_a_trace_has_the_first_gateway_as_0_and_is_a_survey_itself(solve, planner):
    words = "--radio", "own.toml", "--max-depth", 2
    planner("solve", "survey.csv", *words, "--gateways", "d", "b", "--out", "plan.k7")
    header, rows = trace("plan.k7")
    assert (header["names"], header["node_count"]) == (["d", "b", "a", "c"], 4)
    assert list(rows[0]) == ["datetime", "src", "dst", "channel", "mean_rssi", "pdr", "tx_count"]
    assert {row["channel"] for row in rows} == {"-1"}
    solve("--delivery", 0.9, "--out", "plan.k7")
    status, _, err = planner("solve", "plan.k7", *words[:2], "--max-hops", 3)
    assert status == 0 and "4 nodes; measured in dB; a k7 trace" in err


def test_what_needs_ratios_is_refused_before_the_search(solve, monkeypatch):
    monkeypatch.setattr("mpbh.cli.solve.solve", pytest.fail)
    Path("survey.csv").write_text("src,dst,rssi\na,b,-60\nb,a,-60\n")
    for words in ("--out", "plan.k7"), ("--delivery", 0.9):
        status, _, err = solve(*words)
        assert status == 2 and "delivery ratio" in err
    assert not Path("plan.k7").exists()


@needs_shared
def test_the_real_trace_takes_under_a_quarter_of_full_power(planner):
    words = "--radio at86rf231 --delivery 0.9 --gateway 0 --max-depth 10 --time-limit 0.3 --json"
    run = strict_json(planner("solve", SHARED / "links/6tisch_grenoble.k7.gz", *words.split())[1])
    assert run["power"] < run["full_power"] / 4
    facts = run["expected_delivery"]
    assert facts["weak_links"] and all(link in facts["weak_links"] for link in facts["lossy_links"])
