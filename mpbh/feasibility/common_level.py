"""The simplest way to set a network: every node sends at the same transmit level."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mpbh.feasibility.centres import UndecidedError
from mpbh.feasibility.trials import first_working, tree_of
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.support.arrays import Floats


@dataclass(frozen=True)
class CommonLevel:
    """A node that lacks the level takes its next higher one, or else its highest."""

    problem: Problem
    dbm: float

    @cached_property
    def sent(self) -> Floats:
        radios, nodes = self.problem.network.transmitters, np.arange(self.problem.n)
        assert radios is not None
        steps = radios.steps_to_send(nodes, np.full(len(nodes), self.dbm))
        return radios.milliwatts[np.minimum(steps, radios.highest)]

    @cached_property
    def power(self) -> float:
        return math.fsum(self.problem.network.power_of(self.sent).tolist())

    @cached_property
    def plan(self) -> Plan | None:
        """One that needs no more than this level, if any does. It may raise UndecidedError."""
        problem = self.problem
        if (parent := tree_of(problem, problem, self.sent)) is None:
            return None
        if not problem.survive:
            return Plan.of(problem, parent)
        routes = problem.routes(self.sent)
        return None if any(problem.unsurvived(routes)) else Plan.of_routes(problem, routes)


def common_levels(problem: Problem) -> list[CommonLevel]:
    """Rising, up to full power. There are none without a radio."""
    if (radios := problem.network.transmitters) is None:
        return []
    dbm = np.unique(radios.dbm)
    usable = (dbm >= radios.dbm[radios.lowest].min()) & (dbm <= radios.dbm[radios.highest].max())
    return [CommonLevel(problem, level) for level in dbm[usable].tolist()]


def lowest_common_level(problem: Problem) -> tuple[CommonLevel, bool]:
    """The lowest that meets all demands of a feasible problem, and whether that is sure."""
    levels = common_levels(problem)
    lowest, sure = first_working(-1, len(levels) - 1, lambda i: levels[i].plan is not None)
    return levels[lowest], sure


def no_worse_than_a_common_level(plan: Plan) -> Plan:
    """The plan, or a better one from a common level.

    Few levels cost less than a good plan, and trials of those fail at once, so it starts low.
    """
    levels, failing, step = common_levels(plan.problem), -1, 1

    def ends_the_search(i: int) -> bool:
        return i == len(levels) or levels[i].power >= plan.power or levels[i].plan is not None

    with suppress(UndecidedError):
        while not ends_the_search(higher := min(failing + step, len(levels))):
            failing, step = higher, 2 * step
        lowest, _ = first_working(failing, higher, ends_the_search)
        if lowest < len(levels) and levels[lowest].power < plan.power:
            return levels[lowest].plan or plan
    return plan
