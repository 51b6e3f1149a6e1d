"""Exact answers where every node is a centre or hangs on one: D = 2, D = 3 and depth 1."""

import numpy as np

from mpbh._core.allowance import Allowance
from mpbh._core.double_star import DoubleStar
from mpbh._core.star import better_centres
from mpbh.arrays import Floats, Indices
from mpbh.feasibility import feasible_tree
from mpbh.search import Run

# Work is counted in links priced. A long time limit allows more than the default.
_DEFAULT_STEPS = 2e9
_STEPS_PER_SECOND = 1.5e8
_STEPS_PER_PAIR_OF_NODES = 50  # what D = 3 usually takes
# D = 3 tries a few evenly spread centres first, for an early tree and a bound to prune with.
_FIRST_SAMPLE, _SAMPLE_GROWTH = 8, 6


def solve_stars(run: Run) -> bool:
    """Offer the optimum and stop the run; True unless there is still something to search for.

    False comes at once for other bounds and for sizes out of reach. It also comes, after a good
    tree was offered, for the rare costs that defeat the pruning.
    """
    problem = run.problem
    steps = max(_DEFAULT_STEPS, (run.time_limit or 0) * _STEPS_PER_SECOND)
    too_large = problem.two_centres and _STEPS_PER_PAIR_OF_NODES * problem.n**2 > steps
    if problem.depth != 1 or too_large:
        return False
    first = feasible_tree(problem) if run.fallback is None else run.fallback
    run.offer_parent(first)
    run.end_construction()
    if problem.gateway is not None:
        finished = True  # there is only one tree
    elif problem.two_centres:
        finished = _offer_double_star(run, steps)
    else:
        finished = _offer_star(run, int(first.argmin()), steps)
    if finished:
        run.raise_lower_bound(run.power)
        run.stop("optimal")
    return run.stopped


def _offer_star(run: Run, first_centre: int, steps: float) -> bool:
    allowance = Allowance(steps, lambda: run.stopped)
    with allowance:
        for centre in better_centres(run.problem.costs, first_centre, allowance):
            parent = np.full(run.problem.n, centre, np.int32)
            parent[centre] = -1
            run.offer_parent(parent)
    run.evaluations += 1 + int(allowance.spent) // run.problem.n
    return not allowance.over


def _offer_double_star(run: Run, steps: float) -> bool:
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
        assert problem.costs.matrix is not None
        order = _halving_order(problem.costs.matrix, np.arange(problem.n, dtype=np.int32))
    allowance = Allowance(steps, offer_news)
    with allowance:
        sample = _FIRST_SAMPLE
        while 2 * sample < problem.n:
            best.search(order[(2 * np.arange(sample) + 1) * problem.n // (2 * sample)], allowance)
            sample *= _SAMPLE_GROWTH
        best.search(order, allowance)
    run.evaluations += 1 + int(allowance.spent) // run.problem.n
    offer_news()
    return not allowance.over


def _halving_order(matrix: Floats, nodes: Indices) -> Indices:
    """As a k-d tree would order the nodes, with the line between two remote ones for an axis."""
    if len(nodes) <= 8:
        return nodes
    one_end = nodes[matrix[nodes[0], nodes].argmax()]
    other_end = nodes[matrix[one_end, nodes].argmax()]
    near, far = np.nan_to_num(matrix[np.ix_([one_end, other_end], nodes)])
    halves = np.split(nodes[np.argsort(near - far, kind="stable")], [len(nodes) // 2])
    return np.concatenate([_halving_order(matrix, half) for half in halves])
