import pickle
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest

import mpbh
from tests.studying import archive_of, assert_same_run, copy_of, quick_run, runs_of_every_kind


@pytest.fixture(scope="module")
def runs():
    return runs_of_every_kind()


@pytest.fixture(scope="module")
def archive(runs, tmp_path_factory):
    return archive_of(tmp_path_factory.mktemp("every") / "new" / "folder" / "a.h5", runs)


def test_every_kind_of_run_comes_back_as_it_was(archive, runs):
    for restored, original in zip(archive, runs, strict=True):
        assert_same_run(restored, original)
    assert_same_run(archive[-1], runs[-1])
    assert_same_run(archive[runs[2].id], runs[2])
    assert_same_run(pickle.loads(pickle.dumps(archive))[np.int64(1)], runs[1])
    assert [file.name for file in archive.path.parent.iterdir()] == ["a.h5"]


def test_missing_runs_are_lookup_errors(archive, runs):
    with pytest.raises(IndexError):
        archive[len(runs)]
    with pytest.raises(KeyError):
        archive["no such id"]


@pytest.mark.parametrize(
    "where, expected",
    [
        ({}, [0, 1, 2, 3, 4, 5]),
        ({"algorithm": "vns"}, [0]),
        ({"algorithm": ["gls", "aco"], "n": 50}, [1]),
        ({"n": range(10), "gateway": None}, [3, 5]),
        ({"time_limit": None, "target": np.nan}, [0, 3, 4, 5]),
        ({"max_range": [0.9, 7]}, [2]),
        ({"seed": 2**63 - 1}, [0]),
        ({"initial": bool}, [1]),
        ({"power": lambda w: w == 0}, [5]),
        ({"settings": {"k_max": 5}}, [0]),
        ({"instance": mpbh.orlib(50, 1)}, [0, 1]),
        ({"name": "3-D \0 é"}, [2]),
        ({"name": "absent"}, []),
    ],
)
def test_runs_are_selected_by_any_column(archive, runs, where, expected):
    ids = [runs[i].id for i in expected]
    assert [run.id for run in archive.select(**where)] == ids
    assert pd.DataFrame(archive.table(**where))["id"].tolist() == ids


@pytest.mark.parametrize("where", [{"colour": 1}, {"n": "50"}, {"name": 3}])
def test_a_condition_that_cannot_hold_is_refused(archive, where):
    with pytest.raises(mpbh.InputError, match=next(iter(where))):
        archive.table(**where)


def test_scattered_rows_of_a_long_archive(tmp_path, monkeypatch):
    monkeypatch.setattr("mpbh.archive.reading._MOST_PICKED", 4)
    monkeypatch.setattr("mpbh.archive.store._PAGE", 8)
    monkeypatch.setattr("mpbh.archive.writing._BATCH_BYTES", 20_000)
    run = quick_run()
    archive = archive_of(tmp_path / "a.h5", (copy_of(run, seed=seed) for seed in range(20)))
    assert [run.seed for run in archive.select(seed=[19, 3])] == [3, 19]
    assert [run.seed for run in archive] == list(range(20))


def test_merging_adds_each_run_once(tmp_path, archive, runs):
    own = quick_run()
    target = archive_of(tmp_path / "b.h5", [runs[1], own, own])
    assert target.merge(archive, archive.path, target) == len(runs) - 1
    assert target.merge(archive) == 0
    assert len(target) == len(runs) + 1
    for run in runs:
        assert_same_run(target[run.id], run)
    with pytest.raises(FileNotFoundError):
        target.merge(tmp_path / "typo.h5")
    assert not (tmp_path / "typo.h5").exists()


def test_the_file_is_complete_when_promised(tmp_path):
    def stored():
        with h5py.File(tmp_path / "a.h5", "r") as file:
            return len(file["runs/id"])

    archive = mpbh.Archive(tmp_path / "a.h5")
    assert stored() == 0
    quick_run(archive=tmp_path / "a.h5")
    assert stored() == 1
    with pytest.raises(ZeroDivisionError), archive:
        quick_run(archive=archive)
        assert len(archive) == 2
        quick_run(archive=archive)
        raise ZeroDivisionError
    assert stored() == 3


def test_copying_grows_no_faster_than_the_archive(tmp_path, monkeypatch):
    copied, real = [], shutil.copyfile
    monkeypatch.setattr("mpbh.archive.store._LEAST_MERGE_BYTES", 1)
    monkeypatch.setattr(
        "shutil.copyfile", lambda a, b: (copied.append(a.stat().st_size), real(a, b))
    )
    run = mpbh.solve(mpbh.orlib(250, 1), 2, algorithm="mpcbrc")
    archive = archive_of(tmp_path / "a.h5", (copy_of(run) for _ in range(200)))
    assert 2 < len(copied) < 20
    assert sum(copied) < 10 * archive.path.stat().st_size


def test_a_link_and_the_permissions_survive(tmp_path):
    real = mpbh.Archive(tmp_path / "real.h5").path
    real.chmod(0o640)
    (tmp_path / "link.h5").symlink_to(real)
    quick_run(archive=tmp_path / "link.h5")
    assert (tmp_path / "link.h5").is_symlink()
    assert len(mpbh.Archive(real)) == 1
    assert real.stat().st_mode & 0o777 == 0o640


def test_solve_checks_its_archive_before_it_searches(tmp_path):
    (tmp_path / "a.h5").write_text("notes")
    for archive in tmp_path / "a.h5", tmp_path, 7, "":
        with pytest.raises(mpbh.InputError):
            quick_run(archive=archive, callback=lambda _: pytest.fail("the search began"))
