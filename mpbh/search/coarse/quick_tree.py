"""A fair tree at once, for a time limit that is too short for any search."""

import math

import numpy as np

from mpbh._core.search.coarse.sampling import Sample
from mpbh._core.support.budget import WorkBudget
from mpbh.model.problem import Problem
from mpbh.search.coarse.hierarchy import Hierarchy
from mpbh.search.parameters import SearchParameters
from mpbh.support.arrays import Flags, Floats, Indices


def quick_tree(problem: Problem, centres: list[int]) -> Indices | None:
    """It takes no account of missing links, so its W may be infinite."""
    points = problem.network.links.points
    if points is not None:
        return _grid_tree(problem, points, centres)
    if not problem.complete or problem.costs.matrix is None:
        return None
    budget = WorkBudget(math.inf, bool)
    hierarchy = Hierarchy(problem, centres, 0, SearchParameters(), budget)
    return hierarchy.in_file_order(hierarchy.layered_tree(budget))


def _grid_tree(problem: Problem, points: Floats, centres: list[int]) -> Indices:
    """In ever coarser grids, the loose nodes of each cell join one relay in it."""
    n, is_leaf = problem.n, problem.is_leaf
    axes = sorted((axis - axis.min() for axis in points.T), key=np.max)[-2:]
    width = float(axes[-1].max())
    grids = min(problem.depth - 1, int(math.log(n, 4))) if width > 0 else 0
    parent, loose = np.full(n, -1, np.int32), np.arange(n, dtype=np.int32)
    is_centre = np.zeros(n, bool)
    is_centre[centres] = True
    cells = n / len(centres)
    for grid in range(grids, 0, -1):
        side = math.ceil(math.sqrt(len(centres) * cells ** (grid / (grids + 1))))
        cell, central = np.zeros(len(loose), np.int32), ~is_leaf[loose]
        for axis in axes:
            sixths = (axis[loose] / width * (6 * side - 1e-3)).astype(np.int32)
            cell = cell * side + sixths // 6
            central &= sixths % 6 // 2 == 1
        head = np.full(side * side, -1, np.int32)
        for preferred in ~is_leaf[loose], central, is_centre[loose]:
            head[cell[preferred]] = loose[preferred]  # the last one in each cell stays
        joins = (head[cell] >= 0) & (head[cell] != loose) & ~is_centre[loose]
        parent[loose[joins]] = head[cell[joins]]
        loose = loose[~joins]
    loose = loose[~is_centre[loose]]
    parent[loose] = _nearest_centre(problem, is_centre)[loose] if centres[1:] else centres[0]
    return parent


def _nearest_centre(problem: Problem, is_centre: Flags) -> Indices:
    assert problem.kdtree is not None
    order = problem.kdtree.spatial_order()
    nearest = np.empty_like(order)
    nearest[order] = order[
        Sample(problem.kdtree, np.flatnonzero(is_centre[order]).tolist()).anchor()
    ]
    return nearest
