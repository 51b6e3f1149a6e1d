"""Proves a tree optimal, starting from the default solver's."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from mpbh.algorithms.anneal import Anneal
from mpbh.algorithms.base import Algorithm
from mpbh.interrupts import uninterrupted
from mpbh.prover.branch_and_bound import BranchAndBound
from mpbh.result import Progress
from mpbh.search import Run

# A time limit below this per node does not leave the default solver its usual work.
_UNHURRIED_SECONDS_PER_NODE = 0.01
_HURRIED_SHARE = 0.4


@dataclass(frozen=True)
class Exact(Algorithm):
    name: ClassVar[str] = "exact"
    _max_nodes: ClassVar[int | None] = 500

    def _search(self, run: Run) -> None:
        # HiGHS is an extra, and slow to load. Ctrl-C inside that would become an ImportError.
        with uninterrupted():
            from mpbh.prover.highs import solve_subproblem

        hurried = run.seconds_left < _UNHURRIED_SECONDS_PER_NODE * run.problem.n
        _anneal(run, _HURRIED_SHARE * run.seconds_left if hurried else None)
        run.end_construction()
        if not (run.proven_optimal or run.stopped):
            BranchAndBound(run, solver=partial(solve_subproblem, run)).pursue()
        if run.time_limit is not None and not (run.proven_optimal or run.stopped):
            _anneal(run, run.seconds_left)  # the proof's next step does not fit; a search does
            run.stop("optimal" if run.proven_optimal else "time_limit")
        if run.proven_optimal:
            run.stop("optimal")


class _InnerRun(Run):
    """Passes its trees on to the outer run, and stops when that does."""

    def __init__(self, outer: Run, seconds: float | None) -> None:
        super().__init__(
            outer.problem,
            seed=outer.rng.below(2**31 - 1),
            threads=outer.threads,
            time_limit=None if seconds is None else max(seconds, 0),
            callback=self._pass_on,
        )
        self._outer = outer
        self._evaluations_before = outer.evaluations
        self.initial, self.fallback = outer.parent, outer.fallback
        self.lower_bound = outer.lower_bound
        if self.initial is not None:
            self.offer_parent(self.initial)

    @property
    def stopped(self) -> bool:
        if self._outer.stopped:
            self.stop("callback")
        return super().stopped

    def interrupt(self) -> None:
        super().interrupt()
        self._outer.interrupt()

    def raise_lower_bound(self, bound: float) -> None:
        super().raise_lower_bound(bound)
        self._outer.raise_lower_bound(bound)

    def pass_on_evaluations(self) -> None:
        self._outer.evaluations = self._evaluations_before + self.evaluations

    def _pass_on(self, _: Progress) -> None:
        assert self.parent is not None
        self.pass_on_evaluations()
        self._outer.offer_parent(self.parent)


def _anneal(run: Run, seconds: float | None) -> None:
    inner = _InnerRun(run, seconds)
    Anneal()._search(inner)
    inner.pass_on_evaluations()
    if run.parent is None and run.fallback is not None:
        run.offer_parent(run.fallback)
