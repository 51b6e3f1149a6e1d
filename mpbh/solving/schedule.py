"""What a run of the default solver or `exact` does, and for how long. Print one to see it."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

from mpbh.model.problem import Problem
from mpbh.prover import forecasts
from mpbh.prover.forecasts import STEPS_PER_SECOND
from mpbh.prover.memory import most_choices_to_ascend
from mpbh.search.annealing.steepness import between, is_geometric, steep_share
from mpbh.solving.tuning import Tuning

# For each node, to check the last plan and return it: a tree, and a plan that survives failures.
_SECONDS_TO_CLOSE, _SECONDS_TO_CLOSE_SURVIVAL = 4e-7, 2e-5
_HOPE = 3  # a good tree may rule out so many links that a layered bound is this much quicker


class Ascent(NamedTuple):
    growth: float  # of its sets
    seconds: float  # it is given up after so many


@dataclass(frozen=True)
class Schedule:
    """The steps in their order. Without a time limit, seconds stand for work at nominal rates."""

    usual: float  # the seconds of a search without a time limit
    bound_first: float  # for a bound that needs no tree
    ascent: Ascent | None  # gives a layered bound, and the trees that the first search starts from
    samples: tuple[int, ...]  # the sizes of those that a search solves before the whole network
    tree: float  # for a plan that survives failures: the search for a tree to start from
    first_search: float
    bound_last: float  # for branch and bound, which uses the tree
    turns: tuple[float, float] | None  # with the proof: the search's least and greatest share
    end: float  # of the last search, which gets whatever a time limit leaves

    @classmethod
    def of(
        cls,
        problem: Problem,
        time_limit: float | None = None,
        threads: int = 1,
        proof_first: bool = False,
        tuning: Tuning | None = None,
    ) -> "Schedule":
        """With `proof_first` the proof gets most of the time, or all that it needs."""
        tuning = tuning or Tuning()
        shares, n = tuning.shares, problem.n
        usual = (
            shares.usual_seconds(n) / threads * (shares.survival_effort if problem.survive else 1)
        )
        whole, end = usual, math.inf
        if time_limit is not None:
            closing = _SECONDS_TO_CLOSE_SURVIVAL if problem.survive else _SECONDS_TO_CLOSE
            whole = end = time_limit - closing * n
        turns, first_search = None, whole
        if proof_first:
            is_proving = not problem.survive or forecasts.seconds_to_cover(problem) < math.inf
        else:
            is_proving = seconds_for_a_proof(problem, tuning, time_limit or 0) <= (time_limit or 0)
        if is_proving:
            turns = shares.search_in_exact if proof_first else shares.search
            first_search = min(usual, shares.first_search * end)
        for_a_tree = whole / shares.survival_effort if problem.survive else whole
        ascent = _ascent(problem, for_a_tree, time_limit, threads, tuning)
        bound_first = bound_last = 0.0
        if turns is None and not problem.survive:
            bound_first, bound_last = _bounds(problem, time_limit, usual, tuning)
        return cls(
            usual=usual,
            bound_first=bound_first if ascent is None else 0.0,
            ascent=ascent,
            samples=_samples(problem, tuning),
            tree=shares.tree_to_survive * first_search if problem.survive else 0.0,
            first_search=first_search,
            bound_last=bound_last,
            turns=turns,
            end=end,
        )

    def __str__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        return "\n".join(
            f"{name:13}{value:.3g} s" if isinstance(value, float) else f"{name:13}{value}"
            for name, value in values
            if value and value != math.inf
        )


def seconds_for_a_proof(problem: Problem, tuning: Tuning, limit: float = math.inf) -> float:
    """The least time limit that is worth sharing with the proof; inf if the graph is too large.

    It may also answer inf for any time above the `limit`.
    """
    if problem.survive:
        return forecasts.seconds_to_cover(problem)
    if (alone := tuning.shares.limit_for_search_alone(problem.n)) > limit:
        return math.inf
    layered = forecasts.seconds_for_a_layered_bound(problem, tuning.proof.most_choices)
    return max(tuning.shares.limit_for_a_proof * layered, alone)


def _bounds(
    problem: Problem, time_limit: float | None, usual: float, tuning: Tuning
) -> tuple[float, float]:
    """The seconds before and after the search, in a run that does not take turns with the proof."""
    shares, proof, n = tuning.shares, tuning.proof, problem.n
    seconds = shares.bound * shares.usual_seconds(n)
    if time_limit is not None:  # more time must never give a weaker bound
        seconds = max(shares.bound_of_a_limit * time_limit, seconds * (time_limit >= usual))
    elif n <= shares.tiny:
        return 0.0, shares.tiny_proof_seconds
    elif forecasts.seconds_for_a_layered_bound(problem, proof.most_choices) <= _HOPE * seconds:
        return 0.0, seconds
    steps = forecasts.neighbourhood(problem, proof.neighbours)
    fits = steps <= seconds * STEPS_PER_SECOND and proof.neighbours * n <= proof.most_choices
    return seconds * fits, 0.0


def _ascent(
    problem: Problem, seconds: float, time_limit: float | None, threads: int, tuning: Tuning
) -> Ascent | None:
    """Among many centres it bounds poorly, so it then pays only where links are missing."""
    shares, n = tuning.shares, problem.n
    of_a_limit = shares.ascent_of_a_limit if problem.gateways else shares.ranking_of_a_limit
    own = shares.ascent if time_limit is None else of_a_limit
    steps = seconds * STEPS_PER_SECOND * (threads if time_limit is None else 1)
    if (problem.costs.complete and not problem.gateways) or forecasts.building(10 * n) > steps:
        return None
    choices = forecasts.directions(problem) * problem.depth
    choices /= 1 + float(problem.is_leaf.mean())  # a link to a leaf is used in one direction only
    if problem.gateways:  # a node has no links at a depth that it cannot reach
        choices *= forecasts.USEFUL_LINKS

    def share(growth: float) -> float:
        return (
            forecasts.building(choices) + forecasts.first_ascent(problem, choices, growth)
        ) / steps

    growths = shares.growths if problem.gateways else shares.growths[-1:]
    growth = next((growth for growth in growths if share(growth) <= own.slow), growths[-1])
    if share(growth) > own.expected or choices > most_choices_to_ascend():
        return None
    return Ascent(growth, own.most * steps / STEPS_PER_SECOND)


def _samples(problem: Problem, tuning: Tuning) -> tuple[int, ...]:
    if not is_geometric(problem):
        return ()
    sizes, size = [], problem.n
    growth = between(*tuning.search.sample_growths, steep_share(problem))
    while (size := int(size / growth)) >= tuning.search.least_sample:
        sizes.append(size)
    return tuple(reversed(sizes))
