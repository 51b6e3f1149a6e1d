"""Nested samples of a network, and the depth that a tree over each of them may use."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mpbh._core.model import shape
from mpbh._core.search.coarse.matrix_sampling import MatrixSample
from mpbh._core.search.coarse.sampling import Sample
from mpbh._core.support.budget import WorkBudget
from mpbh.model.problem import Problem
from mpbh.search.parameters import SearchParameters
from mpbh.support.arrays import Floats, Indices

_GRID = 160  # candidate sizes for a layer
_MOST_LAYERS = 32


class Hierarchy:
    """Each sample includes the smaller ones, and is named by its size; n names the whole network.

    Nodes are numbered by `search_order` here.
    """

    def __init__(
        self,
        problem: Problem,
        centres: list[int],
        needed: int,
        parameters: SearchParameters,
        budget: WorkBudget,
    ) -> None:
        """The depth `needed` is used, as far as the bound allows, even if it does not seem useful.

        With too little budget, there are only small samples.
        """
        self._problem, self._parameters, n = problem, parameters, problem.n
        self.order = search_order(problem)
        self.centres = np.flatnonzero(np.isin(self.order, centres))
        self._sample = (
            MatrixSample(problem.costs, self.centres.tolist())
            if problem.kdtree is None
            else Sample(problem.kdtree, self.centres.tolist())
        )
        if problem.depth > 1:
            with budget:
                self._sample.grow(n // 2, budget)
        squared_radii = covering_cost = self._sample.covering_radii()
        if problem.kdtree is not None:
            covering_cost = squared_radii ** (problem.costs.exponent / 2)
        useful = max(needed, parameters.always_useful_depth, _hops_across(squared_radii, n))
        self._depth = min(problem.depth, useful)
        self._layers = _layer_sizes(covering_cost, n, len(centres), min(self._depth, _MOST_LAYERS))

    def layered_tree(self, budget: WorkBudget) -> Indices:
        """A fair tree without any search: each layer hangs on the nodes before it."""
        return self._hung(self._layers, budget)

    def useful(self, sizes: Sequence[int]) -> list[int]:
        """The samples among these that leave something to search for, and the whole network."""
        there = sorted({min(size, self._sample.size) for size in sizes})
        least = len(self.centres) + 3
        return [*(m for m in there if m > least and self.depth_of(m) > 1), self._problem.n]

    def depth_of(self, size: int) -> int:
        """The rest is left for the other nodes, by the share of the layers that they fill."""
        layers = np.maximum.accumulate(np.log(self._layers) + 1e-9 * np.arange(len(self._layers)))
        share = np.interp(math.log(size), layers, np.linspace(0, 1, len(layers)))
        return min(int(self._depth * share + self._parameters.depth_rounding), self._depth)

    def nodes_of(self, size: int) -> Indices:
        if size == self._problem.n:
            return np.arange(size, dtype=np.int32)
        return np.flatnonzero(self._sample.rank() < size).astype(np.int32)

    def extended(self, parent: Indices, sizes: Sequence[int], budget: WorkBudget) -> Indices:
        """A tree over the first of these samples, grown layer by layer to span the last."""
        if len(sizes) == 1:
            return parent
        nodes, grown_nodes = self.nodes_of(sizes[0]), self.nodes_of(sizes[-1])
        layers = (size for size in self._layers if sizes[0] < size < sizes[-1])
        grown = self._hung(sorted({*sizes, *layers}), budget)
        grown[nodes] = np.where(parent < 0, -1, nodes[parent])
        if self._problem.two_centres:
            second = nodes[shape.second_centre(parent, np.zeros(len(parent), bool))]
            first, grown[second] = grown[second], -1
        # A node that would lie too deep takes its grandparent, which has been moved up already.
        depths = shape.depths(grown)
        for depth in range(self.depth_of(sizes[-1]) + 1, depths.max() + 1):
            too_deep = np.flatnonzero(depths == depth)
            grown[too_deep] = grown[grown[too_deep]]
        if self._problem.two_centres:
            grown[second] = first
        return _renumbered(grown[grown_nodes], grown_nodes, len(grown))

    def in_search_order(self, parent: Indices) -> Indices:
        """A tree over the network, with the numbers used here."""
        return _renumbered(parent[self.order], self.order, len(self.order))

    def in_file_order(self, parent: Indices) -> Indices:
        """A tree over the network, with the network's own numbers."""
        result = np.empty_like(parent)
        result[self.order] = np.where(parent < 0, -1, self.order[parent])
        return result

    def _hung(self, sizes: Sequence[int], budget: WorkBudget) -> Indices:
        """The nodes of each sample but the first under the nearest of the sample before.

        Once the budget is spent, their parents are only close.
        """
        n = self._problem.n
        parent = np.full(n, -1, np.int32)
        for start, stop in pairwise(sizes):
            # Nodes that were never sampled have the rank n.
            self._sample.hang_layer(parent, start, stop + (stop == n), budget)
        return parent


def search_order(problem: Problem) -> Indices:
    """Points are put in spatial order, which keeps close nodes close in memory."""
    if problem.kdtree is None:
        return np.arange(problem.n, dtype=np.int32)
    return problem.kdtree.spatial_order()


def _renumbered(parent: Indices, nodes: Indices, n: int) -> Indices:
    """Each parent's place among `nodes`; the root's -1 stays."""
    place = np.full(n + 1, -1, np.int32)
    place[nodes] = np.arange(len(nodes))
    renumbered: Indices = place[parent]
    return renumbered


def _hops_across(squared_radii: Floats, n: int) -> int:
    """Enough short hops to cross the network. A matrix's costs stand in for squared lengths."""
    spacing = squared_radii[squared_radii > 0]
    if len(spacing) < 2:
        return n
    return int(min(n, math.sqrt(float(spacing[0]) / float(spacing[-1]))))


def _layer_sizes(covering_cost: Floats, n: int, centres: int, levels: int) -> list[int]:
    """The sizes that make the cheapest tree if each node links to the layer before its own.

    `covering_cost[m - 1]` is the cost of such a link to a layer of m nodes. Sizes below the number
    of centres stand for the trunks near them, which a good tree crosses in several hops.
    """
    trunk = min(0.35 * max(levels - 2.5, 0), 0.45 * math.log(n / centres))
    grid = np.geomspace(centres * math.exp(-trunk), len(covering_cost), _GRID)
    link = np.interp(np.maximum(grid, centres), np.arange(1, len(covering_cost) + 1), covering_cost)
    link /= np.minimum(grid / centres, 1)
    step = (grid - grid[:, None]) * link[:, None]
    step[np.tril_indices(_GRID, -1)] = np.inf
    cheapest, choices = step[0], []
    for _ in range(levels - 2):
        totals = cheapest[:, None] + step
        choices.append(totals.argmin(axis=0))
        cheapest = totals.min(axis=0)
    path = [int((cheapest + (n - grid) * link).argmin())] if levels > 1 else []
    for choice in reversed(choices):
        path.append(int(choice[path[-1]]))
    return [centres, *(max(centres, round(grid[place])) for place in reversed(path)), n]
