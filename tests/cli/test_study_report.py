import csv
import io
import re
import statistics

import h5py
import pytest

import mpbh
from mpbh.benchmarks.published import BEST_KNOWN, PROVEN, Row
from tests.studying import archive_of, command, copy_of, quick_run

POINTS = mpbh.orlib(10, 1).points


def table(capsys, path, *options):
    status, out, _ = command(capsys, "report", path, "--format", "csv", *options)
    assert status == 0
    return list(csv.DictReader(io.StringIO(out)))


def solved(points=POINTS, seed=0, **model):
    return mpbh.solve(mpbh.Instance.from_points(points, **model), 4, algorithm="mprtc", seed=seed)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


@pytest.mark.parametrize("scale", [1, 1e-120, 1e120])
def test_the_statistics(path, capsys, scale):
    runs = [solved(POINTS * scale, seed) for seed in range(5)]
    archive_of(path, runs)
    (row,) = table(capsys, path)
    powers = [run.power for run in runs]
    expected = {
        "runs": 5,
        "best": min(powers),
        "mean": statistics.mean(powers),
        "deviation": statistics.stdev([power / scale**2 for power in powers]) * scale**2,
        "seconds": statistics.mean(run.seconds for run in runs),
        "excess": statistics.mean(powers) / min(powers) - 1,
    }
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected, 1e-9, 0)
    assert expected["deviation"] > 0


def test_the_paper_s_rows_are_known_by_content(path, capsys):
    real = mpbh.Instance.from_points(mpbh.orlib(50, 2).points, label="mine")
    impostor = mpbh.Instance.from_points(real.points, exponent=3, label="estein50-2")
    choices = (real, "vns"), (real, "vns:k_max=2"), (impostor, "vns")
    runs = [mpbh.solve(net, 10, algorithm=algorithm, archive=path) for net, algorithm in choices]
    rows = table(capsys, path)
    assert [row["paper_mean"] for row in rows] == ["1.07", "", ""]
    assert float(rows[0]["excess"]) == runs[0].power / BEST_KNOWN[Row(50, 2, 10)] - 1
    assert float(rows[2]["excess"]) == 0


def test_proven_values_are_marked(path, capsys):
    archive_of(path, [solved(), solved(2 * POINTS)])
    assert "proven" not in table(capsys, path)[0]
    mpbh.solve(mpbh.Instance.from_points(POINTS), 4, algorithm="exact", archive=path)
    for n in 50, 500:
        mpbh.solve(mpbh.orlib(n, 1), 10, time_limit=0, archive=path)
    marked = sorted((int(row["n"]), row["proven"] == "True") for row in table(capsys, path))
    on_record = Row(500, 1, 10) in PROVEN
    assert marked == [(10, False), (10, True), (10, True), (50, True), (500, on_record)]
    assert "Where marked as proven" in " ".join(command(capsys, "report", path)[1].split())


def test_runs_that_differ_never_share_a_row_or_a_label(path, capsys):
    run = quick_run(algorithm="vns")
    changes = [
        {},
        {"max_hops": 6},
        {"settings": run.settings | {"k_max": 7}},
        {"settings": {}},
        {"time_limit": 1.0},
        {"time_limit": 1.0000001},
        {"target": 1.0},
        {"threads": 2},
        {"initial": "ab" * 16},
        {"initial": "ab" * 15 + "cd"},
        {"stop_reason": "interrupted"},
        {"stop_reason": "callback"},
    ]
    runs = [copy_of(run, **change) for change in changes]
    runs += [quick_run(max_hops=None, gateway=g, max_depth=h) for g, h in ((0, 2), (1, 2), (0, 3))]
    runs += [solved(label="x", **model) for model in ({}, {"exponent": 3}, {"max_range": 9})]
    runs += [solved(POINTS + 1, label="x"), solved(POINTS + 2)]
    archive_of(path, [*runs, *(copy_of(run, seed=9) for run in runs)])
    rows = table(capsys, path)
    assert [row["runs"] for row in rows] == ["2"] * len(runs)
    assert len({(row["instance"], row["bound"], row["algorithm"]) for row in rows}) == len(runs)
    assert len(table(capsys, path, "--algorithm", "vns:k_max=7", "--max-hops", 4)) == 1
    assert len(table(capsys, path, "--instance", "x", "--algorithm", "mprtc", "vns")) == 4
    assert command(capsys, "report", path, "--sizes", 11)[0] == 2


@pytest.mark.parametrize(
    "form, label, expected",
    [
        ("text", "a\x1b[2Jb\nc", r"a\x1b[2Jb\nc"),
        ("markdown", "a|b_*<i>`$[x](y)\\", r"| a\|b\_\*\<i\>\`\$\[x\](y)\\ |"),
        ("csv", '=HYPERLINK("x",1)', '"\'=HYPERLINK(""x"",1)"'),
        ("latex", "[50%_a&b#{$}", r"{[}50\%\_a\&b\#\{\$\} &"),
        ("latex", "\\x~^--", r"\textbackslash{}x\textasciitilde{}\textasciicircum{}-{}- &"),
    ],
)
def test_names_are_escaped(path, capsys, form, label, expected):
    net = mpbh.Instance.from_points(POINTS, names=[label, *range(9)], label=label)
    mpbh.solve(net, gateway=label, max_depth=3, algorithm="mprtc", archive=path)
    out = command(capsys, "report", path, "--format", form)[1]
    assert any(line.startswith(expected) for line in out.splitlines())
    assert label not in out or form == "csv"


def test_tables_keep_their_shape(path, capsys):
    runs = [
        solved(POINTS + 1, label="東京"),
        solved(label="abcd"),
        solved(POINTS[:1], label="lone"),
    ]
    archive_of(path, runs)
    lines = command(capsys, "report", path, "--table", "results")[1].splitlines()[:5]
    assert len({len(line.replace("東京", "1234")) for line in lines}) == 1
    assert "nan" not in "".join(lines)
    mpbh.solve(mpbh.orlib(50, 1), 7, algorithm="vns", archive=path)
    latex = command(capsys, "report", path, "--format", "latex", "--table", "results")[1]
    columns = len(re.search(r"\\begin{tabular}{(\w+)}", latex)[1])
    assert sum(map(int, re.findall(r"multicolumn{(\d+)}", latex))) == columns
    assert [line.count("&") + 1 for line in latex.splitlines() if "D=" in line] == [columns] * 4


@pytest.mark.parametrize("instances, seeds, paired_by", [(7, 2, "instance"), (1, 7, "seed")])
def test_the_paired_test(path, capsys, instances, seeds, paired_by):
    runs = [
        {"instance": mpbh.orlib(30, nr + 1), "max_hops": 8, "algorithm": algorithm, "seed": seed}
        for nr in range(instances)
        for algorithm in ("vns", "mpcbrc")
        for seed in range(seeds)
    ]
    mpbh.run_study(runs, path, jobs=1)
    (row,) = table(capsys, path, "--table", "tests")
    assert list(row.values())[:6] == ["vns", "mpcbrc", paired_by, "7", "0", "0"]
    assert float(row["ratio"]) < 1 and float(row["p"]) == 2 / 2**7


@pytest.mark.parametrize(
    "dataset, place, value, cause",
    [
        ("runs/power", 1, 0.1, "the archive says 0.1"),
        ("runs/power", 1, float("nan"), "the archive says None"),
        ("runs/max_hops", 1, 2, "the bound is 2"),
        ("runs/lower_bound", 1, 99, "lower bound"),
        ("runs/instance", 1, "absent", "damaged"),
        ("runs/trace_stop", 1, 0, "trace"),
        ("trees/parent", slice(10, 20), [1, 0, -1, *[2] * 7], "cycle"),
        ("trees/parent", 15, 99, "index below 10"),
        (f"instances/{mpbh.orlib(10, 2).key}/points", 0, 0.5, "does not match the key"),
    ],
)
def test_verify_finds_the_run_that_was_changed(path, capsys, dataset, place, value, cause):
    archive_of(path, [quick_run(nr) for nr in (1, 2, 3)])
    with h5py.File(path, "r+") as file:
        file[dataset][place] = value
    status, _, err = command(capsys, "report", path, "--verify")
    assert status == 1 and cause in err
    assert "run 1 (estein10-2" in err and "1 of 3 runs failed" in err


@pytest.mark.parametrize("metres, status", [(3e-9, 0), (1e-6, 1)])
def test_verify_allows_for_the_rounding_of_degrees(path, capsys, metres, status):
    run = mpbh.solve(mpbh.Instance.from_latlon([48, 48.000001], [11, 11]), 1, archive=path)
    with h5py.File(path, "r+") as file:
        for dataset in "runs/power", "runs/lower_bound", "traces/power":
            file[dataset][:] = 2 * (run.tree.node_range[0] + metres) ** 2
    assert command(capsys, "report", path, "--verify")[0] == status


def test_missing_and_empty_archives(path, capsys):
    assert command(capsys, "report", path)[0] == 1
    assert not path.exists()
    mpbh.Archive(path)
    assert command(capsys, "report", path, "--verify") == (0, "", f"{path} holds no runs\n")
    assert command(capsys, "plot", path)[0] == 2
