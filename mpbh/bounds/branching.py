"""Splits a case with one choice of centres, until only one tree is left in it."""

import numpy as np

from mpbh.arrays import Indices
from mpbh.bounds.cases import Case


def split_by_parent(case: Case) -> list[Case]:
    """Two cases that share out one node's parents; none if no node has a choice of parent.

    It is the node whose links differ most in cost, since that moves the bound furthest.
    """
    case = _without_links_into_centres(case)
    ports, n = case.ports, len(case.ports.first)
    child, parent = ports.node[case.receiver], ports.node[case.sender]
    cost = ports.power[case.receiver]
    undecided = np.unique(child[parent != _last_parents(case)[child]])
    if not undecided.size:
        return []
    dearest, cheapest = np.zeros(n), np.full(n, np.inf)
    np.maximum.at(dearest, child, cost)
    np.minimum.at(cheapest, child, cost)
    own = child == undecided[(dearest - cheapest)[undecided].argmax()]
    parents, first = np.unique(parent[own], return_index=True)
    nearer = np.isin(parent, parents[np.argsort(cost[own][first])[: len(parents) // 2]])
    return [case.keeping(np.append(True, ~own | half)) for half in (nearer, ~nearer)]


def only_tree(case: Case) -> Indices | None:
    """The tree of a case that cannot be split, or None if its links make none."""
    case = _without_links_into_centres(case)
    node = case.ports.node
    reached = np.zeros(len(case.ports.first), bool)
    reached[node[case.centres]] = True
    for _ in range(case.depth):
        reached[node[case.receiver[reached[node[case.sender]]]]] = True
    return _last_parents(case) if reached.all() else None


def _without_links_into_centres(case: Case) -> Case:
    node = case.ports.node
    return case.keeping(np.append(True, ~np.isin(node[case.receiver], node[case.centres])))


def _last_parents(case: Case) -> Indices:
    return case.parents(np.ones(case.choices, bool))
