"""Branch and bound over cases: raises a run's lower bound towards the W of its best tree."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mpbh._core.allowance import Allowance
from mpbh.arrays import Indices
from mpbh.bounds.branching import only_tree, split_by_parent
from mpbh.bounds.cases import Case, flat_case, layered_case
from mpbh.bounds.narrowing import narrowed
from mpbh.bounds.neighbourhood import NEIGHBOURS, neighbourhood_bound
from mpbh.search import OPTIMAL_GAP, Run

STEPS_PER_SECOND = 2.5e8  # nominal, so that a budget means the same work on every machine
# Forecasts of work, in steps. They keep the proof from starting what it cannot finish.
_TO_BUILD_A_GRAPH, _TO_BUILD_A_CHOICE = 30_000, 100
_FLAT_PER_CHOICE = 300
_NODES_IN_CACHE = 250

_MOST_CHOICES = 2_000_000  # about 700 MB
# An ascent whose sets grow more slowly takes longer and bounds better. On small cases each round
# has another pace, so that it drops other links than the last.
_FINE_GROWTHS, _COARSE_GROWTHS = (1.1, 1.25, 1.05, 1.5), (1.5, 2.0, 4.0)
_MOST_CHOICES_FOR_FINE = 6000
# Shares of the choices, which say whether another round is worth while.
_MUCH_DROPPED_FLAT, _MUCH_DROPPED, _LITTLE_DROPPED = 0.3, 0.1, 0.02
_IDLE_ROUNDS = 3
# A case goes to the solver once it is this small, or its bound this near the limit.
_FEW_CHOICES, _NARROW_GAP = 1200, 0.007
_WIDE_GAP = 0.08  # more than dual ascent leaves, so the best tree is to blame
_LOOSE_GAP = 0.02  # what the hop bound may cost and still hardly bind

# Offers the case's best tree if that lies below the limit, and returns a bound for the case.
Solver = Callable[[Case, float], float]


class Proof:
    """A case that dual ascent leaves open goes to the solver or, without one, is split further."""

    def __init__(self, run: Run, steps: float = math.inf, solver: Solver | None = None) -> None:
        self._run = run
        self._problem = run.problem
        self._allowance = Allowance(steps, lambda: run.stopped)
        self._solver = solver
        self._open: list[tuple[float, int, Case]] = []
        self._serial = itertools.count()
        self._growths = itertools.cycle(_FINE_GROWTHS)

    def pursue(self) -> None:
        """Go on until the run's tree is proven optimal, or time, steps or memory run out."""
        with self._allowance:
            edges = self._useful_edges()
            if edges is None:
                return
            choices = edges.size * self._problem.depth
            if not self._affords(choices, self._ascent_steps(choices, _COARSE_GROWTHS[-1])):
                return
            self._add(layered_case(self._problem, edges, self._run.lower_bound))
            while self._open and self._advance(heapq.heappop(self._open)[-1]):
                self._report()

    def _useful_edges(self) -> Indices | None:
        """The edges that a better tree may have, whatever its hops; None if the proof is over."""
        run, n = self._run, self._problem.n
        ascent = _FLAT_PER_CHOICE * NEIGHBOURS * n * max(1, math.log2(n / _NODES_IN_CACHE))
        if not self._affords(NEIGHBOURS * n, ascent):
            return None
        bound, counted = neighbourhood_bound(self._problem, self._allowance)
        run.raise_lower_bound(bound)
        if run.proven_optimal or not self._affords(n * n // 10, 0):
            return None
        edges = np.array(np.triu_indices(n, 1), np.int32)
        costs = self._problem.costs.between(*edges)
        beyond = np.maximum(costs - counted[edges], 0).sum(axis=0)
        edges = edges.compress(bound + beyond < run.power, axis=1)
        for root in itertools.cycle(range(n)):
            if not self._affords(edges.size, _FLAT_PER_CHOICE * edges.size):
                return None
            before, case = edges.size, self._narrowed(flat_case(self._problem, edges, root))
            self._report(case.bound)
            edges = case.edges()
            if run.proven_optimal or edges.size > (1 - _MUCH_DROPPED_FLAT) * before:
                break
        if self._solver is not None and not run.proven_optimal and self._hardly_binds(case):
            self._report(self._solver(case, self._limit(case)))
        return None if run.proven_optimal else edges

    def _hardly_binds(self, flat: Case) -> bool:
        """Whether to try without the hop bound first, which spares a case for each centre."""
        run = self._run
        assert run.parent is not None
        gap = 1 - run.lower_bound / run.power
        if self._problem.centred_tree(run.parent).level.max() == self._problem.depth:
            return gap < _LOOSE_GAP
        return gap < _WIDE_GAP or flat.choices <= _FEW_CHOICES

    def _advance(self, case: Case) -> bool:
        """Close the case, or put narrower ones in its place. False if that cannot be done."""
        if case.bound >= self._limit(case):
            return True
        if not self._affords(case.choices, 0):
            return False
        before, case = case.choices, self._narrowed(case)
        limit, dropped = self._limit(case), 1 - case.choices / before
        gap = 1 - case.bound / limit if case.choices > _FEW_CHOICES else 0
        if case.bound >= limit or dropped > _MUCH_DROPPED:
            self._add(case)
        elif gap > _WIDE_GAP:
            self._split_by_power(case)
        elif len(case.centres) > 1:
            for centres in np.array_split(case.centres, 2):
                self._add(replace(case, centres=centres))
        elif case.idle < _IDLE_ROUNDS:
            self._add(replace(case, idle=0 if dropped > _LITTLE_DROPPED else case.idle + 1))
        elif gap > _NARROW_GAP:
            self._split_by_power(case)
        elif self._solver is None:
            self._split_by_parent(case)
        else:
            return self._solve(case, self._solver)
        return True

    def _split_by_power(self, case: Case) -> None:
        """The best tree may be far from optimal. Under a lower ceiling far fewer links remain."""
        middle = (case.bound + self._limit(case)) / 2
        self._add(replace(case, ceiling=middle, idle=0))
        self._add(replace(case, bound=middle))

    def _split_by_parent(self, case: Case) -> None:
        halves = split_by_parent(case)
        for half in halves:
            self._add(half)
        if not halves and (parent := only_tree(case)) is not None:
            self._run.offer_parent(parent)

    def _solve(self, case: Case, solver: Solver) -> bool:
        """A far better tree can leave the case open by rounding. It is then solved once more."""
        power = self._run.power
        case = replace(case, bound=solver(case, self._limit(case)))
        self._add(case)
        self._report()
        return case.bound >= self._limit(case) or self._run.power < power

    def _narrowed(self, case: Case) -> Case:
        """One ascent, at the slowest pace that is sure to end in time."""
        growths: tuple[float, ...] = _COARSE_GROWTHS
        if case.depth and case.choices <= _MOST_CHOICES_FOR_FINE:
            growths = next(self._growths), *growths
        for growth in growths:
            if 2 * self._ascent_steps(case.choices, growth) < self._steps_left:
                break
        return narrowed(case, self._limit(case), growth, self._allowance)

    def _ascent_steps(self, choices: int, growth: float) -> float:
        """A forecast for a layered case, fitted to uniform points."""
        return self._problem.n * choices * (3 + 6.5 / math.log(growth))

    def _limit(self, case: Case) -> float:
        return min(case.ceiling, self._cutoff)

    @property
    def _cutoff(self) -> float:
        """To have no tree below this W proves the run's tree optimal."""
        return self._run.power * (1 - OPTIMAL_GAP / 10)

    def _add(self, case: Case) -> None:
        if case.bound < self._limit(case):
            heapq.heappush(self._open, (case.bound, next(self._serial), case))

    def _report(self, in_hand: float = math.inf) -> None:
        """Every tree below the cutoff is in an open case, or in one whose bound is `in_hand`."""
        waiting = self._open[0][0] if self._open else math.inf
        self._run.raise_lower_bound(min(self._cutoff, waiting, in_hand))

    def _affords(self, choices: int, further_steps: float) -> bool:
        """Book the building of a graph, which cannot be interrupted, if the whole task fits."""
        building = _TO_BUILD_A_GRAPH + _TO_BUILD_A_CHOICE * choices
        if choices > _MOST_CHOICES or building + further_steps > self._steps_left:
            return False
        self._allowance.spend(building)
        return True

    @property
    def _steps_left(self) -> float:
        budget = self._allowance.limit - self._allowance.spent
        return min(budget, self._run.seconds_left * STEPS_PER_SECOND)
