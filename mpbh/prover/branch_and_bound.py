"""Branch and bound over subproblems: raises a run's lower bound towards the W of its best tree."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mpbh._core.support.budget import WorkBudget
from mpbh.arrays import Indices
from mpbh.prover import parameters
from mpbh.prover.branching import only_tree, split_by_parent
from mpbh.prover.fixing import fix_by_reduced_costs
from mpbh.prover.neighbourhood import neighbourhood_bound
from mpbh.prover.subproblem import Subproblem, flat_subproblem, layered_subproblem
from mpbh.search import OPTIMAL_GAP, Run

# Offers the subproblem's best tree if that lies below the limit, and returns a bound for it.
Solver = Callable[[Subproblem, float], float]


class BranchAndBound:
    """What dual ascent leaves open goes to the solver or, without one, is split further."""

    def __init__(self, run: Run, steps: float = math.inf, solver: Solver | None = None) -> None:
        self._run = run
        self._problem = run.problem
        self._budget = WorkBudget(steps, lambda: run.stopped)
        self._solver = solver
        self._open: list[tuple[float, int, Subproblem]] = []
        self._serial = itertools.count()
        self._growths = itertools.cycle(parameters.FINE_GROWTHS)

    def pursue(self) -> None:
        """Go on until the run's tree is proven optimal, or time, steps or memory run out."""
        with self._budget:
            edges = self._useful_edges()
            if edges is None:
                return
            choices = edges.size * self._problem.depth
            if not self._affords(
                choices, self._ascent_steps(choices, parameters.COARSE_GROWTHS[-1])
            ):
                return
            self._add(layered_subproblem(self._problem, edges, self._run.lower_bound))
            while self._open and self._advance(heapq.heappop(self._open)[-1]):
                self._report()

    def _useful_edges(self) -> Indices | None:
        """The edges that a better tree may have, whatever its hops; None if the proof is over."""
        run, n = self._run, self._problem.n
        ascent = (
            parameters.FLAT_PER_CHOICE
            * parameters.NEIGHBOURS
            * n
            * max(1, math.log2(n / parameters.NODES_IN_CACHE))
        )
        if not self._affords(parameters.NEIGHBOURS * n, ascent):
            return None
        bound, counted = neighbourhood_bound(self._problem, self._budget)
        run.raise_lower_bound(bound)
        if run.proven_optimal or not self._affords(n * n // 10, 0):
            return None
        edges = np.array(np.triu_indices(n, 1), np.int32)
        costs = self._problem.costs.between(*edges)
        beyond = np.maximum(costs - counted[edges], 0).sum(axis=0)
        edges = edges.compress(bound + beyond < run.power, axis=1)
        for turn in itertools.count():
            if not self._affords(edges.size, parameters.FLAT_PER_CHOICE * edges.size):
                return None
            before, subproblem = (
                edges.size,
                self._tightened(flat_subproblem(self._problem, edges, turn)),
            )
            self._report(subproblem.bound)
            edges = subproblem.edges()
            if run.proven_optimal or edges.size > (1 - parameters.MUCH_DROPPED_FLAT) * before:
                break
        if self._solver is not None and not run.proven_optimal and self._hardly_binds(subproblem):
            self._report(self._solver(subproblem, self._limit(subproblem)))
        return None if run.proven_optimal else edges

    def _hardly_binds(self, flat: Subproblem) -> bool:
        """Whether to try without the hop bound first, which spares a subproblem for each centre."""
        run = self._run
        assert run.parent is not None
        gap = 1 - run.lower_bound / run.power
        if self._problem.centred_tree(run.parent).level.max() == self._problem.depth:
            return gap < parameters.LOOSE_GAP
        return gap < parameters.WIDE_GAP or flat.choices <= parameters.FEW_CHOICES

    def _advance(self, subproblem: Subproblem) -> bool:
        """Close the subproblem, or put narrower ones in its place. False if that cannot be done."""
        if subproblem.bound >= self._limit(subproblem):
            return True
        if not self._affords(subproblem.choices, 0):
            return False
        before, subproblem = subproblem.choices, self._tightened(subproblem)
        limit, dropped = self._limit(subproblem), 1 - subproblem.choices / before
        gap = 1 - subproblem.bound / limit if subproblem.choices > parameters.FEW_CHOICES else 0
        if subproblem.bound >= limit or dropped > parameters.MUCH_DROPPED:
            self._add(subproblem)
        elif gap > parameters.WIDE_GAP:
            self._split_by_power(subproblem)
        elif len(subproblem.centres) > 1:
            for centres in np.array_split(subproblem.centres, 2):
                self._add(replace(subproblem, centres=centres))
        elif subproblem.idle < parameters.IDLE_ROUNDS:
            self._add(
                replace(
                    subproblem,
                    idle=0 if dropped > parameters.LITTLE_DROPPED else subproblem.idle + 1,
                )
            )
        elif gap > parameters.NARROW_GAP:
            self._split_by_power(subproblem)
        elif self._solver is None:
            self._split_by_parent(subproblem)
        else:
            return self._solve(subproblem, self._solver)
        return True

    def _split_by_power(self, subproblem: Subproblem) -> None:
        """The best tree may be far from optimal. Under a lower ceiling far fewer links remain."""
        middle = (subproblem.bound + self._limit(subproblem)) / 2
        self._add(replace(subproblem, ceiling=middle, idle=0))
        self._add(replace(subproblem, bound=middle))

    def _split_by_parent(self, subproblem: Subproblem) -> None:
        halves = split_by_parent(subproblem)
        for half in halves:
            self._add(half)
        if not halves and (parent := only_tree(subproblem)) is not None:
            self._run.offer_parent(parent)

    def _solve(self, subproblem: Subproblem, solver: Solver) -> bool:
        """A far better tree can leave it open by rounding. It is then solved once more."""
        power = self._run.power
        subproblem = replace(subproblem, bound=solver(subproblem, self._limit(subproblem)))
        self._add(subproblem)
        self._report()
        return subproblem.bound >= self._limit(subproblem) or self._run.power < power

    def _tightened(self, subproblem: Subproblem) -> Subproblem:
        """One ascent, at the slowest pace that is sure to end in time."""
        growths: tuple[float, ...] = parameters.COARSE_GROWTHS
        if subproblem.depth and subproblem.choices <= parameters.MOST_CHOICES_FOR_FINE:
            growths = next(self._growths), *growths
        for growth in growths:
            if 2 * self._ascent_steps(subproblem.choices, growth) < self._steps_left:
                break
        return fix_by_reduced_costs(subproblem, self._limit(subproblem), growth, self._budget)

    def _ascent_steps(self, choices: int, growth: float) -> float:
        """A forecast for a layered subproblem, fitted to uniform points."""
        return self._problem.n * choices * (3 + 6.5 / math.log(growth))

    def _limit(self, subproblem: Subproblem) -> float:
        return min(subproblem.ceiling, self._cutoff)

    @property
    def _cutoff(self) -> float:
        """To have no tree below this W proves the run's tree optimal."""
        return self._run.power * (1 - OPTIMAL_GAP / 10)

    def _add(self, subproblem: Subproblem) -> None:
        if subproblem.bound < self._limit(subproblem):
            heapq.heappush(self._open, (subproblem.bound, next(self._serial), subproblem))

    def _report(self, in_hand: float = math.inf) -> None:
        """Each tree below the cutoff is in an open subproblem, or in one bounded by `in_hand`."""
        waiting = self._open[0][0] if self._open else math.inf
        self._run.raise_lower_bound(min(self._cutoff, waiting, in_hand))

    def _affords(self, choices: int, further_steps: float) -> bool:
        """Book the building of a graph, which cannot be interrupted, if the whole task fits."""
        building = parameters.TO_BUILD_A_GRAPH + parameters.TO_BUILD_A_CHOICE * choices
        if choices > parameters.MOST_CHOICES or building + further_steps > self._steps_left:
            return False
        self._budget.spend(building)
        return True

    @property
    def _steps_left(self) -> float:
        budget = self._budget.limit - self._budget.spent
        return min(budget, self._run.seconds_left * parameters.STEPS_PER_SECOND)
