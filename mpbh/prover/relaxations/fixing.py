"""Reduced-cost fixing: drops the choices that no tree below a limit makes."""

from dataclasses import replace

import numpy as np

from mpbh._core.prover.dual_ascent import DualAscent
from mpbh._core.support.budget import WorkBudget
from mpbh.prover.bounds.quick import ROUNDING
from mpbh.prover.relaxations.layered_graph import LayeredGraph
from mpbh.prover.relaxations.subproblem import Subproblem
from mpbh.support.arrays import Floats


def least_powers(
    subproblem: Subproblem,
    layers: LayeredGraph,
    costs: Floats,
    limit: float,
    growth: float | None,
    budget: WorkBudget,
) -> tuple[Floats, Floats]:
    """For each choice a bound for the trees that make it, and for each arc its reduced cost.

    With a `growth`, dual ascent raises the bounds. No tree may cost less than the `costs` of its
    arcs. Only the centres' may be negative or inf.
    """
    roots, choices = len(subproblem.centres), subproblem.choices
    base = min(float(costs[:roots].min()), limit)
    # A toll on every choice of centres makes a second one too costly. It is taken off again.
    toll = limit if roots > 1 else 0
    reduced, bound = costs.copy(), 0.0
    reduced[:roots] = np.minimum(costs[:roots], 2 * limit) - base + toll
    if growth is not None:
        ascent = DualAscent(layers.graph, reduced)
        ascent.climb(layers.terminals, growth, budget)
        reduced, bound = ascent.reduced_costs(), ascent.bound
    # A tree that makes a choice also pays the reduced costs on the way to it from the root.
    way = layers.graph.distances(reduced)[layers.tails[:choices]]
    least: Floats = (bound + way + reduced[:choices]) * (1 - ROUNDING)
    return least + (base - toll - ROUNDING * abs(base)), reduced


def fixed(subproblem: Subproblem, least: Floats, limit: float) -> Subproblem:
    """The subproblem's trees with a W below `limit`, the most promising centres first.

    Its bound may exceed the limit, and then proves no more than the limit for the given subproblem.
    """
    kept, of_centres = subproblem.keeping(least < limit), least[: len(subproblem.centres)]
    order = np.argsort(of_centres[of_centres < limit], kind="stable")
    bound = max(subproblem.bound, float(of_centres.min()))
    return replace(kept, centres=kept.centres[order], bound=bound)
