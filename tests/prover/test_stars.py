import itertools
import math

import numpy as np
import pytest

import mpbh
from mpbh.instance import network_of
from mpbh.model.problem import Problem
from mpbh.prover.bounds import stars
from mpbh.prover.bounds.stars import solve_stars
from mpbh.solving.state import Run
from runs.layouts import LAYOUTS, layout
from tests.checker import check_result, link_costs
from tests.tuning import tuned, tuning
from tests.variants import SEEDS, check_centred, feasible_problems, network, radio_network


def check_solved(problem, optimum):
    run = Run(problem)
    assert solve_stars(run) and run.stop_reason == "optimal"
    check_centred(problem, run.parent)
    assert run.power == run.lower_bound == pytest.approx(optimum, rel=1e-10, abs=0)


def cost_table(net):
    cost = link_costs(net)
    return np.array([[cost(a, b) for b in range(net.n)] for a in range(net.n)])


def best_double_star(table):
    """Every pair, with every reach of the first centre; the other takes what is left or nearer."""
    best = math.inf
    for a, b in itertools.permutations(range(len(table)), 2):
        to_a, to_b = np.delete(table[[a, b]], [a, b], axis=1)
        joins_a = (to_a <= np.append(to_a, -1)[:, None]) & (to_a < to_b)
        sides = np.where(joins_a, to_a, 0), np.where(joins_a, 0, to_b)
        power = sum(side.sum(axis=1) + side.max(axis=1, initial=table[a, b]) for side in sides)
        best = min(best, power.min())
    return best


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_brute_force(seed):
    for problem, optimum in feasible_problems(seed):
        if problem.depth == 1 and len(problem.gateways) < 2:
            check_solved(problem, optimum)
        else:
            assert not solve_stars(Run(problem))


@pytest.mark.parametrize("seed", range(42))
def test_pruning_loses_nothing(seed):
    net = network(seed, 36) if seed < 18 else radio_network(seed, 36)
    table = cost_table(net)
    star = (table.sum(axis=1) + table.max(axis=1)).min()
    for hops, optimum in (2, star), (3, best_double_star(table)):
        if optimum < math.inf:
            check_solved(Problem.of(network_of(net), hops), optimum)


@pytest.mark.parametrize("exponent", [0.5, 1, 2, 3, 6])
def test_the_best_star_of_a_skewed_layout(exponent):
    points = np.random.default_rng(1).lognormal(size=(150, 2)) + 1e6
    net = mpbh.Instance.from_points(points, exponent)
    table = cost_table(net)
    check_solved(Problem.of(network_of(net), 2), (table.sum(axis=1) + table.max(axis=1)).min())


def test_a_node_may_be_better_off_at_the_further_centre():
    inf = math.inf
    matrix = [[0, 1, 10, 9], [1, 0, inf, 8], [10, inf, 0, inf], [9, 8, inf, 0]]
    check_solved(Problem.of(network_of(mpbh.Instance.from_costs(matrix)), 3), 30)


@pytest.mark.parametrize("hops", [2, 3])
def test_no_claim_is_made_when_time_or_work_runs_out(hops):
    problem = Problem.of(
        network_of(mpbh.Instance.from_points(mpbh.orlib(500, 1).points, 0.5)), hops
    )
    late = Run(problem, time_limit=0)
    assert solve_stars(late) and late.stop_reason == "time_limit" and late.lower_bound == 0
    weary = Run(problem, tuning=tuning(star_steps=1, steps_per_pair_of_nodes=0))
    assert not solve_stars(weary) and weary.lower_bound == 0
    check_centred(problem, weary.parent)


@pytest.mark.parametrize("kind", LAYOUTS)
def test_a_size_out_of_reach_gets_a_good_double_star_and_no_claim(kind):
    optimum = mpbh.solve(layout(kind, 600), 3).power
    result = mpbh.solve(layout(kind, 600), 3, algorithm=tuned(steps_per_pair_of_nodes=1e9))
    check_result(result)
    assert result.stop_reason == "completed"
    assert result.lower_bound < optimum <= result.power < 1.03 * optimum


@pytest.mark.parametrize("count", [1, 7, 150, 400])
def test_equally_near_nodes_are_taken_in_their_order(count):
    costs = np.random.default_rng(count).choice([0, 1, 2, math.inf], 400)
    first = sorted(range(400), key=costs.__getitem__)[:count]
    assert stars._cheapest(costs, count).tolist() == sorted(first)
