"""Finds a centre, or a linked pair of centres, that has every node within H hops.

A candidate that fails leaves a witness, a node too far from it. One search from the witness rules
out every other candidate that is too far as well, so a few searches decide among n candidates.
"""

import math

import numpy as np

from mpbh._core.model.breadth_first import BreadthFirstSearch
from mpbh._core.model.costs import Costs, ListCosts, MatrixCosts
from mpbh._core.model.kdtree import KDTree
from mpbh.model.problem import Problem
from mpbh.support.arrays import Floats, Indices

_FLAG_BITS = 64
_ALL_FLAGS = np.uint64(2**_FLAG_BITS - 1)


class UndecidedError(Exception):
    """The searches allowed did not settle the question."""


def middle_node(costs: Costs) -> int:
    """The relay nearest the centroid or, without points, the cheapest with the most links."""
    if costs.points is not None:
        offsets = costs.points - costs.points[0]
        offsets -= np.einsum("ij->j", offsets) / costs.n
        return int(
            np.where(costs.is_leaf, np.inf, np.einsum("ij,ij->i", offsets, offsets)).argmin()
        )
    assert isinstance(costs, MatrixCosts | ListCosts)
    degrees, totals = costs.degrees()
    return int(np.lexsort((totals, -degrees, costs.is_leaf))[0])


def first_centres(problem: Problem) -> list[int]:
    """The gateways, or else a first guess at the centre."""
    return list(problem.gateways) or [middle_node(problem.costs)]


class CentreSearch:
    """Decides the problem's bound. `index` is a k-d tree of its points, if it has any.

    With `sent`, only the links count that are usable when each node sends so much.
    """

    def __init__(
        self,
        problem: Problem,
        index: KDTree | None,
        most_searches: float = math.inf,
        sent: Floats | None = None,
    ) -> None:
        self._problem = problem
        self._costs = problem.needs
        self._links = BreadthFirstSearch(problem.needs, index, sent)
        self._searches_left = most_searches
        self._witnesses = 0
        # One of two centres may be a hop further from a node than the bound, if the other is not.
        self._furthest_allowed = problem.depth + problem.two_centres
        self._furthest = np.zeros(problem.n, np.int32)  # hops to the furthest witness
        if problem.n > 2:  # of two nodes, a leaf may be the second centre in name
            self._furthest[problem.is_leaf] = self._furthest_allowed + 1
        self._spread = np.zeros(problem.n)  # breaks ties towards the middle of the witnesses
        self._misses = np.zeros(problem.n, np.uint64)  # a flag per recent witness beyond H hops

    def tree(self) -> Indices | None:
        """A breadth-first tree within the bound, or None if no tree is."""
        if self._problem.gateways:
            self._links.most_hops = self._problem.depth
            hops, parent = self._links.breadth_first(self._problem.gateways, linked=False)
            return parent if hops.max() <= self._problem.depth else None
        centre = middle_node(self._costs)
        while True:
            hops, parent = self._search(centre)
            if hops.max() <= self._problem.depth:
                return parent
            if hops.max() == self._problem.n:
                return None
            if hops.max() > self._furthest_allowed:
                self._add_witness(hops)
            elif (paired := self._tree_with_partner(centre, hops)) is not None:
                return paired
            self._furthest[centre] = self._furthest_allowed + 1
            candidates = self._candidates()
            if not candidates.size:
                return None
            centre = int(candidates[0])

    def _tree_with_partner(self, centre: int, hops: Indices) -> Indices | None:
        partners = np.flatnonzero((hops == 1) & (self._misses & self._misses[centre] == 0))
        while (partners := partners[self._furthest[partners] <= self._furthest_allowed]).size:
            hops, parent = self._search(centre, int(partners[self._spread[partners].argmin()]))
            if hops.max() <= self._problem.depth:
                return parent
            from_witness = self._add_witness(hops)
            partners = partners[from_witness[partners] <= self._problem.depth]
        return None

    def _candidates(self) -> Indices:
        """The nodes that no witness rules out, the most promising first."""
        possible = self._furthest <= self._furthest_allowed
        nodes = np.flatnonzero(possible).astype(np.int32)
        nodes = nodes[np.lexsort((self._spread[nodes], self._furthest[nodes]))]
        if not self._problem.two_centres:
            return nodes
        flags = np.where(possible, self._misses, _ALL_FLAGS)
        lonely = self._links.first_with_partner(nodes, flags)
        self._furthest[nodes[:lonely]] = self._furthest_allowed + 1
        return nodes[lonely:]

    def _add_witness(self, from_centres: Indices) -> Indices:
        """Search from a deepest node. The outermost of them rules out the most."""
        deepest = np.flatnonzero(from_centres == from_centres.max())
        witness = deepest[0]
        if (points := self._costs.points) is not None:
            offsets = points[deepest, None] - points[from_centres == 0]
            witness = deepest[np.square(offsets).sum(axis=2).min(axis=1).argmax()]
        hops, _ = self._search(int(witness))
        np.maximum(self._furthest, hops, out=self._furthest)
        self._spread += np.square(hops, dtype=float)
        flag = np.uint64(1 << self._witnesses % _FLAG_BITS)
        self._misses &= ~flag
        self._misses[hops > self._problem.depth] |= flag
        self._witnesses += 1
        return hops

    def _search(self, *centres: int) -> tuple[Indices, Indices]:
        if self._searches_left <= 0:
            raise UndecidedError
        self._searches_left -= 1
        return self._links.breadth_first(centres)
