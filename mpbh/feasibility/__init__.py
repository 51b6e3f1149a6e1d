"""Decides whether a tree exists."""

from collections.abc import Sequence

import numpy as np

from mpbh._core.graph.breadth_first import BreadthFirstSearch
from mpbh.arrays import Indices
from mpbh.errors import InfeasibleError
from mpbh.feasibility.advice import explain
from mpbh.feasibility.centres import CentreSearch, middle_node
from mpbh.problem import Problem


def feasible_tree(problem: Problem) -> Indices:
    """The parent array of some valid tree, rooted at a centre. Raises InfeasibleError."""
    if problem.complete and problem.depth > 0:
        root = middle_node(problem.costs) if problem.gateway is None else problem.gateway
        star = np.full(problem.n, root, np.int32)
        star[root] = -1
        return star
    parent = CentreSearch(problem, problem.costs).tree()
    if parent is None:
        raise InfeasibleError(explain(problem))
    return parent


def breadth_first(problem: Problem, centres: Sequence[int]) -> tuple[Indices, Indices]:
    """Each node's fewest hops to one or two centres, and a tree that has those levels.

    The second centre hangs under the first. A node that is cut off has n hops and the parent -1.
    """
    return BreadthFirstSearch(problem.costs, problem.kdtree).breadth_first(centres)
