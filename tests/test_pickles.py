"""The pickles beside this file were written by the releases they name. Never regenerate them."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import mpbh
from mpbh.algorithms import ALGORITHMS
from tests.checker import check_parent, check_result


@pytest.fixture(scope="module")
def stored():
    return pickle.loads(Path(__file__).with_name("release-1.pickle").read_bytes())


@pytest.mark.parametrize("kind", ["points", "latlon", "matrix"])
def test_results_open_whole_and_can_be_used_again(stored, kind, tmp_path):
    result, facts = stored["results"][kind]
    assert result.instance.key == facts["key"]
    assert result.instance.names == facts["names"]
    assert result.tree.level.tolist() == facts["level"]
    assert result.power == pytest.approx(facts["power"], rel=1e-9)
    bound = {key: getattr(result, key) for key in ("max_hops", "gateway", "max_depth")}
    check_parent(result.instance, result.tree.parent, result.trace.power[-1], **bound)
    assert mpbh.solve(result.instance, **bound, initial=result).power <= result.power
    archive = mpbh.Archive(tmp_path / "runs.h5")
    archive.append(result)
    assert len(archive) == 1
    assert result.id not in repr(result)


def test_settings_errors_and_studies_open(stored):
    assert stored["settings"] == [
        mpbh.VND(neighbourhoods=["level"]),
        mpbh.VNS(k_max=7),
        mpbh.GLS(population=9),
        mpbh.ACO(ants=3),
    ]
    assert [type(error) for error in stored["errors"]] == [mpbh.InputError, mpbh.InfeasibleError]
    assert stored["progress"] == mpbh.Progress(1.5, 0.25, 7)
    failures = stored["study"].failures
    assert len(failures) == 13
    for keywords, error in failures:
        assert isinstance(error, mpbh.InfeasibleError)
        assert type(keywords["algorithm"]) is ALGORITHMS[keywords["algorithm"].name]


class FromNumPy2(pickle.Unpickler):
    """NumPy 2 wrote the file, under a module name that our oldest NumPy does not know."""

    def find_class(self, module, name):
        if np.__version__.startswith("1."):
            module = module.replace("numpy._core", "numpy.core")
        return super().find_class(module, name)


@pytest.fixture(scope="module")
def second_release():
    with Path(__file__).with_name("release-2.pickle").open("rb") as file:
        return FromNumPy2(file).load()


@pytest.mark.parametrize("kind", ["points", "latlon", "losses", "survey", "links"])
def test_results_with_radios_open_whole(second_release, kind, tmp_path):
    result, facts = second_release["results"][kind]
    tree = result.tree
    assert (result.instance.key, result.instance.names) == (facts["key"], facts["names"])
    assert (result.power, result.gateways) == (facts["power"], facts["gateways"])
    for name in "level", "tx_dbm", "margin_db", "spare_parents":
        assert getattr(tree, name) == pytest.approx(facts[name], nan_ok=True)
    check_result(result)
    archive = mpbh.Archive(tmp_path / "runs.h5")
    archive.append(result)
    assert archive[0].tree.parent.tolist() == tree.parent.tolist()


def test_radios_settings_and_studies_of_the_second_release_open(second_release, stored):
    assert second_release["radio"] == mpbh.Radio.named("cc2420", margin=12, minimise="current")
    assert second_release["settings"] == stored["settings"]
    failed = [keywords["algorithm"] for keywords, _ in second_release["study"].failures]
    assert {type(algorithm) for algorithm in failed} == set(ALGORITHMS.values())
