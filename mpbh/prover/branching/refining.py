"""One step of the proof on one subproblem: narrow it, split it or close it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from mpbh._core.model import shape
from mpbh._core.support.budget import WorkBudget
from mpbh.prover import forecasts
from mpbh.prover.branching.splitting import only_tree, split_blindly, split_by_usage
from mpbh.prover.memory import most_prices
from mpbh.prover.parameters import ProofParameters
from mpbh.prover.relaxations.diffusion import DiffusionRound
from mpbh.prover.relaxations.fixing import fixed, least_powers
from mpbh.prover.relaxations.layered_graph import LayeredGraph
from mpbh.prover.relaxations.rounding import from_reduced_costs, rounded
from mpbh.prover.relaxations.subproblem import Subproblem
from mpbh.prover.team import Team
from mpbh.support.arrays import Floats, Indices


class Relaxation(NamedTuple):
    least: Floats  # by choice: a bound for the trees that make it
    usage: Floats  # by paid arc
    solved: bool  # or else given up


# Solves the linear relaxation under a limit on W, within a number of steps.
Solver = Callable[[Subproblem, LayeredGraph, float, float, WorkBudget], Relaxation]


@dataclass
class Outcome:
    """Each of the subproblem's trees below the limit is in one of `parts`, or costs no less than
    one of `trees`. Those of a flat subproblem may have too many hops.
    """

    parts: list[Subproblem]
    trees: list[Indices] = field(default_factory=list)


@dataclass(frozen=True)
class Step:
    """It changes nothing that another subproblem uses, so that several may be taken at once."""

    subproblem: Subproblem
    limit: float
    steps_left: float
    solver: Solver | None
    parameters: ProofParameters

    @property
    def diffuses(self) -> bool:
        subproblem = self.subproblem
        if not subproblem.depth or self._ascends or self._relaxes:
            return False
        return subproblem.prices is not None or self._fits(subproblem.choices)

    @property
    def forecast(self) -> float:
        choices = self.subproblem.choices
        if self.diffuses:
            sweeps = self.parameters.sweeps * forecasts.sweep(self._n, choices)
            return forecasts.building(choices) + sweeps
        return self._ascent_steps(self.parameters.growths[-1])

    def take(self, team: Team, budget: WorkBudget) -> Outcome:
        if self.diffuses:
            return self._diffuse(self._layers(budget), team, budget)
        if self._ascends:
            return self._ascend(self._layers(budget), budget)
        if self.solver is not None and self._relaxes:
            return self._relax(self.solver, self.subproblem, budget)
        return _split(self.subproblem, [])

    @property
    def _n(self) -> int:
        return len(self.subproblem.ports.first)

    @property
    def _ascends(self) -> bool:
        """At first, and again for a much better tree unless diffusion has overtaken the ascent."""
        bound, before = self.subproblem.bound, self.subproblem.ascended_below
        prices = self.subproblem.prices
        if prices is not None and (before == math.inf or prices.bound >= bound):
            return False
        return self.limit - bound < (1 - self.parameters.much_narrowed) * (before - bound)

    @property
    def _relaxes(self) -> bool:
        """Where the ascent alone comes near the limit, its cuts make the simplex quick."""
        subproblem = self.subproblem
        near = self._is_near(
            subproblem, 1 if self._is_tiny(subproblem) else self.parameters.narrow_gap
        )
        untouched = subproblem.prices is None and len(subproblem.centres) == 1
        return self.solver is not None and (not subproblem.depth or (near and untouched))

    def _layers(self, budget: WorkBudget) -> LayeredGraph:
        budget.spend(forecasts.building(self.subproblem.choices))
        return LayeredGraph(self.subproblem)

    def _ascent_steps(self, growth: float) -> float:
        if not self.subproblem.depth:
            return forecasts.flat_ascent(self.subproblem.choices)
        return forecasts.layered_ascent(self._n, self.subproblem.choices, growth)

    def _ascend(self, layers: LayeredGraph, budget: WorkBudget) -> Outcome:
        subproblem, limit, before = self.subproblem, self.limit, budget.spent
        least, reduced = least_powers(subproblem, layers, layers.costs, limit, self._growth, budget)
        sweeps = (budget.spent - before) / forecasts.sweep(self._n, subproblem.choices)
        kept = replace(fixed(subproblem, least, limit), ascent_in_sweeps=sweeps, prices=None)
        if kept.bound >= limit:
            return Outcome([kept])
        best = int(least[: len(subproblem.centres)].argmin())
        tree = from_reduced_costs(subproblem, layers, reduced, best) if subproblem.depth else None
        trees = [] if tree is None else [tree]
        return Outcome(self._after_ascent(kept, least), trees)

    @property
    def _growth(self) -> float:
        """The slowest that suits the subproblem's size and the time."""
        subproblem = self.subproblem
        sizes = self.parameters.choices_per_node
        too_slow = sum(subproblem.choices > size * self._n for size in sizes)
        if subproblem.ascent_in_sweeps < self.parameters.cheap_ascent:
            too_slow = 0
        for growth in self.parameters.growths[too_slow:]:
            if 2 * self._ascent_steps(growth) < self.steps_left:
                break
        return growth

    def _after_ascent(self, kept: Subproblem, least: Floats) -> list[Subproblem]:
        subproblem, limit = self.subproblem, self.limit
        too_large = subproblem.depth and not self._fits(kept.choices)
        enough = self.parameters.some_dropped if too_large else self.parameters.much_dropped
        if kept.choices < (1 - enough) * subproblem.choices:
            return [kept]
        if len(kept.centres) > 1 and self._suits_the_ascent(kept):
            return [replace(half, ascended_below=math.inf) for half in split_blindly(kept)]
        kept = replace(kept, ascended_below=limit)
        if not too_large:
            return [kept]
        # Under a lower ceiling on W far fewer choices remain, and the rest can wait.
        most = int(self.parameters.share_to_fit * self._most_choices)
        ceiling = float(np.partition(least, most)[most])
        worth = min(
            self.parameters.least_rise * (limit - kept.bound), self.parameters.any_rise * ceiling
        )
        if ceiling - kept.bound <= worth:
            return [kept]
        lower = replace(fixed(subproblem, least, ceiling), ceiling=ceiling, ascended_below=ceiling)
        return [lower, replace(kept, bound=ceiling)]

    def _suits_the_ascent(self, subproblem: Subproblem) -> bool:
        """Whether an ascent from each of its centres promises more than diffusion from all."""
        good = subproblem.bound > (1 - self.parameters.gap_of_a_good_ascent) * self.limit
        sweeps = len(subproblem.centres) * subproblem.ascent_in_sweeps
        return self._is_tiny(subproblem) or (good and sweeps < self.parameters.sweeps_for_centres)

    def _is_tiny(self, subproblem: Subproblem) -> bool:
        return forecasts.prices(self._n, subproblem.choices) <= self.parameters.few_prices

    def _fits(self, choices: int) -> bool:
        return choices <= self._most_choices

    @property
    def _most_choices(self) -> float:
        """For diffusion, in the memory and the time that there is."""
        each = self.parameters.useful_sweeps * forecasts.sweep(self._n, 1)
        return min(
            most_prices(self.parameters) / forecasts.prices(self._n, 1), self.steps_left / each
        )

    def _diffuse(self, layers: LayeredGraph, team: Team, budget: WorkBudget) -> Outcome:
        subproblem, limit = self.subproblem, self.limit
        diffusion = DiffusionRound(subproblem, layers, limit, self.parameters, budget)
        prices = diffusion.prices
        cold = diffusion.cool(1 - subproblem.bound / limit, team)
        reduced, usage = diffusion.reduced_costs(), diffusion.usage()
        least = np.maximum.reduce(
            [
                least_powers(subproblem, layers, reduced, limit, growth, budget)[0]
                for growth in (None, self.parameters.growth_after_diffusion)
            ]
        )
        tree = rounded(subproblem, layers, usage)
        trees = [] if tree is None else [tree]
        kept = replace(fixed(subproblem, least, limit), prices=prices)
        bound = float(least[: len(subproblem.centres)].min())
        prices.gain = (bound - prices.bound) / (limit - prices.bound)
        prices.bound = max(prices.bound, bound)
        if kept.bound >= limit:
            return Outcome([], trees)
        if self.solver is not None and self._suits_the_solver(kept):
            several = len(kept.centres) > 1  # which would make the simplex far slower
            outcome = _each_centre(kept) if several else self._relax(self.solver, kept, budget)
        elif cold and prices.gain <= self.parameters.little_gained:
            outcome = self._branch(replace(subproblem, prices=prices), layers, least, usage)
        else:
            outcome = Outcome([kept])
        return Outcome(outcome.parts, trees + outcome.trees)

    def _suits_the_solver(self, subproblem: Subproblem) -> bool:
        """Among many equally good trees diffusion nears the limit, but never quite gets there."""
        quick = subproblem.ascent_in_sweeps < self.parameters.cheap_ascent
        return self._is_near(
            subproblem, self.parameters.narrow_gap if quick else self.parameters.tiny_gap
        )

    def _is_near(self, subproblem: Subproblem, gap: float) -> bool:
        """Near enough to the limit for the solver. Each time it gives up, that must be nearer."""
        if subproblem.choices > self.parameters.most_choices_for_highs:
            return False
        gap *= self.parameters.nearer_for_a_retry**subproblem.times_given_up
        return subproblem.bound > (1 - max(gap, self.parameters.least_gap)) * self.limit

    def _relax(self, solver: Solver, subproblem: Subproblem, budget: WorkBudget) -> Outcome:
        layers = LayeredGraph(subproblem)
        steps = self.parameters.sweeps_for_highs * forecasts.sweep(self._n, subproblem.choices)
        steps = max(steps, self.parameters.least_steps_for_highs) * (1 + subproblem.times_given_up)
        least, usage, solved = solver(subproblem, layers, self.limit, steps, budget)
        if not solved:
            subproblem = replace(subproblem, times_given_up=subproblem.times_given_up + 1)
            if subproblem.depth and not self._is_near(subproblem, 0):
                return Outcome([fixed(subproblem, least, self.limit)])
        outcome = self._branch(subproblem, layers, least, usage)
        chosen = usage[: subproblem.choices] > 0.5
        whole = np.abs(usage[: subproblem.choices] - chosen).max() < 1e-6
        if solved and whole and chosen[: len(subproblem.centres)].any():
            parent = subproblem.parents(chosen)
            if shape.depths(parent).min() >= 0:
                outcome.trees.append(parent)
        return outcome

    def _branch(
        self, subproblem: Subproblem, layers: LayeredGraph, least: Floats, usage: Floats
    ) -> Outcome:
        limit = self.limit
        kept = fixed(subproblem, least, limit)
        if kept.bound >= limit:
            return Outcome([])
        halves = [
            fixed(replace(subproblem, ports=ports), np.where(choices, least, np.inf), limit)
            for choices, ports in split_by_usage(
                subproblem, layers, usage, limit - kept.bound, self.parameters
            )
        ]
        return _split(kept, halves)


def _each_centre(subproblem: Subproblem) -> Outcome:
    afresh = replace(subproblem, prices=None, ascended_below=math.inf)
    return Outcome([replace(afresh, centres=centres[None]) for centres in subproblem.centres])


def _split(subproblem: Subproblem, halves: list[Subproblem]) -> Outcome:
    halves = halves or split_blindly(subproblem)
    if not halves:
        tree = only_tree(subproblem)
        return Outcome([], [] if tree is None else [tree])
    prices = subproblem.prices
    return Outcome(
        [
            replace(half, prices=prices and prices.for_a_branch(), ascended_below=np.inf)
            for half in halves
        ]
    )
