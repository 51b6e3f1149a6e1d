"""Solves a large network through ever denser samples of it."""

import math
from functools import partial

import numpy as np

from mpbh._core.allowance import Allowance
from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import Crew, Worker
from mpbh.algorithms.anneal.hierarchy import Hierarchy
from mpbh.algorithms.anneal.population import evolve
from mpbh.algorithms.anneal.stage import Stage
from mpbh.algorithms.anneal.tune import T
from mpbh.arrays import Indices
from mpbh.feasibility.centres import middle_node
from mpbh.instance import Instance
from mpbh.problem import Problem
from mpbh.search import IMPROVEMENT, Run

_MOST_NODES_TO_SCATTER = 3000
# Steps that cannot be cut short are begun only with this much time for each node.
_SECONDS_TO_INDEX, _SECONDS_TO_SET_UP = 1.2e-6, 8e-6


def solve_by_samples(run: Run, crew: Crew, until: float) -> None:
    problem = run.problem
    if run.seconds_left < _SECONDS_TO_INDEX * problem.n:
        return
    first = middle_node(problem.costs) if problem.gateway is None else problem.gateway
    enough = run.seconds + run.seconds_left / 2
    allowance = Allowance(math.inf, lambda: run.stopped or run.seconds > enough)
    hierarchy = Hierarchy(problem, first, allowance)
    layer, guides = 0, [np.array([-1], np.int32)]
    run.offer_parent(hierarchy.in_file_order(guides[0], layer))
    if run.parent is not None:
        run.end_construction()

    layers = _layers_to_solve(hierarchy, until - crew.now if run.time_limit else math.inf)
    weights = [hierarchy.sizes[chosen] ** T["alpha"] for chosen in layers]
    for place, finer in enumerate(layers):
        if run.stopped:
            break
        ends = crew.now + (until - crew.now) * weights[place] * (
            T["top"] if place == 0 and len(layers) > 1 else 1
        ) / sum(weights[place:])
        stage = _stage(run, hierarchy, finer)
        if not stage.prepare(crew):
            break
        guest = None
        if finer == hierarchy.last and run.initial is not None:
            guest = stage.loaded(_in_spatial_order(hierarchy, run.initial))
        if layer == 0 and stage.problem.n <= _MOST_NODES_TO_SCATTER:
            trees = evolve(stage, crew, stage.random_start, T["hot"], ends, guest)
        else:
            starts = [stage.guided_start(hierarchy.extended(g, layer, finer)) for g in guides]
            trees = evolve(stage, crew, partial(_copy_of_one, starts), T["rh"], ends, guest)
        layer, guides = finer, [tree.parents() for tree in trees[:2]]
        run.offer_parent(hierarchy.in_file_order(guides[0], layer))


def _copy_of_one(starts: list[SearchTree], worker: Worker) -> SearchTree:
    return starts[worker.rng.below(len(starts))].copy()


def _layers_to_solve(hierarchy: Hierarchy, seconds: float) -> list[int]:
    """Coarsest first, each some times larger than the one before, and none too large to set up."""
    chosen: list[int] = []
    largest = seconds / _SECONDS_TO_SET_UP
    for layer in range(hierarchy.last, 0, -1):
        size = hierarchy.sizes[layer]
        if T["m0"] <= size <= largest:
            chosen.append(layer)
            largest = size / T["ratio"]
    return chosen[::-1]


def _stage(run: Run, hierarchy: Hierarchy, layer: int) -> Stage:
    """A sample ignores the range, which its sparser nodes could not keep."""
    whole, nodes, final = run.problem, hierarchy.nodes_of(layer), layer == hierarchy.last
    assert whole.instance.points is not None
    assert run.fallback is not None
    sample = Instance.from_points(
        whole.instance.points[hierarchy.order[nodes]],
        whole.instance.exponent,
        whole.instance.max_range if final else None,
    )
    depth = hierarchy.depth_of(layer)
    if whole.gateway is None:
        problem = Problem(sample, max_hops=2 * depth + whole.two_centres)
    else:
        gateway = int(np.searchsorted(nodes, hierarchy.first))
        problem = Problem(sample, gateway=gateway, max_depth=depth)

    def offer(tree: SearchTree) -> None:
        if final and tree.power < run.power * (1 - IMPROVEMENT):
            run.offer_parent(hierarchy.in_file_order(tree.parents(), layer))

    fallback = None if problem.complete else _in_spatial_order(hierarchy, run.fallback)
    return Stage(problem, offer, fallback, int(T["KL"]))


def _in_spatial_order(hierarchy: Hierarchy, parent: Indices) -> Indices:
    place = np.full(len(parent) + 1, -1, np.int32)
    place[hierarchy.order] = np.arange(len(parent))
    renumbered: Indices = place[parent[hierarchy.order]]
    return renumbered
