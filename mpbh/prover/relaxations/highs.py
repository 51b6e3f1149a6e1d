"""Solves the linear relaxation of a set of trees, adding cuts as they are needed."""

import math
from contextlib import suppress

import numpy as np

from mpbh._core.prover.cuts import Separator
from mpbh._core.prover.dual_ascent import DualAscent
from mpbh._core.support.budget import WorkBudget
from mpbh.prover import forecasts
from mpbh.prover.branching.refining import Relaxation
from mpbh.prover.relaxations.interruption import AbandonedError
from mpbh.prover.relaxations.layered_graph import LayeredGraph
from mpbh.prover.relaxations.linear_programme import LinearProgramme
from mpbh.prover.relaxations.programme import choice_rows, cut_rows, supply_rows
from mpbh.prover.relaxations.subproblem import Subproblem
from mpbh.solving.state import Run
from mpbh.support.arrays import Floats, Indices

_ENOUGH_FLOW = 0.999


def relax(
    run: Run,
    subproblem: Subproblem,
    layers: LayeredGraph,
    limit: float,
    steps: float,
    budget: WorkBudget,
) -> Relaxation:
    """Gives up after about so many steps, with the bounds that it has by then."""
    end, parameters = budget.spent + steps, run.tuning.proof
    programme = LinearProgramme(run, layers.costs[: layers.paid], limit)
    programme.add_rows(choice_rows(subproblem, layers), 1, equal=True)
    programme.add_rows(supply_rows(subproblem, layers), 0)
    # With the cuts of a dual ascent the first relaxation is already about as good as the last.
    ascent = DualAscent(layers.graph, layers.costs, keep_cuts=True)
    ascent.climb(layers.terminals, parameters.growth_for_cuts, budget)
    cuts, least, usage = ascent.cuts, np.zeros(subproblem.choices), np.zeros(layers.paid)
    gaps = [math.inf] * parameters.stalled_rounds
    with suppress(AbandonedError):
        while True:
            if cuts:
                programme.add_rows(cut_rows(cuts, layers), 1)
            if (solution := programme.solve(end - budget.spent)) is None:
                break
            usage = solution.values
            least = np.maximum(least, solution.bounds_if_raised[: subproblem.choices])
            budget.spend(solution.steps + forecasts.TO_SOLVE_A_COLUMN * layers.paid)
            if budget.spent >= end:
                break
            gaps.append(limit - solution.bound)
            earlier = gaps[-1 - parameters.stalled_rounds]
            stalled = gaps[-1] > earlier * (1 - parameters.stalled_share)
            if stalled or least.min() >= limit or not (cuts := _violated(run, layers, usage)):
                return Relaxation(least, usage, solved=True)
    return Relaxation(least, usage, solved=False)


def _violated(run: Run, layers: LayeredGraph, usage: Floats) -> list[Indices]:
    capacities = np.full(len(layers.costs), math.inf)
    capacities[: layers.paid] = usage
    separator = Separator(layers.graph, capacities)
    cuts = {
        cut.tobytes(): cut
        for terminal in layers.terminals
        if not run.stopped
        for cut in separator.cuts(terminal, _ENOUGH_FLOW, run.tuning.proof.cuts_per_terminal)
    }
    return list(cuts.values())
