"""One network to anneal, the whole or a sample, and the trees that a search there starts from."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mpbh._core import shape
from mpbh._core.allowance import Allowance
from mpbh._core.fitting import fitted
from mpbh._core.nearest import Nearest
from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import Crew, Worker
from mpbh.arrays import Indices
from mpbh.feasibility import breadth_first
from mpbh.problem import Problem

_CENTRE_TRIES = 6
_MOST_NODES_FOR_RANDOM_STARTS = 3000


class Trust(NamedTuple):
    """How much of its guides a stage spares."""

    warmth: float  # the first heat, in mean node powers
    random_starts: float  # their share among further starts


LITTLE_TRUST, SOME_TRUST, MUCH_TRUST = Trust(1.8, 0.8), Trust(1.2, 0.25), Trust(0.3, 0.0)


class Stage:
    """`offer` receives good trees. `fallback` is a valid tree, needed only if links are missing."""

    def __init__(
        self, problem: Problem, offer: Callable[[SearchTree], object], fallback: Indices | None
    ) -> None:
        self.problem = problem
        self.offer = offer
        # Short lists lose a little W, but take half the memory and the set-up.
        self.nearest = Nearest(problem.n, min(24 if problem.n <= 300_000 else 12, problem.n - 1))
        self.trust = LITTLE_TRUST
        self._fallback = fallback
        self._guided: list[SearchTree] = []

    def prepare(self, crew: Crew, spare_seconds: float = 0.0) -> bool:
        """Find the neighbours and equip the crew. False if that leaves no `spare_seconds`."""
        costs, index, run = self.problem.costs, self.problem.kdtree, crew.run

        def too_late() -> bool:
            return run.stopped or run.seconds_left < spare_seconds

        def fill(worker: Worker) -> None:
            with Allowance(math.inf, too_late) as allowance:
                self.nearest.fill(costs, index, worker.number, len(crew), allowance)

        crew.each(fill)
        if too_late():
            return False
        crew.equip(self.nearest)
        return True

    @property
    def allows_random_starts(self) -> bool:
        return self.problem.n <= _MOST_NODES_FOR_RANDOM_STARTS

    def follow(self, guides: list[Indices], trust: Trust) -> None:
        """Start from these trees, best first, which may use links that are missing."""
        self.trust = trust
        self._guided = [self._bent_to_links(guide) for guide in guides]

    def first_start(self, worker: Worker) -> SearchTree:
        return self._guided[0].copy() if self._guided else self._random_start(worker)

    def further_start(self, worker: Worker) -> SearchTree:
        afresh = self.allows_random_starts and worker.rng.unit() < self.trust.random_starts
        if afresh or not self._guided:
            return self._random_start(worker)
        return self._guided[worker.rng.below(len(self._guided))].copy()

    def loaded(self, parent: Indices) -> SearchTree:
        tree = self.problem.search_tree()
        tree.load(parent)
        return tree

    def _bent_to_links(self, guide: Indices) -> SearchTree:
        if self.problem.complete or math.isfinite(self.problem.costs.power(guide)):
            return self.loaded(guide)
        centres = self._centres_of(guide)
        hops, shortest = breadth_first(self.problem, centres)
        if not self._spans(hops, centres):
            assert self._fallback is not None
            hops, shortest = breadth_first(self.problem, self._centres_of(self._fallback))
        split = guide.copy()
        split[centres] = -1
        # Only the centres of the breadth-first tree may stay on level 0.
        wished = np.maximum(shape.depths(split), 1)
        return self.loaded(fitted(self.problem.costs, self.nearest, guide, wished, hops, shortest))

    def _random_start(self, worker: Worker) -> SearchTree:
        if self.problem.complete:
            tree = self.problem.search_tree()
            worker.annealer.take(tree)
            worker.annealer.scatter(*self._random_centres(worker))
            return tree
        for _ in range(_CENTRE_TRIES):
            centres = self._random_centres(worker)
            hops, shortest = breadth_first(self.problem, centres)
            if self._spans(hops, centres):
                return self.loaded(shortest)
        assert self._fallback is not None
        return self.loaded(self._fallback)

    def _centres_of(self, parent: Indices) -> list[int]:
        root = int(parent.argmin())
        return [root, shape.tallest_branch(parent)] if self.problem.two_centres else [root]

    def _spans(self, hops: Indices, centres: list[int]) -> bool:
        """Whether these are linked centres with every node close enough."""
        ends = np.array(centres, np.int32)
        linked = math.isfinite(self.problem.costs.between(ends[:1], ends[-1:])[0])
        return linked and hops.max() <= self.problem.depth

    def _random_centres(self, worker: Worker) -> list[int]:
        if self.problem.gateway is not None:
            return [self.problem.gateway]
        candidates = min(self.problem.n, max(12, self.problem.n // 10))
        first = int(self._most_central_first[int(candidates * worker.rng.unit() ** 2)])
        if not self.problem.two_centres:
            return [first]
        # Under a tight bound the two may belong in different clusters.
        remote = int(self._most_central_first[int(self.problem.n * worker.rng.unit() ** 2)])
        if remote != first and worker.rng.below(2):
            return [first, remote]
        near = self.nearest.of(first)[:12]
        return [first, near[int(len(near) * worker.rng.unit() ** 2)]]

    @cached_property
    def _most_central_first(self) -> Indices:
        points, matrix = self.problem.costs.points, self.problem.costs.matrix
        if points is not None:
            middle = (points.mean(axis=0) + np.ptp(points, axis=0) / 2 + points.min(axis=0)) / 2
            remoteness = ((points - middle) ** 2).sum(axis=1)
        else:
            assert matrix is not None
            columns = matrix[:, :: max(1, len(matrix) // 64)]
            remoteness = np.minimum(columns, self.problem.instance._longest_link * 2).sum(axis=1)
        return np.argsort(remoteness, kind="stable").astype(np.int32)
