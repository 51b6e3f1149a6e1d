"""Splits a subproblem with one choice of centres, until only one tree is left in it."""

import numpy as np

from mpbh.arrays import Indices
from mpbh.prover.subproblem import Subproblem


def split_by_parent(subproblem: Subproblem) -> list[Subproblem]:
    """Two subproblems that share out one node's parents; none if no node has a choice of parent.

    It is the node whose links differ most in cost, since that moves the bound furthest.
    """
    subproblem = _without_links_into_centres(subproblem)
    ports, n = subproblem.ports, len(subproblem.ports.first)
    child, parent = ports.node[subproblem.receiver], ports.node[subproblem.sender]
    cost = ports.power[subproblem.receiver]
    undecided = np.unique(child[parent != _last_parents(subproblem)[child]])
    if not undecided.size:
        return []
    dearest, cheapest = np.zeros(n), np.full(n, np.inf)
    np.maximum.at(dearest, child, cost)
    np.minimum.at(cheapest, child, cost)
    own = child == undecided[(dearest - cheapest)[undecided].argmax()]
    parents, first = np.unique(parent[own], return_index=True)
    nearer = np.isin(parent, parents[np.argsort(cost[own][first])[: len(parents) // 2]])
    return [subproblem.keeping(np.append(True, ~own | half)) for half in (nearer, ~nearer)]


def only_tree(subproblem: Subproblem) -> Indices | None:
    """The tree of a subproblem that cannot be split, or None if its links make none."""
    subproblem = _without_links_into_centres(subproblem)
    node = subproblem.ports.node
    reached = np.zeros(len(subproblem.ports.first), bool)
    reached[node[subproblem.centres]] = True
    for _ in range(subproblem.depth):
        reached[node[subproblem.receiver[reached[node[subproblem.sender]]]]] = True
    return _last_parents(subproblem) if reached.all() else None


def _without_links_into_centres(subproblem: Subproblem) -> Subproblem:
    node = subproblem.ports.node
    return subproblem.keeping(
        np.append(True, ~np.isin(node[subproblem.receiver], node[subproblem.centres]))
    )


def _last_parents(subproblem: Subproblem) -> Indices:
    return subproblem.parents(np.ones(subproblem.choices, bool))
