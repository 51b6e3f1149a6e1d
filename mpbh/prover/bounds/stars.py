"""Exact answers where every node is a centre or hangs on one: D = 2, D = 3 and depth 1."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from mpbh._core.model.costs import Costs
from mpbh._core.prover.double_star import DoubleStar
from mpbh._core.prover.star import better_centres
from mpbh._core.support.budget import WorkBudget
from mpbh.feasibility import feasible_tree
from mpbh.model.problem import Feature
from mpbh.prover import forecasts
from mpbh.solving.state import Run
from mpbh.support.arrays import Floats, Indices

_SUPPORTED = ~(Feature.SEVERAL_GATEWAYS | Feature.UNEVEN_LINKS | Feature.SURVIVAL)


def solve_stars(run: Run) -> bool:
    """Offer the optimum and stop the run; True unless there is still something to search for.

    False comes at once for other bounds and models. It also comes, after a good tree
    was offered, for costs that defeat the pruning. D = 3 at a size out of reach gets a good tree
    and no proof.
    """
    problem, parameters = run.problem, run.tuning.proof
    steps = max(parameters.star_steps, (run.time_limit or 0) * forecasts.STAR_STEPS_PER_SECOND)
    if problem.depth != 1 or not problem.is_within(_SUPPORTED):
        return False
    first = feasible_tree(problem) if run.fallback is None else run.fallback
    run.offer_parent(first)
    run.end_construction()
    if problem.gateway is not None:
        finished = True  # there is only one tree
    elif not problem.two_centres:
        finished = _offer_star(run, int(first.argmin()), steps)
    elif parameters.steps_per_pair_of_nodes * problem.n**2 > steps:
        _offer_double_star(run, math.inf, _zooming_in)
        return True
    else:
        finished = _offer_double_star(run, steps, _all_pairs)
    if finished:
        run.raise_lower_bound(run.power)
        run.stop("optimal")
    return run.stopped


def _offer_star(run: Run, first_centre: int, steps: float) -> bool:
    budget = WorkBudget(steps, lambda: run.stopped)
    with budget:
        for centre in better_centres(run.problem.costs, first_centre, budget):
            parent = np.full(run.problem.n, centre, np.int32)
            parent[centre] = -1
            run.offer_parent(parent)
    run.evaluations += 1 + int(budget.spent) // run.problem.n
    return not budget.over


def _offer_double_star(
    run: Run, steps: float, candidates: Callable[[Run, Indices], Iterator[Indices]]
) -> bool:
    problem = run.problem
    best = DoubleStar(problem.costs, run.power)
    offered = best.power

    def offer_news() -> bool:
        nonlocal offered
        if best.power < offered:
            offered = best.power
            run.offer_parent(best.parents())
        return run.stopped

    if problem.kdtree is not None:
        order = problem.kdtree.spatial_order()
    else:
        order = _halving_order(problem.costs, np.arange(problem.n, dtype=np.int32))
    order = order[~problem.costs.is_leaf[order]]
    budget = WorkBudget(steps, offer_news)
    with budget:
        for centres in candidates(run, order):
            best.search(centres, budget)
            offer_news()
    run.evaluations += 1 + int(budget.spent) // run.problem.n
    offer_news()
    return not budget.over


def _all_pairs(run: Run, order: Indices) -> Iterator[Indices]:
    parameters = run.tuning.proof
    sample = parameters.first_sample
    while 2 * sample < len(order):
        yield _spread(order, sample)
        sample *= parameters.sample_growth
    yield order


def _zooming_in(run: Run, order: Indices) -> Iterator[Indices]:
    """Nodes spread over the network, and then over ever smaller discs around the best centres."""
    parameters = run.tuning.proof
    yield _spread(order, parameters.first_sample)
    affordable = int(
        parameters.star_steps / 10 / (parameters.steps_per_pair_of_nodes * run.problem.n)
    )
    yield _spread(order, max(parameters.first_sample * parameters.sample_growth, affordable))
    size = len(order) // parameters.first_sample
    while not run.stopped and size >= parameters.first_sample // 2:
        assert run.parent is not None
        before, discs = run.power, []
        for centre in run.problem.centres_of(run.parent):
            costs = run.problem.costs.between(order, np.full_like(order, centre))
            disc = order[_cheapest(costs, size)]
            discs += [_spread(disc, parameters.first_sample), np.array([centre], np.int32)]
        centres = np.concatenate(discs)
        yield centres[np.sort(np.unique(centres, return_index=True)[1])]
        if run.power > before * (1 - parameters.worth_another_look):
            size //= parameters.first_sample // 2


def _cheapest(costs: Floats, count: int) -> Indices:
    """Where the `count` least costs stand, in order. Of equal costs, the first ones count.

    `np.argpartition` would break ties by NumPy's release and the CPU, and so change the tree.
    """
    limit = np.partition(costs, count - 1)[count - 1]
    chosen = costs < limit
    chosen[np.flatnonzero(costs == limit)[: count - np.count_nonzero(chosen)]] = True
    return np.flatnonzero(chosen).astype(np.int32)


def _spread(nodes: Indices, count: int) -> Indices:
    return nodes[np.unique((2 * np.arange(count) + 1) * len(nodes) // (2 * count))]


def _halving_order(costs: Costs, nodes: Indices) -> Indices:
    """As a k-d tree would order the nodes, with the line between two remote ones for an axis."""
    if len(nodes) <= 8:
        return nodes

    def row(v: int) -> Floats:
        return costs.between(np.full_like(nodes, v), nodes)

    near = row(nodes[row(nodes[0]).argmax()])
    near, far = np.nan_to_num([near, row(nodes[near.argmax()])])
    halves = np.split(nodes[np.argsort(near - far, kind="stable")], [len(nodes) // 2])
    return np.concatenate([_halving_order(costs, half) for half in halves])
