import numpy as np
import pytest

import mpbh
from mpbh.instance import instance_of
from tests.checker import check_result
from tests.optima import OPTIMA
from tests.tuning import tuned
from tests.variants import SEEDS, feasible_problems, keywords_of


@pytest.mark.parametrize("seed", SEEDS)
def test_solve_proves_the_optimum_of_brute_force(seed):
    for problem, optimum in feasible_problems(seed)[seed % 3 :: 3]:
        result = mpbh.solve(instance_of(problem.network), **keywords_of(problem), algorithm="exact")
        check_result(result)
        assert result.stop_reason == "optimal"
        assert result.power == pytest.approx(optimum, rel=1e-8, abs=0)
        assert result.lower_bound <= optimum * (1 + 1e-14)


def test_proves_the_reference_optima(capfd):
    for (n, nr, max_hops), optimum in OPTIMA.items():
        result = mpbh.solve(mpbh.orlib(n, nr), max_hops, algorithm="exact")
        check_result(result)
        assert result.stop_reason == "optimal" and result.gap <= 1e-8
        assert result.power == pytest.approx(optimum, abs=1e-9)
    assert capfd.readouterr() == ("", "")


def test_proves_thirty_nodes():
    result = mpbh.solve(mpbh.orlib(30, 1), 6, algorithm="exact")
    assert result.stop_reason == "optimal"
    assert result.power == pytest.approx(0.998251060, abs=1e-9)


@pytest.mark.parametrize("seconds", [0, 0.02])
def test_a_time_limit_leaves_a_tree_and_a_valid_bound(seconds):
    result = mpbh.solve(mpbh.orlib(250, 1), 10, algorithm="exact", time_limit=seconds)
    check_result(result)
    assert result.stop_reason == "time_limit" and result.lower_bound < 1.305


def test_a_target_or_a_callback_stops_it():
    net = mpbh.orlib(50, 1)
    assert mpbh.solve(net, 7, algorithm="exact", target=100).stop_reason == "target"
    assert mpbh.solve(net, 7, algorithm="exact", callback=bool).stop_reason == "callback"


def test_proves_a_sparse_network_of_more_than_500_nodes():
    """Sixty like clusters around a gateway, whose optimum is known from one of them."""
    cluster = mpbh.orlib(10, 1)
    one = mpbh.solve(cluster, gateway=0, max_depth=3, algorithm="exact")
    costs = np.full((601, 601), np.inf)
    for first in range(1, 601, 10):
        block = slice(first, first + 10)
        costs[block, block] = ((cluster.points[:, None] - cluster.points) ** 2).sum(axis=2)
        costs[0, first] = costs[first, 0] = 0
    result = mpbh.solve(mpbh.Instance.from_costs(costs), gateway=0, max_depth=4, algorithm="exact")
    check_result(result)
    assert result.stop_reason == "optimal"
    assert result.power == pytest.approx(60 * one.power, rel=1e-8)


def test_a_network_beyond_proof_still_gets_a_tree_and_a_bound():
    result = mpbh.solve(mpbh.orlib(50, 1), 7, algorithm=tuned(True, most_choices=1000))
    check_result(result)
    assert result.stop_reason == "completed" and 0.05 < result.gap < 0.6


def test_a_proof_that_runs_out_of_memory_leaves_its_tree_and_bound(monkeypatch):
    def no_memory(*_):
        raise MemoryError

    monkeypatch.setattr("mpbh.prover.branching.refining.DiffusionRound", no_memory)
    result = mpbh.solve(mpbh.orlib(100, 2), 10, algorithm="exact")
    check_result(result)
    assert result.stop_reason == "completed" and 0.9 < result.lower_bound <= 1.021409223
