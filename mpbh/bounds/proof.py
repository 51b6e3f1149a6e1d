"""Branch and bound over cases: raises a run's lower bound towards the W of its best tree."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mpbh._core.allowance import Allowance
from mpbh.arrays import Indices
from mpbh.bounds.cases import Case, flat_case, layered_case
from mpbh.bounds.narrowing import narrowed
from mpbh.bounds.neighbourhood import neighbourhood_bound
from mpbh.search import OPTIMAL_GAP, Run

STEPS_PER_SECOND = 4e8  # nominal, so that a budget means the same work on every machine
# Forecasts of work, in steps. They keep the proof from starting what it cannot finish.
_TO_BUILD_A_CHOICE = 150
_FLAT_PER_NODE = 12_000
_LAYERED_PER_NODE_AND_CHOICE = 20

_MOST_NODES = 1000
_MOST_CHOICES = 2_000_000  # about 700 MB
# Each round grows its sets at another pace, so that it drops other links than the last.
_GROWTHS = 1.5, 1.1, 1.25, 1.05
_WORTH_ANOTHER_ROUND = 0.9
_FEW_CHOICES = 1200
_NARROW_GAP = 0.007
_PATIENCE = 3
_LOOSE_GAP = 0.02

# Offers the case's best tree if that lies below the limit, and returns a bound for the case.
Solver = Callable[[Case, float], float]


class Proof:
    """Without a solver it ends at the first case that dual ascent leaves open."""

    def __init__(self, run: Run, steps: float = math.inf, solver: Solver | None = None) -> None:
        self._run = run
        self._problem = run.problem
        self._allowance = Allowance(steps, lambda: run.stopped)
        self._solver = solver
        self._open: list[tuple[float, int, Case]] = []
        self._serial = itertools.count()
        self._growths = itertools.cycle(_GROWTHS)

    def pursue(self) -> None:
        """Go on until the run's tree is proven optimal, or time, steps or memory run out."""
        with self._allowance:
            edges = self._useful_edges()
            if edges is None:
                return
            choices = edges.size * self._problem.depth
            if not self._affords(choices, _LAYERED_PER_NODE_AND_CHOICE * self._problem.n * choices):
                return
            self._add(layered_case(self._problem, edges, self._run.lower_bound))
            while self._open and self._advance(heapq.heappop(self._open)[-1]):
                self._report()

    def _useful_edges(self) -> Indices | None:
        """The edges that a better tree may have, whatever its hops; None if the proof is over."""
        run, n = self._run, self._problem.n
        if n > _MOST_NODES or not self._affords(10 * n, _FLAT_PER_NODE * n):
            return None
        bound, slack = neighbourhood_bound(self._problem, self._allowance)
        run.raise_lower_bound(bound)
        if run.proven_optimal or not self._affords(n * n // 20, 0):
            return None
        edges = np.array(np.triu_indices(n, 1), np.int32)
        costs = self._problem.costs.between(*edges)
        beyond = np.maximum(costs - slack[edges], 0).sum(axis=0)
        edges = edges.compress(bound + beyond < run.power, axis=1)
        for root in itertools.cycle(range(n)):
            if not self._affords(edges.size, _FLAT_PER_NODE * n):
                return None
            before, case = edges.size, self._narrowed(flat_case(self._problem, edges, root))
            self._report(case.bound)
            edges = case.edges()
            if run.proven_optimal or edges.size >= _WORTH_ANOTHER_ROUND * before:
                break
        if self._solver is not None and not run.proven_optimal and self._hardly_binds():
            self._report(self._solver(case, self._limit(case)))
        return None if run.proven_optimal else edges

    def _hardly_binds(self) -> bool:
        """Whether to try without the hop bound first, which spares a case for each centre."""
        run = self._run
        assert run.parent is not None
        spare_level = self._problem.centred_tree(run.parent).level.max() < self._problem.depth
        return bool(spare_level) or run.lower_bound > run.power * (1 - _LOOSE_GAP)

    def _advance(self, case: Case) -> bool:
        """Close the case, or put narrower ones in its place. False if that cannot be done."""
        if case.bound >= self._limit(case):
            return True
        if not self._affords(case.choices, 0):
            return False
        before, case = case.choices, self._narrowed(case)
        limit = self._limit(case)
        if case.bound >= limit or case.choices < _WORTH_ANOTHER_ROUND * before:
            self._add(case)
        elif len(case.centres) > 1:
            for centres in np.array_split(case.centres, 2):
                self._add(replace(case, centres=centres))
        elif case.idle < _PATIENCE:
            self._add(replace(case, idle=0 if case.choices < 0.98 * before else case.idle + 1))
        elif case.choices > _FEW_CHOICES and case.bound < limit * (1 - _NARROW_GAP):
            # The best tree may be far from optimal. Under a lower ceiling far fewer links remain.
            middle = (case.bound + limit) / 2
            self._add(replace(case, ceiling=middle, idle=0))
            self._add(replace(case, bound=middle))
        elif self._solver is None:
            self._report(case.bound)
            return False
        else:
            power = self._run.power
            case = replace(case, bound=max(case.bound, self._solver(case, limit)))
            self._add(case)
            self._report()
            return case.bound >= self._limit(case) or self._run.power < power
        return True

    def _narrowed(self, case: Case) -> Case:
        return narrowed(case, self._limit(case), next(self._growths), self._allowance)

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
        allowance, building = self._allowance, _TO_BUILD_A_CHOICE * choices
        left = min(allowance.limit - allowance.spent, self._run.seconds_left * STEPS_PER_SECOND)
        if choices > _MOST_CHOICES or building + further_steps > left:
            return False
        allowance.spend(building)
        return True
