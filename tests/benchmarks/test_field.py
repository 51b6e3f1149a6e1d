import csv
import io
from pathlib import Path

import numpy as np
import pytest

import mpbh
from mpbh.benchmarks import sites
from mpbh.benchmarks.field import BEST_KNOWN, CASES
from mpbh.benchmarks.generated import GENERATED
from mpbh.benchmarks.suites import load_suite
from mpbh.instance import instance_of
from mpbh.solving.solve import keywords_of
from runs import field as records
from tests.checker import check_parent, check_result
from tests.studying import command

# Archives and BEST_KNOWN mean these very networks. A case that changes needs a new name.
KEYS_AND_GATEWAYS = {
    "clusters-200": ("d6d5f074e5af", ()),
    "building-250": ("19f620c07ede", (34,)),
    "corridors-350": ("ea65c2501c52", ()),
    "streets-600": ("1a5063b8bf60", ()),
    "district-800": ("086f219a8bf3", (177, 319, 474, 564)),
    "shadowed-900": ("fa6d16891027", ()),
    "clusters-1000": ("49e07522f414", ()),
    "range-1400": ("e55cca46d01f", (554,)),
    "points-1500": ("07c681ca3017", ()),
    "matrix-1500": ("92862c703415", ()),
    "region-3000": ("6ba574743d1c", (16, 69, 92, 167, 1602, 1799)),
    "clusters-5000": ("efa4490a7513", ()),
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_each_case_is_the_same_everywhere_and_has_a_tree(case):
    problem = case.problem
    assert (instance_of(problem.network).key[:12], problem.gateways) == KEYS_AND_GATEWAYS[case.name]
    assert (instance_of(problem.network).label, problem.n) == (case.name, case.n)
    result = mpbh.solve(**keywords_of(problem), time_limit=0.05)
    check_result(result)
    assert result.lower_bound < BEST_KNOWN[case.name] < 1.5 * result.power


def test_the_matrix_is_the_same_network_as_the_points():
    networks = {case.name: instance_of(case.problem.network) for case in CASES}
    points = networks["points-1500"].points
    assert np.allclose(networks["matrix-1500"].matrix[7], np.hypot(*(points - points[7]).T))
    assert BEST_KNOWN["points-1500"] == BEST_KNOWN["matrix-1500"]


def test_losses_follow_the_stated_law():
    random = sites.Generator(0)
    points = random.uniform(200, 900, 900)
    law = 40 + 30 * np.log10(np.maximum(sites.lengths(points), 1))
    assert np.abs(random.losses(points, shadowing=0) - law).max() < 0.1001
    shadowed, uneven = random.losses(points, 6), random.losses(points, 0, asymmetry=2)
    assert np.array_equal(shadowed, shadowed.T)
    assert np.std(shadowed - law) == pytest.approx(6, rel=0.02)
    assert np.std(uneven - uneven.T) == pytest.approx(2 * 2**0.5, rel=0.02)


def test_the_suite_runs_and_is_reported_against_the_best_known(tmp_path, capsys):
    assert len(list(load_suite("field").runs())) == 3 * len(CASES)
    path = tmp_path / "a.h5"
    words = "--sizes", 250, 800, "--runs", 1, "--time-limit", 0.02, "--jobs", 1
    status, out, _ = command(capsys, "run", "--suite", "field", *words, "--archive", path)
    assert (
        status == 0
        and "H=5 to 4 gateways" in out
        and "over the best known." in " ".join(out.split())
    )
    run = mpbh.Archive(path)[0]
    mpbh.solve(run.instance, gateway=run.gateways[0], max_depth=30, time_limit=0, archive=path)
    rows = list(csv.DictReader(io.StringIO(command(capsys, "report", path, "--format", "csv")[1])))
    known = {(row["instance"], row["max_depth"]): float(row["best_known"]) for row in rows}
    assert known == {
        ("building-250", "5"): BEST_KNOWN["building-250"],
        ("district-800", "5"): BEST_KNOWN["district-800"],
        ("district-800", "30"): mpbh.Archive(path)[-1].power,
    }


def test_a_file_called_field_is_still_a_suite(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "all.toml").write_text('instances = ["field", "orlib"]')
    assert len(load_suite("all.toml").rows) == len(CASES) + 35
    (tmp_path / "field").write_text('instances = ["estein10-1"]\nmax_hops = 4')
    assert len(load_suite("field").rows) == 1


def test_a_fresh_table_takes_the_lower_of_old_and_new(tmp_path, monkeypatch):
    archive = mpbh.Archive(tmp_path / "a.h5")
    first, second = (
        mpbh.solve(**keywords_of(c.problem), time_limit=0, archive=archive) for c in CASES[:2]
    )
    monkeypatch.setitem(BEST_KNOWN, CASES[0].name, 2 * first.power)
    fresh = {}
    exec(records.table(archive, GENERATED["field"]), fresh)
    assert second.power > BEST_KNOWN[CASES[1].name]
    assert fresh["BEST_KNOWN"] == pytest.approx(BEST_KNOWN | {CASES[0].name: first.power})


@pytest.mark.parametrize("name", ["shadowed-900", "points-1500"])
def test_a_kept_plan_has_the_best_known_value(name):
    (case,) = (case for case in CASES if case.name == name)
    with np.load(Path(records.__file__).with_name("record_plans.npz")) as plans:
        parent = plans[f"field/{name}/parent"]
    network = instance_of(case.problem.network)
    check_parent(network, parent, BEST_KNOWN[name], case.problem.max_hops)
