"""The steps that parts of a proof will take, so that none is begun in vain.

The constants are measured costs in steps, not tuning.
"""

import math

from mpbh._core.model.costs import ListCosts
from mpbh.model.problem import Problem

STEPS_PER_SECOND = 2.5e8  # nominal, so that a budget means the same work on every machine
STAR_STEPS_PER_SECOND = 1.5e8
TO_PRICE_A_PAIR, TO_ROUND_AN_ARC, TO_SOLVE_A_COLUMN, TO_PIVOT_A_NONZERO = 10, 8, 1000, 0.5
USEFUL_LINKS = 0.55  # the share that is left for the layered graph

_TO_BUILD_A_GRAPH, _TO_BUILD_A_CHOICE, _TO_ASCEND_A_FLAT_CHOICE = 30_000, 100, 300
_NODES_IN_CACHE = 250
_TO_COVER, _MOST_LINKS_TO_COVER, _MOST_NODES_TO_COVER = 150, 300_000, 2000
_SECONDS_TO_LOAD_HIGHS = 0.8
_ROWS_SAMPLED = 16


def building(choices: float) -> float:
    return _TO_BUILD_A_GRAPH + _TO_BUILD_A_CHOICE * choices


def neighbourhood(problem: Problem, neighbours: int) -> float:
    n, choices = problem.n, neighbours * problem.n
    cache_misses = max(1, math.log2(n / _NODES_IN_CACHE))
    scanning = 0 if problem.costs.matrix is None else n * n
    return building(choices) + _TO_ASCEND_A_FLAT_CHOICE * choices * cache_misses + scanning


def flat_ascent(choices: float) -> float:
    return building(choices) + _TO_ASCEND_A_FLAT_CHOICE * choices


def layered_ascent(n: int, choices: float, growth: float) -> float:
    """Among many centres, each node's set spreads over the whole graph."""
    return building(choices) + n * choices * (1.5 + 3.5 / math.log(growth))


def first_ascent(problem: Problem, choices: float, growth: float) -> float:
    """With gateways a set ends at the nearest of them, so the work for a choice is limited."""
    if not problem.gateways:
        return 2.0 * problem.n * choices  # measured links took 1.1 to 2.5 at a growth of 4
    return choices * (70 + 130 / math.log(growth))


def sweep(n: int, choices: float) -> float:
    return choices * (40 + n * 1.3)


def prices(n: int, choices: float) -> float:
    """Each link has about one climb. Both have two rows of prices, and the link one of ways."""
    return 5 * n * choices


def directions(problem: Problem) -> float:
    """About how many links there are, counting each both ways."""
    n, costs = problem.n, problem.costs
    if costs.complete:
        return n * n
    if isinstance(costs, ListCosts):
        return costs.directions
    rows = range(0, n, max(1, n // _ROWS_SAMPLED))
    return n * sum(int((costs.row(v) < math.inf).sum()) for v in rows) / len(rows)


def seconds_for_a_layered_bound(problem: Problem, most_choices: int) -> float:
    """The first that branch and bound gives; inf if the graph is too large."""
    n, links = problem.n, USEFUL_LINKS * directions(problem)
    if (choices := links * problem.depth) > most_choices:
        return math.inf
    steps = neighbourhood(problem, 10) + TO_PRICE_A_PAIR * n * n + flat_ascent(links)
    return (steps + layered_ascent(n, choices, 4)) / STEPS_PER_SECOND


def seconds_to_cover(problem: Problem) -> float:
    """For a first bound from the cuts of survival; inf if there would be too many."""
    if problem.n > _MOST_NODES_TO_COVER or (links := directions(problem)) > _MOST_LINKS_TO_COVER:
        return math.inf
    return _SECONDS_TO_LOAD_HIGHS + _TO_COVER * problem.n * links / STEPS_PER_SECOND
