"""Decides whether a tree exists."""

import numpy as np

from mpbh.arrays import Indices
from mpbh.errors import InfeasibleError
from mpbh.problem import Problem


def feasible_tree(problem: Problem) -> Indices:
    """The parent array of some valid tree, rooted at a centre. Raises InfeasibleError."""
    if not problem.complete:
        raise NotImplementedError("networks with missing links")
    if problem.depth == 0 and problem.n > 1 + problem.two_centres:
        raise InfeasibleError(f"{problem.n} nodes need more hops")
    root = problem.gateway or 0
    parent = np.full(problem.n, root, np.int32)
    parent[root] = -1
    return parent
