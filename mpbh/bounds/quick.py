"""The bounds that every run can afford."""

import math
from time import perf_counter

from mpbh._core.allowance import Allowance
from mpbh._core.spanning import SpanningTree
from mpbh.problem import Problem

# Rounding moves a sum of a million costs by less than this share, so bounds give it away.
ROUNDING = 2e-10
_MOST_NODES_FOR_PRIM = 1000
# The k-d tree cannot be built in slices, so it is left alone with less time than this.
_INDEX_SECONDS_PER_NODE = 5e-7


def lower_bound(problem: Problem, seconds: float = math.inf) -> float:
    """No tree of this feasible problem has a lower W. Too few seconds give a weaker bound."""
    deadline = perf_counter() + seconds
    tree = SpanningTree(problem.costs)
    with Allowance(math.inf, lambda: perf_counter() > deadline) as allowance:
        if problem.n <= _MOST_NODES_FOR_PRIM or problem.instance.points is None:
            tree.prim(allowance)
        elif seconds > _INDEX_SECONDS_PER_NODE * problem.n and problem.kdtree is not None:
            tree.boruvka(problem.kdtree, allowance)
    return max(tree.bound, _span_bound(problem)) * (1 - ROUNDING)


def _span_bound(problem: Problem) -> float:
    """Two remote nodes are joined by few hops, which are cheapest when they are equally long."""
    points, exponent = problem.instance.points, problem.instance.exponent
    if points is None or exponent < 1 or problem.n < 2:
        return 0.0
    span = max(float(axis.max() - axis.min()) for axis in points.T)
    hops = 2 * problem.depth + problem.two_centres
    return (hops + 1) * math.pow(span / hops, exponent)
