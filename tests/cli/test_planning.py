"""solve, sweep and check, as a user runs them."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

import mpbh
from mpbh.review.summary import describe_run
from tests.checker import check_parent
from tests.studying import ROOT, background, command

MOTES = ROOT / "docs/samples/motes.csv"
QUICK = "--algorithm", "vnd"
LINE = "name,x,y\na,0,0\nb,1,0\nc,3,0\nd,6,0\n"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(LINE)
    return lambda *words: command(capsys, *words)


def rows_of(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def interrupting(monkeypatch, module, at_call):
    """Press Ctrl-C in that call of solve, once it has a tree, and again before it returns."""
    calls = []

    def solve(*arguments, **keywords):
        calls.append(keywords)
        if len(calls) != at_call:
            return mpbh.solve(*arguments, **keywords)
        press = lambda _: signal.raise_signal(signal.SIGINT)  # noqa: E731
        result = mpbh.solve(*arguments, **keywords, callback=press)
        press(None)
        return result

    monkeypatch.setattr(f"mpbh.cli.{module}.solve", solve)


def test_solve_prints_a_summary_and_archives_the_run(cli):
    status, out, err = cli("solve", "line.csv", "--max-hops", 2)
    assert status == 0
    assert out.startswith("W = 31, the total power of 4 nodes\nHops     2 at most")
    assert "c: power 9, range 3" in out and "proven optimal: " in out and "Time" in out
    assert err == "Read line.csv: 4 nodes; names from 'name'; x, y from 'x', 'y'.\n"
    assert [run.power for run in mpbh.Archive("runs/archive.h5")] == [31]


def test_a_weak_bound_is_not_given_as_a_distance_from_the_optimum():
    weak = replace(mpbh.solve(mpbh.read(MOTES), 6, algorithm="vnd"), lower_bound=1234)
    text = "\n".join(describe_run(weak))
    assert "not proven optimal; no tree can have W below 1234" in text
    assert "not an estimate" in text and "%" not in text


def test_the_summary_names_a_time_limit_that_narrows_the_gap(monkeypatch):
    result = mpbh.solve(mpbh.read(MOTES), 7, algorithm="mprtc")
    result = replace(result, lower_bound=result.power / 2)
    monkeypatch.setattr("mpbh.review.advice.seconds_for_a_proof", lambda *_: 1)

    def advice(**changes):
        return re.findall(
            "--.*(?= would narrow)", "".join(describe_run(replace(result, **changes)))
        )

    assert re.fullmatch(r"--algorithm anneal --time-limit \d+", *advice())
    assert re.fullmatch(r"--time-limit \d+", *advice(algorithm="anneal"))
    (longer,) = advice(algorithm="exact", time_limit=10)
    assert int(longer.removeprefix("--time-limit ")) > 10
    assert advice(algorithm="exact") == advice(stop_reason="interrupted") == []
    assert advice(lower_bound=0.995 * result.power) == []
    monkeypatch.setattr("mpbh.review.advice.seconds_for_a_proof", lambda *_: float("inf"))
    assert advice() == []


def test_no_archive(cli):
    assert cli("solve", "line.csv", "--max-hops", 2, "--no-archive")[0] == 0
    assert not Path("runs").exists()


@pytest.mark.parametrize("saved", ["plan.csv", "plan.JSON", "plan.geojson", "printed"])
def test_every_output_is_read_back(cli, saved):
    model = "--gateway", "sink", "--max-depth", 5, "--max-range", 80, "--exponent", 3
    outputs = "--out", "plan.csv", "--out", "plan.JSON", "--out", "plan.geojson"
    _, out, _ = cli("solve", MOTES, *model, *QUICK, *outputs, "--json", "--seed", 4)
    Path("printed").write_text(out)
    run = json.loads(out)
    assert (run["n"], run["gateway"], run["seed"], run["names"][0]) == (40, "sink", 4, "sink")
    network = mpbh.read(MOTES, exponent=3, max_range=80)
    check_parent(network, run["parent"], run["power"], gateway=0, max_depth=5)

    status, out, err = cli("check", MOTES, saved, *model, "--json")
    assert (status, json.loads(out)["power"]) == (0, run["power"]) and "warning" not in err
    cli("solve", MOTES, *model, *QUICK, "--initial", saved)
    assert mpbh.Archive("runs/archive.h5")[-1].start_power == run["power"]


@pytest.mark.parametrize(
    ("tree", "model", "reason"),
    [
        ("a,\nb,a\nc,b\nd,c", ["--max-hops", 2], "3 hops"),
        ("a,b\nb,\nc,b\nd,c", ["--gateway", "d", "--max-depth", 2], "3 hops"),
        ("a,\nb,a\nc,a\nd,a", ["--max-hops", 2, "--max-range", 4], "'d' to 'a'"),
        ("a,\nb,c\nc,d\nd,b", ["--max-hops", 3], "cycle"),
        ("a,\nb,a\nc,\nd,c", ["--max-hops", 3], "one root"),
        ("a,\nb,a\nc,a", ["--max-hops", 3], "'d'"),
    ],
)
def test_check_fails_a_wrong_tree_and_solve_refuses_it(cli, tree, model, reason):
    Path("tree.csv").write_text(f"name,parent\n{tree}\n")
    status, out, _ = cli("check", "line.csv", "tree.csv", *model)
    assert status == 1 and reason in out
    status, _, err = cli("solve", "line.csv", "--initial", "tree.csv", *model)
    assert status == 2 and reason in err


def test_check_prices_afresh(cli):
    Path("tree.csv").write_text("name,parent,power\na,,1\nb,a,4\nc,b,9\nd,c,0.5\n")
    status, out, err = cli("check", "line.csv", "tree.csv", "--max-hops", 3)
    assert status == 0 and "W = 23," in out and "'d' has 0.5, and needs 9" in err


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("solve line.csv", 2, "--max-hops D"),
        ("solve line.csv --max-hops 3 --gateway a", 2, "--max-depth H"),
        ("solve line.csv --max-hops -1", 2, "at least 0"),
        ("solve line.csv --max-hops 2.5", 2, "--max-hops"),
        ("solve line.csv --gateway 1 --max-depth 2", 2, "no node is named '1'"),
        ("solve line.csv --max-hops 3 --algorithm best", 2, "unknown algorithm"),
        ("solve missing.csv --max-hops 3", 1, "missing.csv"),
        ("solve line.csv --max-hops 1", 3, "2 hops"),
        ("solve line.csv --max-hops 3 --max-range 2", 3, "'d'"),
        ("sweep line.csv --max-hops 2:3 --max-range 2", 3, "'d'"),
        ("sweep line.csv --max-hops 9:4", 2, "must rise"),
        ("sweep line.csv --max-hops 4:", 2, "4:20"),
        ("sweep line.csv --max-hops 1:99999999999", 2, "at most 1,000"),
        ("check line.csv line.csv --max-hops 3", 2, "name and parent"),
    ],
)
def test_exit_statuses(cli, words, status, message):
    outcome = cli(*words.split())
    assert outcome[0] == status and message in outcome[2]


@pytest.mark.parametrize("name", ["solve", "sweep"])
@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("--out plan.xlsx", 2),
        ("--plot plan.gif", 2),
        ("--out line.csv", 2),
        ("--out a.csv --archive a.csv", 2),
        ("--out nowhere/plan.csv", 1),
        ("--plot folder.png", 1),
        (f"--out {'x' * 300}.csv", 1),
        ("--archive notes.h5", 2),
        ("--archive notes.h5/runs.h5", 1),
    ],
)
def test_outputs_are_checked_before_the_search(cli, monkeypatch, name, words, status):
    monkeypatch.setattr(f"mpbh.cli.{name}.solve", pytest.fail)
    Path("folder.png").mkdir()
    Path("notes.h5").write_text("notes")
    assert cli(name, "line.csv", "--max-hops", 3, *words.split())[0] == status
    assert {path.name for path in Path().iterdir()} == {"line.csv", "folder.png", "notes.h5"}
    assert Path("line.csv").read_text() == LINE


def test_a_missing_extra_is_named_before_the_search(cli, monkeypatch):
    for name in [name for name in sys.modules if name.startswith(("mpbh.plot", "matplotlib."))]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, out, err = cli("solve", "line.csv", "--max-hops", 3, "--plot", "plan.png")
    assert (status, out) == (2, "") and "mpbh[plot]" in err


def test_a_failed_output_costs_neither_the_others_nor_the_older_file(cli, monkeypatch):
    def disk_full(*_):
        yield "half"
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(mpbh.formats.tree_writers.WRITERS, ".csv", disk_full)
    Path("plan.csv").write_text("older")
    status, out, err = cli(
        "solve", "line.csv", "--max-hops", 2, "--out=plan.csv", "--out=plan.json"
    )
    assert status == 1 and "plan.csv: not written: No space" in err and "W = 31" in out
    assert Path("plan.csv").read_text() == "older" and not list(Path().glob(".*"))
    assert json.loads(Path("plan.json").read_text())["power"] == 31
    assert len(mpbh.Archive("runs/archive.h5")) == 1


def test_ctrl_c_keeps_the_best_tree_and_writes_everything(cli, monkeypatch):
    interrupting(monkeypatch, "solve", at_call=1)
    outputs = "--out", "plan.csv", "--plot", "plan.svg", "--json"
    status, out, _ = cli("solve", MOTES, "--max-hops", 8, *outputs)
    assert (status, json.loads(out)["stop_reason"]) == (130, "interrupted")
    assert cli("check", MOTES, "plan.csv", "--max-hops", 8)[0] == 0
    assert "<svg" in Path("plan.svg").read_text()
    assert mpbh.Archive("runs/archive.h5")[0].stop_reason == "interrupted"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("steps", "outputs", "counted"),
    [(1e6, [], True), (1, [], False), (1, ["--out", "p.csv"], True)],
)
def test_ctrl_c_waits_for_spare_parents_only_in_a_plan(cli, monkeypatch, steps, outputs, counted):
    interrupting(monkeypatch, "solve", at_call=1)
    monkeypatch.setattr("mpbh.review.summary._STEPS_IN_A_HURRY", steps)
    status, out, err = cli("solve", MOTES, "--max-hops", 8, "--json", *outputs)
    counts = mpbh.Archive("runs/archive.h5")[0].tree.spare_parents.tolist()
    assert json.loads(out)["spare_parents"] == (counts if counted else [None] * 40)
    assert status == 130 and ("uncounted" in err) != counted


def test_ctrl_c_keeps_the_finished_rows_of_a_sweep(cli, monkeypatch):
    interrupting(monkeypatch, "sweep", at_call=3)
    assert cli("sweep", MOTES, "--max-hops", "2:20", *QUICK, "--out", "sweep.csv")[0] == 130
    rows = rows_of("sweep.csv")
    assert [row["max_hops"] for row in rows] in (["2", "3"], ["2", "3", "4"])
    assert len(mpbh.Archive("runs/archive.h5")) == len(rows)


@pytest.mark.parametrize("limit", [[], ["--time-limit", 0]])
def test_a_sweep_never_rises(cli, limit):
    words = "--max-hops", "1:24", "--algorithm", "mprtc", *limit
    status, out, err = cli("sweep", MOTES, *words, "--out", "sweep.csv")
    refused, *rows = rows_of("sweep.csv")
    assert status == 0 and refused["stop_reason"] == "infeasible" and "bound of 1" in err
    assert all(float(a["power"]) >= float(b["power"]) for a, b in pairwise(rows))
    assert [line.split()[0] for line in out.splitlines()[1:]] == list(map(str, range(1, 25)))
    for row, run in zip(rows, mpbh.Archive("runs/archive.h5"), strict=True):
        check_parent(run.instance, run.tree.parent, float(row["power"]), int(row["max_hops"]))


def test_a_sweep_of_the_depth(cli):
    _, out, _ = cli("sweep", "line.csv", "--gateway", "a", "--max-depth", "1:3:2,9", "--json")
    rows = json.loads(out)["rows"]
    assert [(row["max_depth"], row["power"]) for row in rows] == [(1, 82), (3, 23), (9, 23)]


def test_names_stay_text_on_a_terminal_and_in_a_picture(cli):
    Path("odd.csv").write_text("name,x,y\n\x1b[2J,0,0\n$\\frac$,1,0\nZe\u0301,3,0\n", "utf-8")
    words = "--gateway", "Zé", "--max-depth", 2, "--plot", "odd.svg"
    status, out, _ = cli("solve", "odd.csv", *words)
    assert status == 0 and "\x1b" not in out and "\\x1b[2J" in out
    assert "\x1b" not in Path("odd.svg").read_text("utf-8")


def test_a_closed_pipe_costs_no_output(cli):
    reader, writer = os.pipe()
    os.close(reader)
    words = "mpbh", "solve", "line.csv", "--max-hops", 2, "--out", "plan.csv"
    with background(*words, stdout=writer, stderr=subprocess.PIPE) as process:
        os.close(writer)
        assert b"Error" not in process.communicate()[1]
    assert process.returncode == 1 and len(rows_of("plan.csv")) == 4


def test_help_loads_nothing_heavy():
    code = "import sys, mpbh.cli; mpbh.cli.main(['--help']); assert 'numpy' not in sys.modules"
    out = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert all(name in out for name in ("solve", "sweep", "check"))
