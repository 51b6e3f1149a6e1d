"""The state of one run that all algorithms share: best plan, clock and stop rules."""

import math
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import NamedTuple

from mpbh._core.search.tree.search_tree import SearchTree
from mpbh._core.support.rng import Random
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.model.routes import Routes
from mpbh.result import Progress
from mpbh.solving.tracing import TraceRecorder
from mpbh.solving.tuning import Tuning
from mpbh.support.arrays import Floats, Indices

# A smaller relative change of W is rounding, not progress.
IMPROVEMENT = 1e-12
# A tree within this relative gap of a lower bound is called optimal.
OPTIMAL_GAP = 1e-8

Callback = Callable[[Progress], object]


class _Best(NamedTuple):
    """In the form in which it was found. Making a whole plan of it can wait until the end."""

    power: float = math.inf
    parent: Indices | None = None
    powers: Floats | None = None
    plan: Plan | None = None


class Run:
    """An algorithm offers plans to its run, adds to `evaluations`, and returns once `stopped`."""

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int = 0,
        threads: int = 1,
        time_limit: float | None = None,
        target: float | None = None,
        callback: Callback | None = None,
        began: float | None = None,
        tuning: Tuning | None = None,
    ) -> None:
        self.problem, self.tuning = problem, tuning or Tuning()
        self.rng = Random(seed)
        self.threads = threads
        self.time_limit = time_limit
        self.initial: Plan | None = None  # it is offered before the search begins, if it is valid
        self.fallback: Indices | None = None  # a tree that proves feasibility, and may be poor
        self.evaluations = 0
        self.lower_bound = 0.0
        self.stop_reason: str | None = None
        self.start: Progress | None = None
        self.trace = TraceRecorder()
        self._best = _Best()
        self._target = target
        self._callback = callback
        self._began = perf_counter() if began is None else began

    @property
    def power(self) -> float:
        """W of the best tree so far; inf before the first."""
        return self._best.power

    @property
    def parent(self) -> Indices | None:
        """The best tree, unless the plan must survive failures."""
        return self._best.parent

    @property
    def powers(self) -> Floats | None:
        """Each node's in the best plan, if that must survive failures."""
        return self._best.powers

    def plan(self) -> Plan:
        """The best so far. There must be one."""
        problem, best = self.problem, self._best
        if best.plan is not None:
            return best.plan
        if best.parent is not None:
            return Plan.of(problem, best.parent)
        routes = Routes(problem.costs, problem.kdtree, problem.gateways, best.powers)
        return Plan.of_routes(problem, routes)

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        return math.inf if self.time_limit is None else self.time_limit - self.seconds

    @property
    def stopped(self) -> bool:
        if self.stop_reason is None and self.seconds_left <= 0:
            self.stop_reason = "time_limit"
        return self.stop_reason is not None

    def stop(self, reason: str) -> None:
        """End the run. The first reason stands."""
        self.stop_reason = self.stop_reason or reason

    def conclude(self) -> None:
        """After a search that would have used any time limit in full."""
        if self.proven_optimal:
            self.stop("optimal")
        elif self.time_limit is not None:
            self.stop("time_limit")

    def interrupt(self) -> None:
        """Ctrl-C overrides any other reason, since the run may have been cut short."""
        self.stop_reason = "interrupted"

    def progress(self) -> Progress:
        power = self.power
        return Progress(power, self.seconds, self.evaluations, min(self.lower_bound, power))

    def offer(self, tree: SearchTree) -> bool:
        """Keep a copy of the tree if it beats the best so far, and say whether it did."""
        return tree.power < self.power * (1 - IMPROVEMENT) and self.offer_parent(tree.parents())

    def offer_parent(self, parent: Indices) -> bool:
        """As `offer`, for a parent array rooted at a centre, which the run then owns."""
        return self._offer(_Best(self.problem.costs.power(parent), parent))

    def offer_powers(self, powers: Floats) -> bool:
        """Likewise for each node's power in a plan that survives the failures."""
        return self._offer(_Best(float(powers.sum()), powers=powers))

    def offer_plan(self, plan: Plan) -> None:
        """A whole plan also takes the place of an equally good one."""
        best = _Best(plan.power, plan.parent, None, plan)
        if self.problem.survive:
            best = _Best(plan.power, None, plan.node_power, plan)
        if not self._offer(best) and plan.power <= self.power:
            self._best = best

    def _offer(self, best: _Best) -> bool:
        if not best.power < self.power * (1 - IMPROVEMENT):
            return False
        self._best = best  # in one step, which Ctrl-C cannot split
        progress = self.progress()
        if self.start is not None:
            self.trace.record(progress)
        if self._callback is not None and self._callback(progress):
            self.stop("callback")
        if self._target is not None and best.power <= self._target:
            self.stop("target")
        if self.proven_optimal:
            self.stop("optimal")
        return True

    def end_construction(self) -> None:
        """The best tree so far is the start: the trace begins here."""
        if self.start is None:
            self.start = self.progress()
            self.trace.record(self.start)

    def raise_lower_bound(self, bound: float) -> None:
        self.lower_bound = max(self.lower_bound, bound)

    @property
    def cutoff(self) -> float:
        """To have no tree below this W proves the run's tree optimal."""
        return self.power * (1 - OPTIMAL_GAP / 2)

    @property
    def proven_optimal(self) -> bool:
        return self.power * (1 - OPTIMAL_GAP) <= self.lower_bound < math.inf

    def iterations(self, patience: int) -> Iterator[None]:
        """Go on until `patience` iterations in a row leave the best tree as it was."""
        idle = 0
        while idle < patience and not self.stopped:
            before = self.power
            yield
            idle = 0 if self.power < before else idle + 1
        self.stop("stagnation")


class InnerRun(Run):
    """A run on a related problem. It counts its work for the outer run, and stops when that does.

    `seconds` is its time limit if the outer run has one. `on_tree` is told of each better tree.
    """

    def __init__(
        self,
        outer: Run,
        problem: Problem,
        seconds: float,
        on_tree: Callable[[Indices], object] | None = None,
    ) -> None:
        super().__init__(
            problem,
            seed=outer.rng.below(2**31 - 1),
            threads=outer.threads,
            time_limit=None if outer.time_limit is None else seconds,
            callback=self._pass_on,
            tuning=outer.tuning,
        )
        self._outer, self._on_tree = outer, on_tree
        self._evaluations_before = outer.evaluations

    @property
    def stopped(self) -> bool:
        if self._outer.stopped:
            self.stop("callback")
        return super().stopped

    def interrupt(self) -> None:
        super().interrupt()
        self._outer.interrupt()

    def pass_on_evaluations(self) -> None:
        self._outer.evaluations = self._evaluations_before + self.evaluations

    def _pass_on(self, _: Progress) -> None:
        self.pass_on_evaluations()
        if self._on_tree is not None and self.parent is not None:
            self._on_tree(self.parent)
