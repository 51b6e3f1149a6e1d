"""Raises a case's bound by dual ascent, and drops the choices that no tree below a limit makes."""

from dataclasses import replace

import numpy as np

from mpbh._core.allowance import Allowance
from mpbh._core.ascent import Ascent
from mpbh.bounds.cases import Case
from mpbh.bounds.layers import Layers
from mpbh.bounds.quick import ROUNDING


def narrowed(case: Case, limit: float, growth: float, allowance: Allowance) -> Case:
    """The case's trees with a W below `limit`, the most promising centres first.

    Its bound may exceed the limit, and then proves no more than the limit for the given case.
    """
    layers, hubs = Layers(case), len(case.centres)
    # A toll on every hub makes a second one too dear. It is taken off the bound again.
    toll = limit if hubs > 1 else 0
    costs = layers.costs.copy()
    costs[:hubs] += toll
    ascent = Ascent(layers.graph, costs)
    ascent.climb(layers.terminals, growth, allowance)
    # A tree that makes a choice also pays the reduced costs on the way to it from the root.
    reduced = ascent.reduced_costs()
    way = layers.graph.distances(reduced)[layers.tails[: case.choices]]
    least = (ascent.bound + way + reduced[: case.choices]) * (1 - ROUNDING) - toll
    kept, by_hub = case.keeping(least < limit), least[:hubs]
    order = np.argsort(by_hub[by_hub < limit], kind="stable")
    bound = max(case.bound, float(by_hub.min()))
    return replace(kept, centres=kept.centres[order], bound=bound)
