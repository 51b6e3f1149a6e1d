"""Radios, losses, leaves and several gateways, which raise an archive to format version 2."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import mpbh
from mpbh.instance import changed, network_of
from tests.checker import check_result
from tests.studying import (
    archive_of,
    assert_only_added,
    assert_same_run,
    command,
    datasets,
    quick_run,
    runs_of_the_new_kinds,
    version,
)

FIRST = Path(__file__).with_name("format-1.h5")
# format-1.h5 after it took runs_of_the_new_kinds(). Never write it again: add another instead.
SECOND = Path(__file__).with_name("format-2.h5")


@pytest.fixture(scope="module")
def runs():
    return runs_of_the_new_kinds()


@pytest.fixture(scope="module")
def archive(runs, tmp_path_factory):
    return archive_of(tmp_path_factory.mktemp("new") / "a.h5", [*runs, quick_run()])


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copyfile(FIRST, tmp_path / "a.h5"))


def test_each_comes_back_and_solves_again_to_the_same_tree(archive, runs):
    for restored, original in zip(archive, runs, strict=False):
        assert_same_run(restored, original)
        bound = {"gateways": restored.gateways or None, "max_depth": restored.max_depth}
        again = mpbh.solve(
            restored.instance, restored.max_hops, **bound, algorithm=restored.algorithm
        )
        assert np.array_equal(again.tree.parent, original.tree.parent)


@pytest.mark.parametrize("place", range(6))
def test_each_raises_the_version_and_changes_nothing_that_was_there(path, runs, place):
    quick_run(archive=path)
    assert version(path) == 1
    assert {n for n in datasets(path) if "runs/" in n} == {
        n for n in datasets(FIRST) if "runs/" in n
    }
    mpbh.Archive(path).append(runs[place])
    quick_run(archive=path)
    assert version(path) == 2
    assert_only_added(FIRST, path)
    assert_same_run(mpbh.Archive(path)[-2], runs[place])


def test_the_layout(archive, runs):
    with h5py.File(archive.path, "r") as file:
        table = file["runs"]
        assert {column.shape for column in table.values()} == {(7,)}
        assert table["gateway"][:].tolist() == [-1, -1, -1, -1, 2, -1, -1]
        assert list(map(json.loads, table["gateways"][2:4])) == [[2, 7], [0, 3, 6]]
        assert table["leaves"][:].tolist() == [-1, 2, -1, 2, 2, -1, -1]
        assert table["unit"].asstr()[:].tolist() == ["mW", "", "", "mA", "mA", "mW", ""]
        assert table["radio"].asstr()[[0, 1, 3]].tolist() == ["at86rf231", "", "(unnamed)"]
        survey, farm = (file["instances"][runs[i].instance.key] for i in (3, 5))
        assert survey.attrs["kind"] == "losses" and survey["leaves"][:].tolist() == [7, 8]
        assert np.array_equal(survey["losses"], runs[3].instance.losses)
        assert survey["radio/levels"][:].tolist() == [-20, -7.5, 0]
        assert survey["radio/currents"][:].tolist() == [5, 7, 11]
        settings = {"sensitivity": -95, "margin": 3, "frequency": 2450, "minimise": "current"}
        assert dict(survey["radio"].attrs) == settings
        assert farm.attrs["reference_loss"] == table["reference_loss"][5] == 35
        placed = file["placements"][table["placement"].asstr()[4]]
        assert placed.attrs["kind"] == "latlon" and np.isnan(placed).any()
        np.testing.assert_array_equal(placed, network_of(runs[4].instance).placement.coordinates)


def test_the_stored_archive_still_serves(tmp_path, capsys):
    path = shutil.copyfile(SECOND, tmp_path / "a.h5")
    runs = list(mpbh.Archive(path))
    for run in runs:
        check_result(run)
    assert [run.gateways for run in runs[6:]] == [(), (), (2, 7), (0, 3, 6), (2,), ()]
    assert runs[6].instance.radio.name == "at86rf231" and runs[7].instance.leaves == (0, 3)
    assert (
        network_of(runs[9].instance).placement is None
        and network_of(runs[10].instance).placement.in_degrees
    )
    assert command(capsys, "report", path, "--verify")[0] == 0
    assert_only_added(FIRST, SECOND)


def test_what_the_key_leaves_out_stays_with_each_run(path, runs):
    radio = replace(runs[0].instance.radio, name="ours")
    renamed = mpbh.solve(changed(runs[0].instance, radio=radio), 5)
    assert renamed.instance.key == runs[0].instance.key
    stored = list(archive_of(path, [runs[0], renamed]))[-2:]
    assert [run.instance.radio.name for run in stored] == ["at86rf231", "ours"]


def test_positions_from_a_second_file_alone_keep_version_1(path, runs):
    costs = mpbh.Instance.from_costs(runs[4].instance.matrix)
    run = mpbh.solve(
        changed(costs, display_placement=network_of(runs[4].instance).placement), 4, archive=path
    )
    quick_run(archive=path)
    assert version(path) == 1
    assert_same_run(mpbh.Archive(path)[-2], run)


def test_merging_raises_the_version_only_if_it_must(path, archive, runs, tmp_path):
    emptied = shutil.copyfile(FIRST, tmp_path / "b.h5")
    assert mpbh.Archive(emptied).merge(path) == 0 and version(emptied) == 1
    assert mpbh.Archive(path).merge(archive) == 7 and version(path) == 2
    for run in runs:
        assert_same_run(mpbh.Archive(path)[run.id], run)


@pytest.mark.parametrize("suffix", [".run", ".unreadable"])
def test_pending_runs_merge_even_if_an_earlier_release_set_them_aside(path, runs, suffix):
    killed = mpbh.Archive(path).__enter__()
    for run in runs:
        killed.append(run)
    for file in list(path.parent.glob("*.pending/*.run")):
        file.rename(file.with_suffix(suffix))
    assert version(path) == 1
    for restored, original in zip(list(mpbh.Archive(path))[6:], runs, strict=True):
        assert_same_run(restored, original)
    assert list(path.parent.iterdir()) == [path]


def test_a_user_s_column_with_a_new_column_s_name_is_kept(path, runs):
    with h5py.File(path, "r+") as file:
        file["runs/radio"] = np.arange(6)
    quick_run(archive=path)
    assert not mpbh.Archive(path).table()["radio"].any()
    with pytest.warns(UserWarning, match="'radio' is now called 'radio_1'"):
        mpbh.Archive(path).append(runs[0])
    assert datasets(path)["runs/radio_1"].tolist() == [*range(6), -1, -1]


@pytest.mark.parametrize(
    "where, expected",
    [
        ({"radio": "at86rf231"}, [0]),
        ({"radio": None}, [1, 2, 6]),
        ({"radio": mpbh.Radio.named("sx1262", margin=12)}, [5]),
        ({"radio": [mpbh.Radio.named("sx1262"), "at86rf231"]}, [0]),
        ({"margin": [3, 12], "unit": "mA"}, [3, 4]),
        ({"leaves": 2}, [1, 3, 4]),
        ({"leaves": 0}, [0, 2, 5, 6]),
        ({"gateways": [7, 2]}, [2]),
        ({"gateways": np.array([2])}, [4]),
        ({"gateways": ()}, [0, 1, 5, 6]),
        ({"gateways": [(2,), (0, 3, 6), (0, 3)]}, [3, 4]),
        ({"gateways": bool}, [2, 3]),
    ],
)
def test_selecting(archive, where, expected):
    assert archive.table(**where)["id"].tolist() == archive.table()["id"][expected].tolist()


@pytest.mark.parametrize("gateways", [["north", "south"], 2, [-1], [[0.5]]])
def test_gateways_are_selected_by_their_indices(archive, gateways):
    with pytest.raises(mpbh.InputError, match="gateways"):
        archive.select(gateways=gateways)


@pytest.mark.parametrize(
    "place, member, value, cause",
    [
        (0, "instances/{key}/radio/levels", -18, "does not match the key"),
        (0, "instances/{key}/radio/levels", 50, "rising order"),
        (1, "instances/{key}/leaves", 1, "does not match the key"),
        (2, "runs/gateways", "[2, 7, 8]", "each of its 3 gateways"),
        (2, "runs/gateways", "[2, 70]", "at most 9"),
        (2, "runs/gateways", "2 and 7", "damaged"),
    ],
)
def test_verification_finds_what_was_spoilt(tmp_path, runs, capsys, place, member, value, cause):
    path = archive_of(tmp_path / "a.h5", [runs[place]]).path
    with h5py.File(path, "r+") as file:
        file[member.format(key=runs[place].instance.key)][0] = value
    status, _, err = command(capsys, "report", path, "--verify")
    assert status == 1 and cause in err
