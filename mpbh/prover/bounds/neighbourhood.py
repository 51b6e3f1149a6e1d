"""A bound for min-power trees of any depth, from each node's few nearest neighbours."""

from dataclasses import replace

import numpy as np

from mpbh._core.model.neighbours import NearestNeighbours
from mpbh._core.prover.dual_ascent import DualAscent
from mpbh._core.support.budget import WorkBudget
from mpbh.model.links.rows import unique_edges
from mpbh.model.problem import Problem
from mpbh.prover.bounds.quick import ROUNDING
from mpbh.prover.parameters import ProofParameters
from mpbh.prover.relaxations.layered_graph import LayeredGraph
from mpbh.prover.relaxations.subproblem import flat_subproblem
from mpbh.support.arrays import Floats


def neighbourhood_bound(
    problem: Problem, parameters: ProofParameters, budget: WorkBudget
) -> tuple[float, Floats]:
    """A bound and a power for each node. W is at least the bound plus all powers above those.

    Links to further nodes are relaxed: a node may hang on the root instead, at the least price
    of such a link and at none to the root.
    """
    n, k = problem.n, min(parameters.neighbours, problem.n - 1)
    lists = NearestNeighbours(n, k)
    lists.fill(problem.costs, problem.kdtree, 0, 1, budget)
    subproblem = flat_subproblem(problem, unique_edges(*lists.links()))
    ports, price = subproblem.ports, lists.beyond()
    # A node whose list holds all its links has no further ones to relax.
    affordable = np.add.reduceat(ports.power <= price[ports.node], ports.first)
    far = (ports.first + np.maximum(affordable, 1) - 1)[price < np.inf]
    subproblem = replace(
        subproblem,
        sender=np.append(subproblem.sender, np.full(len(far), subproblem.centres[0, 0])),
        receiver=np.append(subproblem.receiver, far.astype(np.int32)),
        level=np.zeros(len(subproblem.level) + len(far), np.int32),
    )
    layers = LayeredGraph(subproblem)
    ascent = DualAscent(layers.graph, layers.costs)
    ascent.climb(layers.terminals, parameters.growths[0], budget)
    return ascent.bound * (1 - ROUNDING), np.maximum.reduceat(ports.power, ports.first)
