"""The long links that ruin and recreate may use, beside those to each node's nearest.

A tree's long links end at its high-power relays. So each node is offered the nearest few of those,
at every scale: among the highest third of them, the highest ninth, and so on.
"""

from collections.abc import Iterator

import numpy as np

from mpbh._core.model.costs import Costs, MatrixCosts, PointCosts
from mpbh._core.model.kdtree import KDTree
from mpbh._core.model.neighbours import NearestNeighbours
from mpbh._core.support.budget import WorkBudget
from mpbh.model.problem import Problem
from mpbh.support.arrays import Flags, Floats, Indices

_SHRINKING = 3  # from one scale to the next


def links_to_relays(
    problem: Problem, power: Floats, sizes: tuple[int, int], each: int, budget: WorkBudget
) -> Iterator[Indices]:
    """Two rows of nodes for each scale. `sizes` are the most and the fewest relays in one."""
    n, (size, fewest) = problem.n, sizes
    power = np.where(problem.is_leaf, -1, power)
    power[list(problem.gateways)] = np.inf
    ranked = np.argsort(-power, kind="stable")
    while size >= max(fewest, len(problem.gateways), 1) and each > 0:
        is_other = np.ones(n, bool)
        is_other[ranked[:size]] = False
        # The list of a leaf holds only relays, so the other nodes pose as leaves.
        costs = _with_leaves(problem.costs, is_other | problem.is_leaf)
        nearest = NearestNeighbours(n, min(each, n - 1))
        nearest.fill(costs, None if costs.points is None else KDTree(costs), 0, 1, budget)
        yield nearest.links()
        size //= _SHRINKING


def _with_leaves(costs: Costs, is_leaf: Flags) -> Costs:
    if costs.points is not None:
        return PointCosts(costs.points, is_leaf=is_leaf)
    assert costs.matrix is not None
    return MatrixCosts(costs.matrix, is_leaf)
