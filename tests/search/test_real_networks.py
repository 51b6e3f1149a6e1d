"""Networks in which a few relays hold most of W, matrices, warm starts and very short limits."""

import numpy as np
import pytest
from scipy.spatial import distance_matrix

import mpbh
from mpbh.benchmarks import field
from mpbh.feasibility import feasible_tree
from mpbh.feasibility.centres import first_centres
from mpbh.instance import instance_of, network_of
from mpbh.model.problem import Problem
from mpbh.search.annealing.steepness import steepness
from mpbh.search.coarse.quick_tree import quick_tree
from mpbh.solving.solve import keywords_of
from runs.layouts import layout
from tests.checker import check_improved, check_result
from tests.core.search.test_annealer import varied_problem
from tests.tuning import BRIEF
from tests.variants import check_centred


def as_matrix(net):
    lengths = distance_matrix(net.points, net.points)
    return mpbh.Instance.from_costs(lengths, net.exponent, leaves=net.leaves)


@pytest.mark.parametrize(
    "name, excess",
    [
        ("building-250", 0.02),
        ("corridors-350", 0.01),
        ("district-800", 0.01),
        ("shadowed-900", 0.02),
        ("clusters-1000", 0.06),
    ],
)
def test_a_seeded_run_on_a_field_case_stays_below_its_ceiling(name, excess):
    """Each ceiling lies just above the worst of several seeds, so a worse search is noticed."""
    (case,) = (case for case in field.CASES if case.name == name)
    result = mpbh.solve(**keywords_of(case.problem))
    check_result(result)
    assert result.power < (1 + excess) * field.BEST_KNOWN[name]


@pytest.mark.parametrize("exponent", [1, 2, 3, 4])
def test_a_matrix_is_about_as_steep_as_its_points(exponent):
    net = mpbh.Instance.from_points(layout("uniform", 400).points, exponent)
    assert steepness(Problem.of(network_of(net), 10)) == exponent
    assert steepness(Problem.of(network_of(as_matrix(net)), 10)) == pytest.approx(exponent, abs=0.2)


def test_a_matrix_is_solved_about_as_well_as_its_points():
    net = mpbh.Instance.from_points(layout("uniform", 900).points, exponent=3)
    as_points, from_matrix = mpbh.solve(net, 10), mpbh.solve(as_matrix(net), 10)
    check_improved(from_matrix)
    assert from_matrix.power < 1.04 * as_points.power


@pytest.mark.parametrize(
    "model",
    [
        {"max_hops": 5},
        {"max_hops": 12},
        {"max_hops": 10**6},
        {"gateways": [1, 2, 7], "max_depth": 1},
        {"gateways": [1, 2, 7], "max_depth": 4},
        {"gateways": [1, 2, 7], "max_depth": 10**6},
    ],
)
@pytest.mark.parametrize("leaves", [(), range(0, 700, 3)])
def test_a_sampled_matrix_gets_a_valid_tree(model, leaves):
    net = as_matrix(mpbh.Instance.from_points(layout("clusters", 700).points, 2, leaves=leaves))
    first = mpbh.solve(net, **model, algorithm=BRIEF)
    again = mpbh.solve(net, **model, algorithm=BRIEF, initial=first)
    # At depth 1 the start gives each node its nearest gateway, which is often the optimum.
    (check_result if model.get("max_depth") == 1 else check_improved)(first)
    check_result(again)
    assert again.power <= first.power


def test_a_good_warm_start_is_improved():
    net = mpbh.Instance.from_points(layout("uniform", 1200).points, exponent=3)
    good = mpbh.solve(net, 14)
    assert mpbh.solve(net, 14, initial=good, seed=1).power < good.power


@pytest.mark.parametrize("form", [lambda net: net, as_matrix])
def test_a_limit_too_short_for_any_search_gives_a_fair_tree(form):
    """A good tree has W = 1.2, and a star 300."""
    result = mpbh.solve(form(layout("uniform", 2000)), 20, time_limit=1e-6)
    check_result(result)
    assert result.power < 10


@pytest.mark.parametrize("seed", range(100))
def test_the_quick_tree_is_valid_on_every_model(seed):
    problem, _ = varied_problem(seed)
    if not problem.complete:
        net = instance_of(problem.network)
        points = np.random.default_rng(seed).random((net.n, 2)).round(1)
        net = mpbh.Instance.from_points(points, leaves=net.leaves)
        problem = Problem(network_of(net), problem.max_hops, problem.gateways, problem.max_depth)
    quick = quick_tree(problem, first_centres(problem))
    check_centred(problem, quick)
    assert np.array_equal(quick < 0, feasible_tree(problem) < 0)
