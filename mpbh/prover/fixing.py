"""Reduced-cost fixing: drops the choices that no tree below a limit makes."""

from dataclasses import replace

import numpy as np

from mpbh._core.prover.dual_ascent import DualAscent
from mpbh._core.support.budget import WorkBudget
from mpbh.prover.layered_graph import LayeredGraph
from mpbh.prover.quick_bounds import ROUNDING
from mpbh.prover.subproblem import Subproblem


def fix_by_reduced_costs(
    subproblem: Subproblem, limit: float, growth: float, budget: WorkBudget
) -> Subproblem:
    """The subproblem's trees with a W below `limit`, the most promising centres first.

    Its bound may exceed the limit, and then proves no more than the limit for the given subproblem.
    """
    layers, root_choices = LayeredGraph(subproblem), len(subproblem.centres)
    # A toll on every root_choice makes a second one too dear. It is taken off the bound again.
    toll = limit if root_choices > 1 else 0
    costs = layers.costs.copy()
    costs[:root_choices] += toll
    ascent = DualAscent(layers.graph, costs)
    ascent.climb(layers.terminals, growth, budget)
    # A tree that makes a choice also pays the reduced costs on the way to it from the root.
    reduced = ascent.reduced_costs()
    way = layers.graph.distances(reduced)[layers.tails[: subproblem.choices]]
    least = (ascent.bound + way + reduced[: subproblem.choices]) * (1 - ROUNDING) - toll
    kept, by_root_choice = subproblem.keeping(least < limit), least[:root_choices]
    order = np.argsort(by_root_choice[by_root_choice < limit], kind="stable")
    bound = max(subproblem.bound, float(by_root_choice.min()))
    return replace(kept, centres=kept.centres[order], bound=bound)
