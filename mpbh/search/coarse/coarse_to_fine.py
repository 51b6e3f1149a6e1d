"""Solves a large network through ever denser samples of it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mpbh._core.model.costs import Costs, MatrixCosts, PointCosts
from mpbh._core.search.tree.search_tree import SearchTree
from mpbh._core.support.budget import WorkBudget
from mpbh.model.problem import SECONDS_TO_INDEX
from mpbh.search.annealing.population import evolve
from mpbh.search.annealing.stage import Stage
from mpbh.search.annealing.steepness import between, steep_share
from mpbh.search.coarse.hierarchy import Hierarchy
from mpbh.search.coarse.outline import outline
from mpbh.search.workers import WorkerPool
from mpbh.solving.state import IMPROVEMENT, Run
from mpbh.support.arrays import Indices

# Steps that cannot be cut short are begun only with this many seconds left for each node.
# They were measured on a million uniform nodes.
_SECONDS_TO_SAMPLE, _SECONDS_TO_START_A_STAGE, _SECONDS_TO_FINISH_A_STAGE = 0.7e-6, 1.5e-6, 6e-6


def solve_by_samples(run: Run, pool: WorkerPool, until: float, samples: Sequence[int]) -> None:
    """Through the samples of these sizes, as far as they are useful and time allows."""
    problem, incumbent_parent, parameters = run.problem, run.parent, pool.parameters
    assert run.fallback is not None
    if run.seconds_left < (SECONDS_TO_INDEX + _SECONDS_TO_SAMPLE) * problem.n:
        return
    hierarchy, spanning = outline(run)
    sizes = hierarchy.useful(samples if spanning is None else [])
    budget = WorkBudget(math.inf, lambda: run.stopped)
    first = hierarchy.layered_tree(budget) if spanning is None else spanning
    run.offer_parent(run.fallback)
    run.offer_parent(hierarchy.in_file_order(first))
    run.end_construction()

    affordable = [size for size in sizes if size * _SECONDS_TO_FINISH_A_STAGE <= run.seconds_left]
    trees = pool.work_until(until) / parameters.work_for_a_tree(problem.n)
    doublings = math.log2(max(trees / parameters.few_trees, 1))
    rise = between(*parameters.time_exponent_rises, steep_share(problem))
    exponent = parameters.time_exponent + rise * doublings
    weights = [(size / affordable[-1]) ** exponent for size in affordable]
    solved, solutions = 0, [first]
    for size in affordable:
        if run.stopped or run.seconds_left < _SECONDS_TO_START_A_STAGE * size:
            break
        ends = pool.now + (until - pool.now) * weights[solved] / sum(weights[solved:])
        stage = _stage(run, hierarchy, size)
        if not stage.prepare(pool, _SECONDS_TO_START_A_STAGE * size):
            break
        if solved:
            step = sizes[solved - 1 : solved + 1]
            projections = [hierarchy.extended(solution, step, budget) for solution in solutions]
            stage.start_from(projections, parameters.heat_of_projections)
        elif size == problem.n:
            stage.start_from(solutions, 1 if spanning is None else parameters.heat_of_spanning_tree)
        stage.equip(pool, ends)
        incumbent = None
        if size == problem.n and incumbent_parent is not None:
            incumbent = stage.loaded(hierarchy.in_search_order(incumbent_parent))
        solutions = [tree.parents() for tree in evolve(stage, pool, ends, incumbent)[:2]]
        solved += 1
    if solved:
        best = hierarchy.extended(solutions[0], sizes[solved - 1 :], budget)
        run.offer_parent(hierarchy.in_file_order(best))


def _costs_of(whole: Costs, nodes: Indices, final: bool) -> Costs:
    """A sample ignores the range and the hardware, which its sparser nodes could not keep."""
    if whole.matrix is not None:
        return whole if final else MatrixCosts(whole.matrix[np.ix_(nodes, nodes)])
    assert isinstance(whole, PointCosts) and whole.points is not None
    return whole.reordered(nodes) if final else PointCosts(whole.points[nodes], whole.exponent)


def _stage(run: Run, hierarchy: Hierarchy, size: int) -> Stage:
    whole, nodes, final = run.problem, hierarchy.nodes_of(size), size == run.problem.n
    assert run.fallback is not None
    costs, depth = _costs_of(whole.costs, hierarchy.order[nodes], final), hierarchy.depth_of(size)
    problem = replace(whole, stand_in=None if costs is whole.costs else costs)
    if whole.gateways:
        gateways = tuple(np.searchsorted(nodes, hierarchy.centres).tolist())
        problem = replace(problem, gateways=gateways, max_depth=depth)
    else:
        problem = replace(problem, max_hops=2 * depth + whole.two_centres)

    def offer(tree: SearchTree) -> None:
        if final and tree.power < run.power * (1 - IMPROVEMENT):
            run.offer_parent(hierarchy.in_file_order(tree.parents()))

    fallback = None if problem.complete else hierarchy.in_search_order(run.fallback)
    return Stage(problem, run.tuning.search, offer, fallback)
