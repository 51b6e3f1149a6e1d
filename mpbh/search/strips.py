"""Shares a network out among threads, in strips that are drawn afresh for each round."""

import numpy as np

from mpbh._core.model.breadth_first import BreadthFirstSearch
from mpbh._core.model.costs import Costs
from mpbh._core.search.tree.search_tree import SearchTree
from mpbh._core.support.rng import Random
from mpbh.support.arrays import Indices


def strips_for(tree: SearchTree, most: int, most_frozen: float, rng: Random) -> int:
    """As many as `most`, unless their edges would freeze more than this share of the tree's W.

    A node with a link to another strip cannot move. In a shallow tree, such nodes hold most of W.
    """
    parent, power, count = tree.parents(), tree.node_powers(), most
    while count > 1:
        owner = random_strips(tree.costs, count, rng)
        frozen = (parent >= 0) & (owner != owner[parent])
        frozen[parent[frozen]] = True
        if power[frozen].sum() <= most_frozen * power.sum():
            break
        count = 2 * count // 3
    return count


def random_strips(costs: Costs, count: int, rng: Random) -> Indices:
    """Each node's strip. They are equally large, and lie at a random angle and offset.

    Without points, a strip holds the nodes that are about equally many hops from a random one.
    """
    n = costs.n
    if costs.points is None:
        along = BreadthFirstSearch(costs, None).breadth_first([rng.below(n)])[0].astype(float)
    else:
        along = np.sum([axis * (rng.unit() - 0.5) for axis in costs.points.T], axis=0)
    owner = np.empty(n, np.int32)
    owner[np.argsort(along, kind="stable")] = (np.arange(n) + rng.below(n)) % n * count // n
    return owner
