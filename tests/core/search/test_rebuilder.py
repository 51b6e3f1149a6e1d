"""Ruin and recreate, against a recomputation of the trees that it leaves."""

import numpy as np
import pytest

import mpbh
from mpbh._core.model.link_lists import LinkLists
from mpbh._core.search.rebuild.rebuilder import Rebuilder
from mpbh._core.support.rng import Random
from mpbh.instance import instance_of, network_of
from mpbh.model.problem import Problem
from mpbh.search.parameters import RebuildParameters
from tests.checker import link_costs
from tests.core.search.test_annealer import check_state, nearest_of, varied_problem


def loaded(problem, parent, k=32, seed=0, **tuning):
    links = LinkLists(problem.costs, nearest_of(problem, k).links())
    rebuilder, tree = (
        Rebuilder(links, Random(seed), RebuildParameters(**tuning)),
        problem.search_tree(),
    )
    tree.load(np.asarray(parent, np.int32))
    rebuilder.load(tree)
    return rebuilder, tree


@pytest.mark.parametrize("seed", range(150))
def test_every_phase_leaves_a_valid_tree_that_costs_no_more_than_was_counted(seed):
    problem, start = varied_problem(seed)
    rebuilder, tree = loaded(problem, start, (2, 8, 32)[seed % 3], seed, recentre_share=0.4)
    scale = tree.power
    for temperature, keep_best in (2, False), (0.3, True), (0.3, False), (0, False):
        before = tree.power
        rebuilder.load(tree)
        if not keep_best and temperature == 0.3:
            rebuilder.restart()
        rebuilder.anneal(3000, temperature)
        rebuilder.store(tree, keep_best)
        check_state(problem, tree, scale)
        assert tree.power <= rebuilder.power + 1e-9 * scale
        assert (temperature and not keep_best) or tree.power <= before + 1e-9 * scale


@pytest.mark.parametrize("seed", range(60))
def test_the_changes_of_two_threads_merge_into_a_valid_tree(seed):
    problem, start = varied_problem(seed)
    (first, tree), (second, _) = (loaded(problem, start, 8, seed + i) for i in (0, 1))
    scale = tree.power
    for half, rebuilder in enumerate((first, second)):
        rebuilder.confine(np.arange(half, problem.n, 2, dtype=np.int32))
        rebuilder.anneal(2000, 0.3)
    first.absorb(second)
    first.store(tree, False)
    check_state(problem, tree, scale)
    assert tree.power <= first.power + 1e-9 * scale


def test_the_savings_of_two_threads_in_separate_regions_add_up():
    points = mpbh.orlib(30, 1).points
    net = mpbh.Instance.from_points(np.vstack([points, points + 50]))
    problem = Problem.of(network_of(net), gateways=[0, 30], max_depth=3)
    stars = [-1] + [0] * 29 + [-1] + [30] * 29
    (first, tree), (second, _) = (loaded(problem, stars, 20, seed) for seed in (0, 1))
    before = first.power
    for region, rebuilder in enumerate((first, second)):
        rebuilder.confine(np.arange(30, dtype=np.int32) + 30 * region)
        rebuilder.anneal(3000, 0)
    savings = before - first.power, before - second.power
    first.absorb(second)
    first.store(tree, True)
    assert min(savings) > 0.1 and tree.power <= before - sum(savings) + 1e-9


@pytest.mark.parametrize("seed", range(30))
def test_a_step_that_displaces_too_many_nodes_is_undone(seed):
    problem, start = varied_problem(seed)
    rebuilder, tree = loaded(problem, start, 8, seed, most_lost=2)
    scale = tree.power
    rebuilder.anneal(3000, 0.3)
    rebuilder.store(tree, False)
    check_state(problem, tree, scale)


def test_it_replaces_a_whole_chain_of_relays():
    """Two chains lead to node 7, and no link crosses between them."""
    costs = np.full((8, 8), np.inf)
    np.fill_diagonal(costs, 0)
    for chain, cost in ([0, 1, 2, 3, 7], 10), ([0, 4, 5, 6, 7], 6):
        costs[chain[:-1], chain[1:]] = costs[chain[1:], chain[:-1]] = cost
    costs = np.pad(costs, (0, 6), constant_values=np.inf)
    for relay in range(1, 7):  # a cheap way in, which is too long to lead on from
        costs[relay, relay + 7] = costs[relay + 7, relay] = 1
        costs[0, relay + 7] = costs[relay + 7, 0] = 1
    np.fill_diagonal(costs, 0)
    net = mpbh.Instance.from_costs(costs)
    problem = Problem.of(network_of(net), gateway=0, max_depth=4)
    rebuilder, tree = loaded(problem, [-1, 0, 1, 2, 11, 12, 13, 3, 0, 0, 0, 0, 0, 0])
    rebuilder.anneal(5000, 0)
    rebuilder.store(tree, True)
    assert tree.parents()[7] == 6
    assert tree.power == 2 * 6 + 12


@pytest.mark.parametrize("max_hops", [8, 9])
def test_it_moves_the_centre_from_a_corner_to_the_middle(max_hops):
    net = mpbh.Instance.from_points([(x, y) for x in range(9) for y in range(9)], exponent=3)
    rebuilder, tree = loaded(Problem.of(network_of(net), max_hops), [-1] + [0] * 80, k=48)
    rebuilder.restart()
    rebuilder.store(tree, False)
    assert np.abs(net.points[tree.levels() == 0] - 4).max(axis=1).min() <= 2


@pytest.mark.parametrize("seed", range(30))
def test_link_lists_hold_the_nearest_of_either_end_in_order(seed):
    problem, _ = varied_problem(seed)
    nearest, cost = nearest_of(problem, 4), link_costs(instance_of(problem.network))
    links, nodes = LinkLists(problem.costs, nearest.links()), range(problem.n)
    for v in nodes:
        expected = {*nearest.of(v), *(u for u in nodes if v in nearest.of(u))}
        assert sorted(links.of(v)) == sorted(expected)
        costs = np.array([cost(v, u) for u in links.of(v)])
        assert np.all(np.diff(costs) >= -1e-9 * costs[1:])
    assert len(links) == sum(len(links.of(v)) for v in nodes)
