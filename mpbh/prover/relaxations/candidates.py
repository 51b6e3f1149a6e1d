"""The edges that a tree below some W may have, whatever its hops."""

from collections.abc import Iterator

import numpy as np

from mpbh._core.model.costs import ListCosts
from mpbh._core.model.neighbours import NearestNeighbours
from mpbh._core.support.budget import WorkBudget
from mpbh.model.links.rows import unique_edges
from mpbh.model.problem import Problem
from mpbh.prover import forecasts
from mpbh.support.arrays import Floats, Indices

_PAIRS_AT_ONCE = 200_000
_SPARSE = 20  # finding a point's neighbour takes about as long as pricing this many pairs


def candidate_edges(
    problem: Problem, counted: Floats, slack: float, most: float, budget: WorkBudget
) -> Indices | None:
    """Those that raise their ends above the powers `counted` by less than `slack`.

    None if they have more than `most` directions.
    """
    found, total = [], 0
    for edges in _pairs(problem, budget):
        budget.spend(forecasts.TO_PRICE_A_PAIR * edges.size)
        beyond = np.maximum(problem.costs.at_both_ends(edges) - counted[edges], 0).sum(axis=0)
        found.append(edges.compress((beyond < slack) & ~problem.is_leaf[edges].all(axis=0), axis=1))
        total += found[-1].size
        if total > most:
            return None
    return np.ascontiguousarray(np.concatenate(found, axis=1))


def _pairs(problem: Problem, budget: WorkBudget) -> Iterator[Indices]:
    """In rising order and a few at a time, the pairs of nodes that may have a link."""
    costs, n, nodes = problem.costs, problem.n, np.arange(problem.n, dtype=np.int32)
    links = costs.pairs() if isinstance(costs, ListCosts) else _within_range(problem, budget)
    if links is not None:
        edges = unique_edges(*links)
        yield from np.array_split(edges, edges.shape[1] // _PAIRS_AT_ONCE + 1, axis=1)
        return
    for rows in np.array_split(nodes, min(n, n * n // _PAIRS_AT_ONCE + 1)):
        edges = np.array(np.nonzero(rows[:, None] < nodes), np.int32)
        edges[0] += rows[0]
        yield edges


def _within_range(problem: Problem, budget: WorkBudget) -> Indices | None:
    """All links between points, unless it is quicker to try every pair."""
    n = problem.n
    count = 2 + int(2 * forecasts.directions(problem) / n)
    while problem.kdtree is not None and _SPARSE * count < n:
        lists = NearestNeighbours(n, count)
        lists.fill(problem.costs, problem.kdtree, 0, 1, budget)
        if np.isinf(lists.beyond()).all():
            return lists.links()
        count *= 2
    return None
