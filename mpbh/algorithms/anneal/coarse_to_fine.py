"""Solves a large network through ever denser samples of it."""

import math
from typing import NamedTuple

import numpy as np

from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import Crew
from mpbh.algorithms.anneal.hierarchy import Hierarchy
from mpbh.algorithms.anneal.outline import outline
from mpbh.algorithms.anneal.population import evolve
from mpbh.algorithms.anneal.stage import LITTLE_TRUST, MUCH_TRUST, SOME_TRUST, Stage, Trust
from mpbh.instance import Instance
from mpbh.problem import Problem
from mpbh.search import IMPROVEMENT, Run


class _Plan(NamedTuple):
    growth: float  # at least, from one stage to the next
    least_sample: float  # for any stage but the last two
    time_exponent: float  # a stage's share of the time grows with this power of its size
    trust: Trust


# A small network can afford many random starts, so one quick sample is only a safeguard there.
_SMALL, _LARGE = _Plan(4, math.inf, 1.4, LITTLE_TRUST), _Plan(2.5, 100, 0.8, SOME_TRUST)
_MOST_NODES_WHEN_SMALL = 600
# Steps that cannot be cut short are begun only with this many seconds left for each node.
_TO_INDEX, _TO_START_A_STAGE, _TO_FINISH_A_STAGE = 1.2e-6, 1.5e-6, 6e-6


def solve_by_samples(run: Run, crew: Crew, until: float) -> None:
    problem, known = run.problem, run.parent
    plan = _SMALL if problem.n <= _MOST_NODES_WHEN_SMALL else _LARGE
    assert run.fallback is not None
    if run.seconds_left < _TO_INDEX * problem.n:
        return
    hierarchy, spanning = outline(run)
    layer, guides = 0, [np.array([-1], np.int32)]
    if spanning is not None:
        layer, guides = hierarchy.last, [spanning]
        plan = plan if plan is _SMALL else plan._replace(trust=MUCH_TRUST)
    run.offer_parent(run.fallback)
    run.offer_parent(hierarchy.in_file_order(guides[0], layer))
    run.end_construction()

    layers = _layers_to_solve(hierarchy, plan, run.seconds_left) if spanning is None else [layer]
    weights = [hierarchy.sizes[chosen] ** plan.time_exponent for chosen in layers]
    for place, finer in enumerate(layers):
        if run.stopped or run.seconds_left < _TO_START_A_STAGE * hierarchy.sizes[finer]:
            return
        ends = crew.now + (until - crew.now) * weights[place] / sum(weights[place:])
        stage = _stage(run, hierarchy, finer)
        if not stage.prepare(crew, _TO_START_A_STAGE * stage.problem.n):
            return
        if layer > 0 or not stage.allows_random_starts:
            extended = [hierarchy.extended(guide, layer, finer) for guide in guides]
            stage.follow(extended, plan.trust)
        guest = None
        if finer == hierarchy.last and known is not None:
            guest = stage.loaded(hierarchy.in_spatial_order(known))
        layer, guides = finer, [tree.parents() for tree in evolve(stage, crew, ends, guest)[:2]]
        run.offer_parent(hierarchy.in_file_order(guides[0], layer))


def _layers_to_solve(hierarchy: Hierarchy, plan: _Plan, seconds: float) -> list[int]:
    """Coarsest first. A tiny sample is solved only if there is no other before the last."""
    chosen: list[int] = []
    largest = seconds / _TO_FINISH_A_STAGE
    for layer in range(hierarchy.last, 0, -1):
        size = hierarchy.sizes[layer]
        if (plan.least_sample if len(chosen) > 1 else 4) <= size <= largest:
            chosen.append(layer)
            largest = size / plan.growth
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

    fallback = None if problem.complete else hierarchy.in_spatial_order(run.fallback)
    return Stage(problem, offer, fallback)
