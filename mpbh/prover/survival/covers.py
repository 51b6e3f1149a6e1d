"""Survival as a covering problem, with a variable x(v, p) for "node v has power p or more".

Minimise the least powers plus the sum of each variable times its step in power, subject to

    chains   x(v, p) ≥ x(v, q) wherever p < q
    covers   the sum of x over a cover is at least 1; pyx/prover/covers.pyx finds those
    pairs    a cover of a node's routes within F hops must hold a second variable, since the node
             of the first may fail. A variable whose node cannot be failed counts twice.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from mpbh._core.model.costs import ListCosts
from mpbh._core.prover.covers import CoverSeparator
from mpbh._core.support.budget import WorkBudget
from mpbh._core.support.rng import Random
from mpbh.model.problem import Problem
from mpbh.model.routes import Routes
from mpbh.support.arrays import Floats, Indices

_LEAST_VIOLATION = 0.02
_STRIDE_OF_PAIRS = 1_000_003  # a prime, so that a round's pairs are spread over all failures


class Cut(NamedTuple):
    variables: Indices
    weights: Floats  # the weighted sum of the variables is at least 1


class Covering:
    """For the plans that use only these `edges`, and give each node its `least` power or more."""

    def __init__(self, problem: Problem, edges: Indices, least: Floats) -> None:
        self._problem, self.least, self._rng = problem, least, Random(0)
        n, costs = problem.n, problem.costs.at_both_ends(edges)
        ports = np.unique(np.stack([edges, costs], axis=-1)[costs > least[edges]], axis=0)
        self.node, self.power = ports[:, 0].astype(np.int32), ports[:, 1].copy()
        self._is_first = np.diff(self.node, prepend=-1) > 0
        self.costs = self.power - np.where(self._is_first, least[self.node], np.roll(self.power, 1))
        first = self.node.searchsorted(np.arange(n)).astype(np.int32)
        links = ListCosts(n, edges, costs, problem.is_leaf)
        self._separator = CoverSeparator(links, problem.gateways, least, first, self.power)
        self._targets = np.setdiff1d(np.arange(n, dtype=np.int32), problem.gateways)
        # By failure and node: the depth that is due, or n if none is.
        self._due = np.full((n, n), n, np.int32)
        for failed in np.flatnonzero(problem.may_fail).tolist():
            excused = problem.excused(failed)
            self._due[failed, self._targets] = problem.depth_after_failure
            self._due[failed, excused.nodes], self._due[failed, failed] = excused.depth, n
        self._pairs = np.argwhere(self._due < n).astype(np.int32)
        self._next_pair = 0

    def chain_rows(self) -> sparse.csr_array:
        upper = np.flatnonzero(~self._is_first)
        identity = sparse.eye_array(len(self.node), format="csr")
        return sparse.csr_array(identity[upper - 1] - identity[upper])

    def powers(self, values: Floats) -> Floats:
        """Each node's, with the variables rounded."""
        powers = self.least.copy()
        np.maximum.at(powers, self.node[values > 0.5], self.power[values > 0.5])
        return powers

    def violated(self, values: Floats, noise: float, tries: int, budget: WorkBudget) -> list[Cut]:
        """Some cuts that these values break, the deepest first. `noise` varies the search.

        For each node, it `tries` so many pairs of a failure and a node.
        """
        problem, n = self._problem, self._problem.n
        factor = np.array([self._rng.unit() for _ in range(n)])[self.node]
        rank = np.lexsort((self.power * factor, -(values * (1 - noise * factor)).round(6)))
        order, cuts = self.node[rank], []
        demands = self._without_failure(problem.depth_after_failure)
        for row, cover in self._separator.covers(values, order, demands, 2, budget):
            counts_once = self._due[self.node[cover], demands[row, 1]] == demands[row, 2]
            cuts.append(Cut(cover, np.where(counts_once, 0.5, 1)))
        # The failures take turns, since there are n² pairs.
        some = np.arange(min(len(self._pairs), tries * n)) + self._next_pair
        pairs = self._pairs[some * _STRIDE_OF_PAIRS % max(len(self._pairs), 1)]
        self._next_pair += len(some)
        demands = np.vstack([self._without_failure(problem.depth), self._with_failures(pairs)])
        return self._deepest(cuts + self._covers(values, order, demands, budget), values)

    def unmet(self, values: Floats, budget: WorkBudget) -> list[Cut]:
        """The cuts that the rounded values break. There are none only if those are a valid plan."""
        problem, whole = self._problem, values.round()
        routes = Routes(problem.costs, problem.kdtree, problem.gateways, self.powers(whole))
        demands = self._without_failure(problem.depth)
        if routes.depth.max() <= problem.depth:
            pairs = [(f, v) for f, harmed in problem.unsurvived(routes) for v in harmed.tolist()]
            demands = self._with_failures(np.array(pairs, np.int32).reshape(-1, 2))
        order = self.node[np.lexsort((self.power, -whole))]
        return self._deepest(self._covers(whole, order, demands, budget), whole)

    def rows(self, cuts: list[Cut]) -> sparse.csr_array:
        starts = np.cumsum([0, *(len(cut.variables) for cut in cuts)])
        variables, weights = (np.concatenate(parts) for parts in zip(*cuts, strict=True))
        return sparse.csr_array((weights, variables, starts), (len(cuts), len(self.node)))

    def _without_failure(self, due: int) -> Indices:
        same = np.ones_like(self._targets)
        return np.column_stack([-same, self._targets, due * same])

    def _with_failures(self, pairs: Indices) -> Indices:
        return np.column_stack([pairs, self._due[tuple(pairs.T)]])

    def _covers(
        self, values: Floats, order: Indices, demands: Indices, budget: WorkBudget
    ) -> list[Cut]:
        found = self._separator.covers(values, order, demands, 1 - _LEAST_VIOLATION, budget)
        return [Cut(cover, np.ones(len(cover))) for _, cover in found]

    def _deepest(self, cuts: list[Cut], values: Floats) -> list[Cut]:
        depths = {}
        for cut in cuts:
            if (violation := 1 - cut.weights @ values[cut.variables]) > _LEAST_VIOLATION:
                depth = violation / max(float(np.linalg.norm(cut.weights)), 0.1)
                depths[cut.variables.tobytes(), cut.weights.tobytes()] = depth, cut
        ranked = sorted(depths.values(), key=lambda entry: -entry[0])
        return [cut for _, cut in ranked[: self._problem.n]]
