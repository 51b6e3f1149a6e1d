"""The bounds that every run can afford."""

import math
from time import perf_counter

from mpbh._core.model.costs import ListCosts
from mpbh._core.model.spanning import SpanningTree
from mpbh._core.support.budget import WorkBudget
from mpbh.model.problem import SECONDS_TO_INDEX, Problem
from mpbh.prover.bounds.least_powers import least_powers

# Rounding moves a sum of a million costs by less than this share, so bounds give it away.
ROUNDING = 2e-10
_MOST_NODES_FOR_PRIM = 1000  # beyond this, building a k-d tree is quicker; the bound is the same


def lower_bound(problem: Problem, seconds: float = math.inf) -> float:
    """No tree of this feasible problem has a lower W. Too few seconds give a weaker bound."""
    deadline = perf_counter() + seconds
    costs, least = problem.costs, problem.costs.floors.sum()
    tree = SpanningTree(costs, problem.gateways)
    with WorkBudget(math.inf, lambda: perf_counter() > deadline) as budget:
        has_index = seconds > SECONDS_TO_INDEX * problem.n and problem.kdtree is not None
        if (costs.uneven or problem.survive) and (has_index or costs.points is None):
            least = least_powers(problem, budget).sum()
        if isinstance(costs, ListCosts):
            tree.prim_on_lists(budget)
        elif problem.n <= _MOST_NODES_FOR_PRIM or costs.points is None:
            tree.prim(budget)
        elif has_index and problem.kdtree is not None and not costs.uneven:
            tree.boruvka(problem.kdtree, budget)
    return float(max(least, tree.bound, _span_bound(problem))) * (1 - ROUNDING)


def _span_bound(problem: Problem) -> float:
    """Two remote nodes are joined by few hops, which are cheapest when they are equally long.

    That needs a convex cost, which a radio's steps are not, and one tree.
    """
    points, exponent = problem.costs.points, problem.costs.exponent
    convex = exponent >= 1 and problem.network.radio is None
    if points is None or not convex or problem.n < 2 or len(problem.gateways) > 1:
        return 0.0
    span = max(float(axis.max() - axis.min()) for axis in points.T)
    hops = 2 * problem.depth + problem.two_centres
    return (hops + 1) * math.pow(span / hops, exponent)
