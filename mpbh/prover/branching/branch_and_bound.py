"""Branch and bound over subproblems: raises a run's lower bound towards the W of its best tree."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mpbh._core.support.budget import WorkBudget
from mpbh.errors import InputError
from mpbh.model.plan import Plan
from mpbh.model.verifier import verified
from mpbh.prover import forecasts
from mpbh.prover.bounds.neighbourhood import neighbourhood_bound
from mpbh.prover.branching.granularity import Granularity
from mpbh.prover.branching.refining import Outcome, Solver, Step
from mpbh.prover.memory import most_prices
from mpbh.prover.relaxations.candidates import candidate_edges
from mpbh.prover.relaxations.subproblem import Subproblem, flat_subproblem, layered_subproblem
from mpbh.prover.team import Team
from mpbh.solving.state import Run
from mpbh.support.arrays import Indices

_PRIOR_SECONDS = 0.2  # under a time limit, the nominal rate counts as much as this much measured


class Lead(NamedTuple):
    """Where the proof expects good trees: one rounded from a relaxation, and the links near it."""

    parent: Indices
    subproblem: Subproblem


class BranchAndBound:
    """Takes the subproblems of least bound first. The run must have a tree."""

    def __init__(
        self,
        run: Run,
        steps: float = math.inf,
        solver: Solver | None = None,
        share_of_time: float = 1.0,
    ) -> None:
        """It plans with `share_of_time` of what is left of a time limit."""
        self._share_of_time = share_of_time
        self._began = run.seconds  # moved on by every pause
        self._paused: float | None = None
        self._run = run
        self._problem, self._parameters = run.problem, run.tuning.proof
        self.budget = WorkBudget(steps, lambda: run.stopped)
        self._solver = solver
        self._open: list[tuple[float, int, Subproblem]] = []
        self._serial = itertools.count()
        self._levels_bind = False  # a flat subproblem's best tree had too many hops
        self._granularity = Granularity()  # of the links that a better tree may have
        self.lead: Lead | None = None  # the latest

    @property
    def seconds(self) -> float:
        """Spent so far: by the clock under a time limit, else the work at the nominal rate."""
        if self._run.time_limit is not None:
            return (self._paused or self._run.seconds) - self._began
        return self.budget.spent / forecasts.STEPS_PER_SECOND

    def pursue(self) -> None:
        for _ in self.steps():
            pass

    def steps(self) -> Generator[None]:
        """Pauses after each step, until the tree is proven, or time, steps or memory run out.

        The run may get better trees in the pauses.
        """
        team = Team(self._run, self._run.threads)
        with suppress(MemoryError), self.budget, closing(team):
            flat = self._flat_subproblem(team)
            if flat is None:
                return
            edges = flat.edges()
            if self._solver is not None and self._hardly_binds(flat):
                self._add(flat)
                yield from self._search(team)
                self._open.clear()
            most = edges.size * self._problem.depth
            if not self._run.proven_optimal and self._affords(most * forecasts.USEFUL_LINKS):
                self.budget.spend(forecasts.building(most) / 4)
                self._add(layered_subproblem(self._problem, edges, self._run.lower_bound))
                yield from self._search(team)

    def _flat_subproblem(self, team: Team) -> Subproblem | None:
        """With the edges that a better tree may have, whatever its hops. None ends the proof."""
        run, problem = self._run, self._problem
        if self._parameters.neighbours * problem.n > self._parameters.most_choices:
            return None
        if forecasts.neighbourhood(problem, self._parameters.neighbours) >= self._steps_left:
            return None
        bound, counted = neighbourhood_bound(problem, self._parameters, self.budget)
        run.raise_lower_bound(bound)
        if run.proven_optimal or forecasts.TO_PRICE_A_PAIR * problem.n**2 > self._steps_left:
            return None
        edges = candidate_edges(
            problem, counted, run.power - bound, self._parameters.most_choices, self.budget
        )
        if edges is None:
            return None
        self._granularity = Granularity.of(
            np.append(problem.costs.at_both_ends(edges), problem.costs.floors)
        )
        for turn in itertools.count():
            if forecasts.flat_ascent(edges.size) > self._steps_left:
                break
            step = self._step(flat_subproblem(problem, edges, turn))
            (flat,) = step.take(team, self.budget).parts
            self._report(flat.bound)
            if run.proven_optimal:
                break
            before, edges = edges.size, flat.edges()
            if edges.size > (1 - self._parameters.much_dropped) * before:
                return flat
        return None

    def _hardly_binds(self, flat: Subproblem) -> bool:
        """Whether to try without the hop bound first, which needs no copy of a link for a level."""
        run = self._run
        assert run.parent is not None
        if flat.choices > self._parameters.most_choices_for_highs:
            return False
        gap = 1 - run.lower_bound / run.power
        if Plan.of(self._problem, run.parent).depth.max() == self._problem.depth:
            return gap < self._parameters.loose_gap
        return gap < self._parameters.wide_gap or flat.choices <= self._parameters.few_choices

    def _affords(self, choices: float) -> bool:
        steps = forecasts.layered_ascent(self._problem.n, choices, self._parameters.growths[-1])
        return choices <= self._parameters.most_choices and steps < self._steps_left

    def _search(self, team: Team) -> Iterator[None]:
        self._levels_bind, alone = False, Team(self._run, 1)
        while not self._levels_bind and (steps := self._next_steps(len(team))):
            if len(steps) == 1:
                outcomes = [steps[0].take(team if self._is_large(steps[0]) else alone, self.budget)]
            else:
                outcomes = team.share([partial(step.take, alone) for step in steps], self.budget)
            for step, outcome in zip(steps, outcomes, strict=True):
                self._book(step.subproblem, outcome)
            self._forget_prices()
            self._report()
            if self._run.proven_optimal:
                return
            self._paused = self._run.seconds
            yield
            self._began, self._paused = self._began + self._run.seconds - self._paused, None
        self._report()

    def _next_steps(self, most: int) -> list[Step]:
        """One that all threads share, or one for each. None if the first cannot be afforded."""
        steps: list[Step] = []
        while self._open and len(steps) < most:
            step = self._step(self._open[0][-1])
            if step.subproblem.bound >= step.limit:
                heapq.heappop(self._open)
                continue
            if step.forecast > self._steps_left:
                break
            if steps and (self._is_large(steps[0]) or self._is_large(step)):
                break
            heapq.heappop(self._open)
            steps.append(step)
        return steps

    def _is_large(self, step: Step) -> bool:
        prices = forecasts.prices(self._problem.n, step.subproblem.choices)
        return step.diffuses and prices > self._parameters.prices_for_threads

    def _step(self, subproblem: Subproblem) -> Step:
        return Step(
            subproblem, self._limit(subproblem), self._steps_left, self._solver, self._parameters
        )

    def _book(self, subproblem: Subproblem, outcome: Outcome) -> None:
        for parent in outcome.trees:
            try:
                tree = verified(Plan.of_links(self._problem, parent))
            except InputError:  # too many hops, or HiGHS has erred
                if not subproblem.depth and self._problem.costs.power(parent) < self._run.power:
                    self._levels_bind = True
                    self._add(subproblem)  # its bound is all that is known of its trees
                continue
            self._run.offer_parent(tree.parent)
            if subproblem.depth:
                self.lead = Lead(tree.parent, replace(subproblem, prices=None))
        for part in outcome.parts:
            self._add(part)

    def _forget_prices(self) -> None:
        """Those of the subproblems whose turn comes last, as far as memory demands."""
        room = self._parameters.prices_for_later * most_prices(self._parameters)
        if sum(entry[-1].prices.size for entry in self._open if entry[-1].prices) <= room:
            return
        self._open.sort()
        for place, (bound, serial, subproblem) in enumerate(self._open[1:], 1):
            room -= subproblem.prices.size if subproblem.prices else 0
            if room < 0:
                self._open[place] = bound, serial, replace(subproblem, prices=None)

    def _limit(self, subproblem: Subproblem) -> float:
        return min(subproblem.ceiling, self._granularity.lowered_limit(self._run.cutoff))

    def _add(self, subproblem: Subproblem) -> None:
        if subproblem.bound < self._limit(subproblem):
            heapq.heappush(self._open, (subproblem.bound, next(self._serial), subproblem))

    def _report(self, in_hand: float = math.inf) -> None:
        """Each tree below the cutoff is in an open subproblem, or in one bounded by `in_hand`."""
        waiting = self._open[0][0] if self._open else math.inf
        least = self._granularity.raised_bound(min(waiting, in_hand))
        self._run.raise_lower_bound(min(self._run.cutoff, least))

    @property
    def _steps_left(self) -> float:
        prior, spent = _PRIOR_SECONDS, self.budget.spent
        rate = (prior * forecasts.STEPS_PER_SECOND + spent) / (prior + self.seconds)
        return min(self.budget.limit - spent, self._share_of_time * self._run.seconds_left * rate)
