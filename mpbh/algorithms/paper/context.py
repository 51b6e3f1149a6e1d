"""What the paper's methods share: one run's sorted links, its tree builder and its way to stop."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from mpbh._core.model.breadth_first import BreadthFirstSearch
from mpbh._core.paper.growth import Grower
from mpbh._core.paper.sorted_neighbours import SortedNeighbours
from mpbh._core.search.tree.search_tree import SearchTree
from mpbh._core.support.budget import WorkBudget
from mpbh.algorithms.base import Algorithm
from mpbh.model.problem import Feature
from mpbh.solving.state import Run
from mpbh.support.arrays import Indices


class SearchContext:
    """Once the run is over, `offer` and the core's loops raise, so no method has to ask."""

    def __init__(self, run: Run, budget: WorkBudget) -> None:
        assert run.fallback is not None
        self.run, self.problem, self.rng = run, run.problem, run.rng
        self._budget = budget
        self.neighbours = SortedNeighbours(self.problem.costs, budget)
        search = (
            None
            if self.problem.complete
            else BreadthFirstSearch(self.problem.costs, self.problem.kdtree)
        )
        centres = (self.loaded(run.fallback).levels() == 0).nonzero()[0]
        self.grower = Grower(self.neighbours, search, tuple(centres.tolist()))

    def loaded(self, parent: Indices) -> SearchTree:
        tree = self.problem.search_tree()
        tree.load(parent)
        return tree

    def offer(self, tree: SearchTree) -> bool:
        """Keep the tree if it beats the best so far, and say whether it did."""
        self.run.evaluations += 1 + self.neighbours.take_evaluations()
        improved = self.run.offer(tree)
        self.check_stop_rules()
        return improved

    def check_stop_rules(self) -> None:
        if self.run.power == 0:  # nothing is lower, and GLS and ACO divide by W
            self.run.stop("optimal")
        self._budget.spend(0)


@dataclass(frozen=True)
class PaperMethod(Algorithm):
    # Memory grows with n², and the constructions that try every centre take n³ steps.
    _max_nodes: ClassVar[int | None] = 2000
    _supports: ClassVar[Feature] = Feature(0)
    _is_finished: ClassVar[bool] = False  # researchers compare these methods as published

    def _search(self, run: Run) -> None:
        with WorkBudget(math.inf, lambda: run.stopped) as budget:
            context = SearchContext(run, budget)
            context.check_stop_rules()
            self._work(context)

    @abstractmethod
    def _work(self, context: SearchContext) -> None:
        """Offer trees to the context."""
