"""A bound for min-power trees of any depth, from each node's few nearest neighbours."""

from dataclasses import replace

import numpy as np

from mpbh._core.allowance import Allowance
from mpbh._core.ascent import Ascent
from mpbh._core.nearest import Nearest
from mpbh.arrays import Floats
from mpbh.bounds.cases import flat_case, unique_edges
from mpbh.bounds.layers import Layers
from mpbh.bounds.quick import ROUNDING
from mpbh.problem import Problem

NEIGHBOURS = 10
_GROWTH = 1.5


def neighbourhood_bound(problem: Problem, allowance: Allowance) -> tuple[float, Floats]:
    """A bound and a power for each node. W is at least the bound plus all powers above those.

    Links to further nodes are relaxed: a node may hang on the root instead, at the price of its
    last neighbour and at none to the root.
    """
    n, k = problem.n, min(NEIGHBOURS, problem.n - 1)
    nodes = np.arange(n, dtype=np.int32)
    lists = Nearest(n, k)
    lists.fill(problem.costs, problem.kdtree, 0, 1, allowance)
    nearest = [lists.of(v) for v in range(n)]
    counts = np.array([len(listed) for listed in nearest])
    listed = np.concatenate(nearest, dtype=np.int32)
    case = flat_case(problem, unique_edges(np.repeat(nodes, counts), listed), 0)
    ports, last = case.ports, listed[counts.cumsum() - 1]
    # A node whose list holds all its links has no further ones to relax.
    price = np.where((counts == k) & (k < n - 1), problem.costs.between(nodes, last), np.inf)
    far = np.flatnonzero(ports.power == price[ports.node])
    case = replace(
        case,
        sender=np.append(case.sender, np.full(len(far), ports.first[0])),
        receiver=np.append(case.receiver, far.astype(np.int32)),
        level=np.zeros(len(case.level) + len(far), np.int32),
    )
    layers = Layers(case)
    ascent = Ascent(layers.graph, layers.costs)
    ascent.climb(layers.terminals, _GROWTH, allowance)
    return ascent.bound * (1 - ROUNDING), np.maximum.reduceat(ports.power, ports.first)
