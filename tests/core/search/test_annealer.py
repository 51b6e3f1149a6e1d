"""The annealer's incremental state against a recomputation, after each kind of call."""

import math

import numpy as np
import pytest

import mpbh
from mpbh._core.model.neighbours import NearestNeighbours
from mpbh._core.search.anneal.annealer import Annealer
from mpbh._core.search.anneal.partition import Partition
from mpbh._core.support.budget import WorkBudget
from mpbh._core.support.rng import Random
from mpbh.feasibility import feasible_tree
from mpbh.instance import instance_of, network_of
from mpbh.model.problem import Problem
from mpbh.search.parameters import CoreParameters
from tests.checker import link_costs
from tests.variants import check_centred, mixed_network, network, some_gateways


def varied_problem(seed):
    """Any model variant, often at the tightest bound that has a tree."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 70))
    net = mixed_network(seed, n) if seed % 2 else network(seed, n)
    gateways = some_gateways(net, seed // 2) if rng.random() < 0.3 else None
    for bound in range(int(rng.choice([2, 4, 5, 7, 10, 80])), 81):
        problem = Problem.of(
            network_of(net), *((None, None, bound, gateways) if gateways else (bound,))
        )
        if problem.has_one_tree:
            break
        try:
            return problem, feasible_tree(problem)
        except mpbh.InfeasibleError:
            continue
    return varied_problem(seed + 1000)


def nearest_of(problem, k):
    nearest = NearestNeighbours(problem.n, min(k, problem.n - 1))
    for share in range(3):
        nearest.fill(problem.costs, problem.kdtree, share, 3, WorkBudget(math.inf, lambda: False))
    return nearest


def check_state(problem, tree, scale):
    parent, level = tree.parents(), tree.levels()
    check_centred(problem, parent)
    assert np.count_nonzero(level == 0) == (len(problem.gateways) or 1 + problem.two_centres)
    assert level.max() <= problem.depth
    cost, height, power = (
        link_costs(instance_of(problem.network)),
        [0] * problem.n,
        [0.0] * problem.n,
    )
    for v in np.argsort(-level):
        if (u := parent[v]) >= 0:
            power[v], power[u] = max(power[v], cost(v, u)), max(power[u], cost(v, u))
        if level[v]:
            assert level[v] == level[u] + 1
            height[u] = max(height[u], height[v] + 1)
    assert tree.heights().tolist() == height
    assert tree.node_powers() == pytest.approx(power, rel=1e-9, abs=0)
    assert tree.power == pytest.approx(sum(power), rel=0, abs=1e-9 * scale)


@pytest.mark.parametrize("seed", range(120))
def test_every_call_leaves_a_valid_tree_with_true_state(seed):
    problem, start = varied_problem(seed)
    annealer = Annealer(nearest_of(problem, (3, 8, 32)[seed % 3]), Random(seed), CoreParameters())
    trees = problem.search_tree(), problem.search_tree()
    for tree in trees:
        tree.load(start)
        scale = tree.power
        annealer.take(tree)
        for temperature in 3 * scale / problem.n, 0.1 * scale / problem.n:
            annealer.cool(4000, temperature, temperature / 3)
            check_state(problem, tree, scale)
    for donor in trees[0], None, trees[0]:
        before = tree.power
        annealer.improve(8000, donor)
        check_state(problem, tree, scale)
        assert tree.power <= before


@pytest.mark.parametrize("seed", range(60))
def test_the_parts_of_a_partition_join_into_a_valid_tree_and_their_savings_add_up(seed):
    problem, start = varied_problem(seed)
    nearest, tree = nearest_of(problem, 8), problem.search_tree()
    annealer, partition = (
        Annealer(nearest, Random(seed), CoreParameters()),
        Partition(nearest),
    )
    tree.load(start)
    scale, rng = tree.power, np.random.default_rng(seed)
    for heated in True, True, False, False:
        before = tree.power
        partition.split(tree, rng.permutation(np.arange(problem.n, dtype=np.int32) % 2))
        for part in 0, 1:
            annealer.take_part(partition, part)
            if heated:
                annealer.cool(3000, scale / problem.n, scale / problem.n)
            else:
                annealer.improve(3000, None)
        partition.join()
        check_state(problem, tree, scale)
        assert heated or tree.power <= before + 1e-9 * scale
