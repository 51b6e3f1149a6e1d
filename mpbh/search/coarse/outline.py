"""The first look at a large network: its samples, or a start that makes them needless."""

import math

import numpy as np

from mpbh._core.model import shape
from mpbh._core.model.spanning import SpanningTree
from mpbh._core.support.budget import WorkBudget
from mpbh.feasibility.centres import first_centres
from mpbh.search.coarse.hierarchy import Hierarchy, search_order
from mpbh.solving.state import Run
from mpbh.support.arrays import Indices


def outline(run: Run) -> tuple[Hierarchy, Indices | None]:
    """The hierarchy, and the minimum spanning tree in its numbering if that keeps the bound."""
    problem, tuning = run.problem, run.tuning.search
    assert run.fallback is not None
    first = first_centres(problem)
    needed = max(int(shape.depths(t).max()) for t in (run.fallback, run.parent) if t is not None)
    # Fewer levels than this could not even cross a square grid.
    if 4 * problem.depth**2 >= problem.n and (found := _spanning_tree(run)) is not None:
        spanning, hops = found
        if hops <= 2 * problem.depth + problem.two_centres:
            return Hierarchy(problem, first, problem.depth, tuning, WorkBudget(0, bool)), spanning
        # A layout that winds, as a river does, has a use for more levels than its width shows.
        depth = (hops + 1) // 2
        needed = max(needed, 2 * depth**2 // problem.n)
    return Hierarchy(problem, first, needed, tuning, _half_the_time(run)), None


def _spanning_tree(run: Run) -> tuple[Indices, int] | None:
    """In search order, hung from the gateway or its middle. None if the time is too short.

    With it come the hops across it, which for a gateway are twice its depth.
    """
    problem, index = run.problem, run.problem.kdtree
    spanning = SpanningTree(problem.costs, problem.gateways)
    with _half_the_time(run) as budget:
        if index is None:
            parent = spanning.prim(budget)
            parent[list(problem.gateways[1:])] = problem.gateways[:1]
        else:
            spanning.boruvka(index, budget)
            parent = spanning.parents()
    if budget.over:
        return None
    if not problem.gateways:
        hops, middle = shape.longest_path(parent)
        return shape.rerooted(parent, middle), hops
    gateways = np.flatnonzero(np.isin(search_order(problem), problem.gateways))
    parent = shape.rerooted(parent, gateways[0])
    parent[gateways] = -1
    return parent, 2 * int(shape.depths(parent).max())


def _half_the_time(run: Run) -> WorkBudget:
    enough = run.seconds + run.seconds_left / 2
    return WorkBudget(math.inf, lambda: run.stopped or run.seconds > enough)
