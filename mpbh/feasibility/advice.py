"""Says why no tree exists, and what would do."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mpbh._core.graph.breadth_first import BreadthFirstSearch
from mpbh._core.graph.costs import Costs
from mpbh.feasibility.centres import CentreSearch, UndecidedError, middle_node
from mpbh.problem import Problem

_NAMES_SHOWN = 10
# Nodes that one trial of a bound or range may visit. Advice that hits this limit still works, but
# is not called the least.
_VISITS_PER_TRIAL = 10_000_000
# Each further digit of the range costs three more trials.
_MOST_NODES_FOR_SIX_DIGITS = 20_000
_LEAST_RANGE = 1e-300


def explain(problem: Problem) -> str:
    """The message for a problem that has no tree."""
    search = BreadthFirstSearch(problem.costs, problem.kdtree)
    origin = middle_node(problem.costs) if problem.gateway is None else problem.gateway
    hops, _ = search.breadth_first([origin])
    if hops.max() == problem.n:
        parts = _cut_off(problem, search), _range_advice(problem)
        return "; ".join(filter(None, parts))
    if problem.gateway is None:
        cause = f"no tree joins all {problem.n:,} nodes within {_hops(problem.max_hops or 0)}"
        bound = _bound_advice(problem, int(hops.max()))
    else:
        far = _listed(problem, hops > problem.depth)
        cause = f"{far} more than {_hops(problem.depth)} from {_gateway(problem)}"
        bound = f"the least workable depth is {hops.max()}"
    return "; ".join(filter(None, (cause, bound, _range_advice(problem))))


def _cut_off(problem: Problem, search: BreadthFirstSearch) -> str:
    component = search.components()
    if problem.gateway is None:
        main, rest = np.bincount(component).argmax(), "the rest of the network"
    else:
        main, rest = component[problem.gateway], _gateway(problem)
    return f"{_listed(problem, component != main)} cut off from {rest}, whatever the hop bound"


def _bound_advice(problem: Problem, eccentricity: int) -> str:
    """Some node has all others within `eccentricity` hops, so twice that works."""

    def works(max_hops: int) -> bool:
        return _has_tree(replace(problem, max_hops=max_hops), problem.costs)

    failing = max(problem.max_hops or 0, eccentricity - 1)
    bound, least = _first_working(failing, 2 * eccentricity, works)
    return f"{'the least' if least else 'a'} workable bound is {_hops(bound)}"


def _range_advice(problem: Problem) -> str:
    """Bisects the numbers of a few digits, so that the one printed is the one that was tried."""
    instance = problem.instance
    if instance.max_range is None or instance.max_range >= instance._longest_link:
        return ""
    digits = 6 if problem.n <= _MOST_NODES_FOR_SIX_DIGITS else 3
    first: int = 10 ** (digits - 1)

    def number(step: int) -> float:
        decade, offset = divmod(step, 9 * first)
        return float(f"{first + offset}e{decade - digits + 1}")

    def step_near(length: float) -> int:
        mantissa, decade = f"{length:.{digits - 1}e}".replace(".", "").split("e")
        return int(decade) * 9 * first + int(mantissa) - first

    def works(step: int) -> bool:
        return _has_tree(problem, instance._costs_within(number(step)))

    failing = step_near(max(instance.max_range, _LEAST_RANGE)) - 1
    unlimited = step_near(instance._longest_link) + 1
    try:
        if not works(unlimited):
            return "no range would do"
    except UndecidedError:
        return ""
    step, least = _first_working(failing, unlimited, works)
    unit = "" if instance.latlon is None else " m"
    which = "the least" if least else "a"
    return f"with the bound as given, {which} workable range is {number(step):.12g}{unit}"


def _has_tree(problem: Problem, costs: Costs) -> bool:
    return CentreSearch(problem, costs, math.ceil(_VISITS_PER_TRIAL / problem.n)).tree() is not None


def _first_working(failing: int, working: int, works: Callable[[int], bool]) -> tuple[int, bool]:
    """A value that works, and whether it is sure to be the least."""
    sure = True
    while working - failing > 1:
        middle = (failing + working) // 2
        try:
            if works(middle):
                working = middle
            else:
                failing, sure = middle, True
        except UndecidedError:
            failing, sure = middle, False
    return working, sure


def _listed(problem: Problem, chosen: NDArray[np.bool_]) -> str:
    """The start of a sentence about these nodes, with its verb."""
    nodes = np.flatnonzero(chosen)
    names = ", ".join(repr(problem.instance.names[v]) for v in nodes[:_NAMES_SHOWN])
    if len(nodes) == 1:
        return f"node {names} is"
    more = f" and {len(nodes) - _NAMES_SHOWN:,} more" if len(nodes) > _NAMES_SHOWN else ""
    return f"{len(nodes):,} nodes ({names}{more}) are"


def _gateway(problem: Problem) -> str:
    assert problem.gateway is not None
    return f"the gateway {problem.instance.names[problem.gateway]!r}"


def _hops(count: int) -> str:
    return "1 hop" if count == 1 else f"{count} hops"
