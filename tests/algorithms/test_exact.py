import _thread
import csv
import math
from functools import partial

import numpy as np
import pytest

import mpbh
from mpbh.algorithms.anneal import Anneal
from mpbh.feasibility import feasible_tree
from mpbh.problem import Problem
from mpbh.prover import branch_and_bound, highs, parameters
from mpbh.search import Run
from tests.checker import SHARED, check_result, needs_shared
from tests.variants import SEEDS, check_centred, feasible_problems, keywords_of, network


def proven_from_a_poor_tree(problem):
    """The default solver would leave the proof nothing to find."""
    run = Run(problem)
    run.offer_parent(feasible_tree(problem))
    if not run.proven_optimal:
        branch_and_bound.BranchAndBound(run, solver=partial(highs.solve_subproblem, run)).pursue()
    assert run.proven_optimal
    check_centred(problem, run.parent)
    return run


def only_branching(monkeypatch):
    monkeypatch.setattr(highs._Programme, "relax", lambda self: False)


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_brute_force(seed, monkeypatch):
    if seed % 5 == 3:
        only_branching(monkeypatch)
    for problem, optimum in feasible_problems(seed)[seed % 2 :: 2]:
        run = proven_from_a_poor_tree(problem)
        assert run.lower_bound <= optimum
        assert run.power == pytest.approx(optimum, rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_solve_proves_the_optimum_of_brute_force(seed):
    for problem, optimum in feasible_problems(seed)[seed % 3 :: 3]:
        result = mpbh.solve(problem.instance, **keywords_of(problem), algorithm="exact")
        check_result(result)
        assert result.stop_reason == "optimal"
        assert result.power == pytest.approx(optimum, rel=1e-8, abs=0)
        assert result.lower_bound <= optimum * (1 + 1e-14)


@pytest.mark.parametrize("seed", range(6))
def test_every_route_finds_the_same_optimum(seed, monkeypatch):
    problem = Problem.of(network(seed, 14), (6, 5, 4, 7, 5, 13)[seed])
    usual = proven_from_a_poor_tree(problem)
    monkeypatch.setattr(parameters, "FEW_CHOICES", 20)
    monkeypatch.setattr(parameters, "NARROW_GAP", 0.03)
    only_branching(monkeypatch)
    assert proven_from_a_poor_tree(problem).power == pytest.approx(usual.power, rel=1e-8, abs=0)


def test_a_start_that_is_dearer_by_many_powers_of_ten():
    costs = np.triu(10.0 ** np.random.default_rng(3).uniform(-9, 9, (9, 9)), 1)
    problem = Problem.of(mpbh.Instance.from_costs(costs + costs.T), 4)
    run = proven_from_a_poor_tree(problem)
    assert run.lower_bound <= run.power <= mpbh.solve(problem.instance, 4).power * (1 + 1e-8)


@needs_shared
def test_proves_the_reference_optima(capfd):
    with (SHARED / "reference" / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        net = mpbh.orlib(int(row["n"]), int(row["nr"]))
        result = mpbh.solve(net, int(row["D"]), algorithm="exact")
        check_result(result)
        assert result.stop_reason == "optimal" and result.gap <= 1e-8
        assert result.power == pytest.approx(float(row["optimum"]), abs=1e-9)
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


def test_ctrl_c_inside_highs_keeps_the_tree_and_the_bound(monkeypatch):
    solve = highs.highspy.Highs.run

    def interrupted(self):
        _thread.interrupt_main()
        return solve(self)

    monkeypatch.setattr(highs.highspy.Highs, "run", interrupted)
    monkeypatch.setattr(Anneal, "_search", lambda self, run: None)  # or HiGHS may not be needed
    result = mpbh.solve(mpbh.orlib(20, 1), 4, algorithm="exact")
    check_result(result)
    assert result.stop_reason == "interrupted" and 0.8 < result.lower_bound <= 1.277996153


def test_a_target_or_a_callback_stops_it():
    net = mpbh.orlib(50, 1)
    assert mpbh.solve(net, 7, algorithm="exact", target=100).stop_reason == "target"
    assert mpbh.solve(net, 7, algorithm="exact", callback=bool).stop_reason == "callback"


def test_a_large_network_is_refused():
    with pytest.raises(mpbh.InputError, match=r"at most 500 nodes.*anneal"):
        mpbh.solve(mpbh.orlib(1000, 1), 10, algorithm="exact", time_limit=math.pi)
