"""The first dual ascent, and the search that starts from its trees."""

import math
from contextlib import closing

import numpy as np
import pytest
from scipy.spatial import KDTree

import mpbh
from mpbh._core.support.budget import WorkBudget
from mpbh.benchmarks import field
from mpbh.feasibility import feasible_tree
from mpbh.instance import network_of
from mpbh.model.problem import Problem
from mpbh.prover.bounds.ascent import ascend
from mpbh.prover.relaxations.candidates import candidate_edges
from mpbh.search.annealing.cooling import CoolingSchedule
from mpbh.search.annealing.stage import Stage
from mpbh.search.workers import WorkerPool
from mpbh.solving import first_search
from mpbh.solving.solve import keywords_of
from mpbh.solving.state import Run
from mpbh.solving.tuning import AscentShares
from runs.layouts import layout
from tests.checker import check_result
from tests.core.search.test_annealer import varied_problem
from tests.tuning import tuned
from tests.variants import SEEDS, check_centred, feasible_problems

(CORRIDORS,) = (case for case in field.CASES if case.kind == "corridors")


def ranked(problem):
    run = Run(problem)
    run.fallback = feasible_tree(problem)
    run.offer_parent(run.fallback)
    return run, ascend(run, 4, WorkBudget(math.inf, lambda: False))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_is_true_and_a_beatable_tree_leaves_a_start(seed):
    for problem, optimum in feasible_problems(seed):
        run, starts = ranked(problem)
        assert run.lower_bound <= optimum * (1 + 1e-12)
        assert starts or run.power <= optimum * (1 + 1e-8)
        for start in starts:
            check_centred(problem, start.parent)


@pytest.mark.parametrize("seed", range(60))
def test_a_pinned_tree_keeps_its_centres_and_its_true_power(seed):
    problem, _ = varied_problem(seed)
    run, starts = ranked(problem)
    stage = Stage(problem, run.tuning.search, run.offer, run.fallback)
    stage.start_from_roundings(starts)
    with closing(WorkerPool(run)) as pool:
        assert stage.prepare(pool)
        stage.equip(pool, 1.0)
        for rank, start in enumerate(starts[:2]):
            tree = stage.start(rank)
            schedule = CoolingSchedule.suiting(tree, 1, run.tuning.search)
            schedule.anneal(tree, 0.004, 0.5, pool.workers[0])
            assert (tree.levels() == 0).nonzero()[0].tolist() == sorted(start.centres)
            check_centred(problem, tree.parents())
            assert tree.power == pytest.approx(problem.costs.power(tree.parents()), rel=1e-9, abs=0)


def test_the_optimal_centre_of_shadowed_links_is_ranked_and_the_bound_is_near():
    """`exact` proves node 286 the centre of an optimal tree."""
    run, starts = ranked(CORRIDORS.problem)
    assert [286] in [start.centres for start in starts[:3]]
    assert 0.8 < run.lower_bound / field.BEST_KNOWN[CORRIDORS.name] < 1


@pytest.mark.parametrize("kind, gap", [("building", 0.05), ("district", 0.04)])
def test_with_gateways_the_default_certifies_its_tree(kind, gap):
    (case,) = (case for case in field.CASES if case.kind == kind)
    result = mpbh.solve(**keywords_of(case.problem))
    assert (1 - gap) * result.power < result.lower_bound <= field.BEST_KNOWN[case.name]


@pytest.mark.parametrize("leaves", [(), range(1, 1500, 3)])
def test_the_links_of_points_with_a_short_range_are_all_found(leaves):
    points = layout("clusters", 1500).points
    net = mpbh.Instance.from_points(points, max_range=0.004, leaves=leaves)
    problem = Problem.of(network_of(net), 9)
    edges = candidate_edges(problem, np.zeros(net.n), math.inf, math.inf, WorkBudget(1e7, bool))
    pairs = {pair for pair in KDTree(points).query_pairs(0.004) if not set(pair) <= set(leaves)}
    assert set(map(tuple, edges.T.tolist())) == pairs and len(pairs) > 100


def test_an_ascent_that_overruns_leaves_the_search_its_time():
    result = mpbh.solve(
        **keywords_of(CORRIDORS.problem), algorithm=tuned(ascent=AscentShares(0.3, 1, 0.01))
    )
    check_result(result)
    assert result.power < 1.3 * field.BEST_KNOWN[CORRIDORS.name]


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt])
def test_an_ascent_that_is_cut_short_loses_no_tree(monkeypatch, error):
    def fail(run, growth, budget):
        powers.append(run.power)
        raise error

    powers = []
    monkeypatch.setattr(first_search, "ascend", fail)
    result = mpbh.solve(**keywords_of(CORRIDORS.problem))
    check_result(result)
    assert result.power <= powers[0]
    assert (result.stop_reason == "interrupted") == (error is KeyboardInterrupt)
