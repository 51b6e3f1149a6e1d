"""A problem with gateways as the search for powers sees it: candidate links, and what is due."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mpbh._core.model.costs import ListCosts, MatrixCosts
from mpbh._core.model.neighbours import NearestNeighbours
from mpbh._core.support.budget import WorkBudget
from mpbh.model.links.rows import unique_edges
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.search.candidates import links_to_relays
from mpbh.support.arrays import Flags, Floats, Indices

# Each node's nearest are candidates: as many as this allows in all, within these limits.
_CANDIDATES, _FEWEST_NEAREST, _MOST_NEAREST = 1_500_000, 16, 128
_SHALLOWEST = 4  # of the links that full power gives a node, so many are candidates too
_NEAREST_RELAYS = 6  # at each scale


@dataclass(frozen=True, eq=False)
class Demands:
    """Full power on these links meets them. pyx/search/powers/demands.pxd explains the rest."""

    links: ListCosts
    least: Floats  # no plan gives a node less power
    gateways: tuple[int, ...]
    depth: int
    failure_depth: int
    may_fail: Flags
    first_excuse: Indices
    excuses: Indices

    @classmethod
    def of(
        cls, problem: Problem, start: Plan, least: Floats, budget: WorkBudget, raising: bool = True
    ) -> "Demands":
        """The links of `start` are candidates. Without `raising`, they only serve to lower it."""
        n, costs, routes = problem.n, problem.costs, problem.full_routes
        links = [start.directions, routes.links(_SHALLOWEST)]
        may_fail = problem.may_fail & bool(problem.survive)
        excuses = [np.array([[n], [0], [0]], np.int32)]  # so that the table is never empty
        for failed, _ in routes.failures(may_fail):
            detour = routes.without(failed, problem.depth_after_failure)
            links.append(np.stack([detour.nodes, detour.parent]))
            late = detour.depth > problem.depth_after_failure
            if late.any():
                rows = np.full(len(late), failed, np.int32), detour.nodes, detour.depth
                excuses.append(np.stack(rows)[:, late])
            budget.spend(2000 + 100 * len(late))
        table = np.concatenate(excuses, axis=1)
        table = table[:, np.lexsort(table[[2, 0]])]
        if not isinstance(costs, ListCosts):
            links += _candidates(problem, start, budget) if raising else [start.routes.links(n)]
            ends = np.concatenate(links, axis=1)
            ends = unique_edges(*ends[:, ends[1] >= 0])
            prices = costs.at_both_ends(ends)
            exists = np.isfinite(prices[0])
            costs = ListCosts(n, ends[:, exists], prices[:, exists], costs.is_leaf, costs.floors)
        first_excuse = table[0].searchsorted(np.arange(n + 1)).astype(np.int32)
        depths = problem.depth, problem.depth_after_failure
        excused = np.ascontiguousarray(table[1:].T)
        return cls(costs, least, problem.gateways, *depths, may_fail, first_excuse, excused)


def _candidates(problem: Problem, start: Plan, budget: WorkBudget) -> Iterator[Indices]:
    n, costs = problem.n, problem.costs
    if isinstance(costs, MatrixCosts) and not costs.complete:
        yield costs.pairs()
        return
    count = min(max(_CANDIDATES // n, _FEWEST_NEAREST), _MOST_NEAREST, n - 1)
    nearest = NearestNeighbours(n, count)
    nearest.fill(costs, problem.kdtree, 0, 1, budget)
    yield nearest.links()
    yield from links_to_relays(problem, start.sent, (n // count, 1), _NEAREST_RELAYS, budget)
