"""All tuning of the default solver and `exact`. A run carries it, so a test can pass its own."""

import math
from dataclasses import dataclass, field

from mpbh.prover.parameters import ProofParameters
from mpbh.search.parameters import SearchParameters


@dataclass(frozen=True)
class AscentShares:
    """Of the search's time."""

    slow: float  # its sets grow as slowly as this allows
    expected: float  # it is left out if its forecast, which is mostly on the safe side, is longer
    most: float  # it is given up then


@dataclass(frozen=True)
class TimeShares:
    """How a schedule shares out a run's time."""

    effort: float = 1.0  # times the usual work of a run without a time limit
    survival_effort: float = 1.25  # times that, for a plan that survives failures
    quick_bound: float = 0.04  # of a time limit, for the bound that every run gets
    installed: float = 0.3  # of the usual work, to extend an installed network
    tree_to_survive: float = 0.15  # for the tree that the search for powers starts from

    # Without a limit the first dual ascent may take longer than the search, since its trees gain
    # more than that much searching would. With one, it must leave the search some time.
    ascent: AscentShares = AscentShares(0.5, 2.2, 3.6)
    ascent_of_a_limit: AscentShares = AscentShares(0.25, 0.3, 0.75)
    # Without gateways it also finds the best centres, which the search alone seldom does.
    ranking_of_a_limit: AscentShares = AscentShares(0.25, 0.9, 0.8)
    growths: tuple[float, ...] = 1.2, 1.4, 2.0, 4.0  # of its sets: slower growth bounds better
    pilot: float = 0.04  # for an early tree, whose W also rules out links and centres
    least_after_ascent: float = 0.6  # of the usual work, which the search keeps without a limit

    # Without turns, the bound gets the first share of the usual work, or the second of a limit.
    bound: float = 0.15
    bound_of_a_limit: float = 0.03
    # Up to this size the proof is part of the search, and mostly ends long before its time is up.
    tiny: int = 24
    tiny_proof_seconds: float = 1.0

    # The search takes turns with the proof if a limit is so many times the first layered bound.
    limit_for_a_proof: float = 2
    first_search: float = 0.25  # at most, of a time limit
    search: tuple[float, float] = 0.25, 0.8  # the search's least and greatest share after that
    search_in_exact: tuple[float, float] = 0.1, 0.5
    shortest_turn: float = 0.3  # of the usual work
    turn_growth: float = 0.25  # each turn is at least this share of all before it
    free_turn_in: int = 3  # the others follow the proof's lead

    def usual_seconds(self, n: int) -> float:
        """The work of a run without a time limit, in seconds at the nominal rate."""
        seconds = 0.00025 * n * n, 0.04 + 0.0024 * n, 0.065 * math.sqrt(n), 12 + 2.8e-5 * n
        return self.effort * min(seconds)

    def limit_for_search_alone(self, n: int) -> float:
        """Within a shorter time limit the search still gains too much to give up any of it."""
        return 0.6 * math.pow(n / 100, 1.6)


@dataclass(frozen=True)
class Tuning:
    shares: TimeShares = TimeShares()
    search: SearchParameters = field(default_factory=SearchParameters)
    proof: ProofParameters = field(default_factory=ProofParameters)
