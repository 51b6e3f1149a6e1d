from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

import mpbh
from mpbh._core.model.spanning import SpanningTree
from mpbh._core.support.budget import WorkBudget
from mpbh.feasibility import feasible_tree
from mpbh.instance import instance_of, network_of
from mpbh.model.problem import Problem
from mpbh.prover.bounds.quick import lower_bound
from mpbh.prover.branching.branch_and_bound import BranchAndBound
from mpbh.prover.branching.splitting import only_tree, split_by_parent
from mpbh.prover.forecasts import STEPS_PER_SECOND
from mpbh.prover.relaxations.subproblem import layered_subproblem
from mpbh.solving.state import Run
from tests.tuning import tuning
from tests.variants import SEEDS, check_centred, feasible_problems


@pytest.mark.parametrize("seed", SEEDS)
def test_the_quick_bound_is_valid_and_at_least_half_the_unconstrained_optimum(seed):
    subproblems = feasible_problems(seed)
    for problem, optimum in subproblems:
        assert subproblems[-1][1] * 0.499 <= lower_bound(problem) <= optimum
        assert 0 <= lower_bound(problem, seconds=0) <= optimum


@pytest.mark.parametrize("layout", ["uniform", "grid", "clusters"])
def test_both_spanning_trees_are_minimal(layout):
    rng = np.random.default_rng(0)
    points = {
        "uniform": rng.random((600, 3)),
        "grid": rng.integers(0, 25, (600, 2)),
        "clusters": rng.random((600, 2)) + 9 * rng.integers(0, 3, (600, 2)),
    }[layout]
    distinct = np.unique(points, axis=0)
    links = minimum_spanning_tree(distance_matrix(distinct, distinct) ** 3).data
    expected = pytest.approx(links.sum() + links.max())
    problem = Problem.of(network_of(mpbh.Instance.from_points(points, exponent=3)), 600)
    assert lower_bound(problem) == expected
    whole, part = SpanningTree(problem.costs), SpanningTree(problem.costs)
    with WorkBudget(np.inf, bool) as budget:
        whole.boruvka(problem.kdtree, budget)
    with WorkBudget(1, bool) as budget:
        part.boruvka(problem.kdtree, budget)
    assert part.bound < whole.bound == expected


def test_a_long_line_with_few_hops_needs_long_links():
    line = mpbh.Instance.from_points([[x, 0] for x in range(101)])
    assert lower_bound(Problem.of(network_of(line), 10)) == pytest.approx(11 * 10**2)


def tightened(problem, parent, seconds, **changes):
    run = Run(problem, tuning=tuning(**changes))
    run.offer_parent(parent)
    if not run.proven_optimal:
        BranchAndBound(run, seconds * STEPS_PER_SECOND).pursue()
    return run


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tightened_bound_is_valid(seed):
    for problem, optimum in feasible_problems(seed):
        run = tightened(problem, feasible_tree(problem), 1, neighbours=1 + seed % 4)
        assert run.lower_bound <= optimum
        assert run.proven_optimal
        check_centred(problem, run.parent)


@pytest.mark.parametrize("seed", [1, 6, 11, 16, 20, 21, 26])  # 3 or 4 nodes
def test_splitting_by_parent_ends_in_valid_trees_and_loses_no_optimum(seed):
    for problem, optimum in feasible_problems(seed):
        edges = np.array(np.triu_indices(problem.n, 1), np.int32)
        edges = edges.compress(np.isfinite(problem.costs.between(*edges)), axis=1)
        whole = layered_subproblem(problem, edges, 0)
        subproblems, powers = (
            [replace(whole, centres=centres[None]) for centres in whole.centres],
            [],
        )
        while subproblems:
            subproblem = subproblems.pop()
            subproblems += (halves := split_by_parent(subproblem))
            if not halves and (parent := only_tree(subproblem)) is not None:
                check_centred(problem, parent)
                powers.append(problem.costs.power(parent))
        assert min(powers) == pytest.approx(optimum, rel=1e-12, abs=0)


def test_more_work_gives_a_better_bound_and_the_same_work_the_same():
    problem, optimum = Problem.of(network_of(mpbh.orlib(50, 1)), 7), 1.323035117
    start = mpbh.solve(instance_of(problem.network), 7, algorithm="vns").tree.parent
    runs = [tightened(problem, start, seconds) for seconds in (0, 0.005, 0.1, 0.1)]
    nothing, flat, layered, again = (run.lower_bound for run in runs)
    assert nothing < lower_bound(problem) < flat < 0.95 * optimum < layered == again <= optimum
