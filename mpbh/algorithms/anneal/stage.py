"""One network to anneal, the whole or a sample, and the trees that a search there starts from."""

import math
from collections.abc import Callable
from functools import cached_property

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


class Stage:
    """`offer` receives good trees. `fallback` is a valid tree, needed only if links are missing."""

    def __init__(
        self,
        problem: Problem,
        offer: Callable[[SearchTree], object],
        fallback: Indices | None,
        neighbours: int,
    ) -> None:
        self.problem = problem
        self.offer = offer
        self.nearest = Nearest(problem.n, min(neighbours, problem.n - 1))
        self._fallback = fallback

    def prepare(self, crew: Crew) -> bool:
        """Find the neighbours and hand them to the crew. False if the run stopped first."""
        costs, index, run = self.problem.costs, self.problem.kdtree, crew.run

        def fill(worker: Worker) -> None:
            with Allowance(math.inf, lambda: run.stopped) as allowance:
                self.nearest.fill(costs, index, worker.number, len(crew), allowance)

        crew.each(fill)
        if not run.stopped:
            crew.equip(self.nearest)
        return not run.stopped

    def loaded(self, parent: Indices) -> SearchTree:
        tree = self.problem.search_tree()
        tree.load(parent)
        return tree

    def guided_start(self, guide: Indices) -> SearchTree:
        """The guide, bent to the links that exist."""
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

    def random_start(self, worker: Worker) -> SearchTree:
        if self.problem.complete:
            tree = self.problem.search_tree()
            worker.annealer.take(tree)
            worker.annealer.scatter(self._random_centre(worker))
            return tree
        for _ in range(_CENTRE_TRIES):
            centres = [self._random_centre(worker)]
            if self.problem.two_centres:
                near = self.nearest.of(centres[0])
                centres.append(near[int(len(near) * worker.rng.unit() ** 2)])
            hops, shortest = breadth_first(self.problem, centres)
            if self._spans(hops, centres):
                return self.loaded(shortest)
        assert self._fallback is not None
        return self.loaded(self._fallback)

    def _centres_of(self, parent: Indices) -> list[int]:
        root = int(parent.argmin())
        return [root, shape.tallest_branch(parent)] if self.problem.two_centres else [root]

    def _spans(self, hops: Indices, centres: list[int]) -> bool:
        """Whether these are distinct, linked centres with every node close enough."""
        ends = np.array(centres, np.int32)
        linked = math.isfinite(self.problem.costs.between(ends[:1], ends[-1:])[0])
        return linked and len(set(centres)) == len(centres) and hops.max() <= self.problem.depth

    def _random_centre(self, worker: Worker) -> int:
        if self.problem.gateway is not None:
            return self.problem.gateway
        candidates = min(self.problem.n, max(12, self.problem.n // 10))
        return int(self._most_central_first[int(candidates * worker.rng.unit() ** 2)])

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
