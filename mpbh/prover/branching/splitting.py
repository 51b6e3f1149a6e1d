"""Splits a subproblem in two, so that each of its trees is in one half at its true W."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpbh.prover.parameters import ProofParameters
from mpbh.prover.relaxations.layered_graph import LayeredGraph
from mpbh.prover.relaxations.subproblem import Ports, Subproblem
from mpbh.support.arrays import Flags, Floats, Indices


class Half(NamedTuple):
    choices: Flags
    ports: Ports


def split_by_usage(
    subproblem: Subproblem,
    layers: LayeredGraph,
    usage: Floats,
    gap: float,
    parameters: ProofParameters,
) -> list[Half]:
    """Where the fractional solution `usage` is least decided; none if it is decided everywhere.

    `gap` is what the bound must gain.
    """
    of_centres, of_links = np.split(usage[: subproblem.choices], [len(subproblem.centres)])
    return (
        _split_by_centre(subproblem, of_centres, parameters.least_doubt)
        or _split_by_power(subproblem, layers, usage, gap, parameters)
        or _split_by_level(subproblem, of_links, parameters.least_doubt)
    )


def split_blindly(subproblem: Subproblem) -> list[Subproblem]:
    """By centres, and then by parents; none if one tree is left at most."""
    if len(subproblem.centres) == 1:
        return split_by_parent(subproblem)
    return [replace(subproblem, centres=half) for half in np.array_split(subproblem.centres, 2)]


def _split_by_centre(subproblem: Subproblem, usage: Floats, least_doubt: float) -> list[Half]:
    nodes = subproblem.ports.node[subproblem.centres]
    share = np.bincount(nodes.ravel(), usage.repeat(nodes.shape[1]))
    doubt = np.minimum(share, 1 - share)
    if doubt.max() < least_doubt:
        return []
    among = (nodes == doubt.argmax()).any(axis=1)
    links = np.ones(len(subproblem.level), bool)
    return [Half(np.append(half, links), subproblem.ports) for half in (among, ~among)]


def _split_by_power(
    subproblem: Subproblem,
    layers: LayeredGraph,
    usage: Floats,
    gap: float,
    parameters: ProofParameters,
) -> list[Half]:
    """One node's power is below some port's, or else it is paid for up to that port at once."""
    ports = subproblem.ports
    share = _shares_of_ports(subproblem, layers, usage)
    step = np.diff(ports.power, prepend=0)
    step[ports.first] = 0
    # What each half would change of the node's mean power.
    rise, used = (_sums_by_node(subproblem, step * part) for part in (1 - share, share))
    last = np.append(ports.first[1:], len(step)) - 1
    fall = used[last][ports.node] - used + step * share
    undecided = (np.minimum(share, 1 - share) > parameters.least_doubt) & (step > 0)
    merit = np.sqrt(np.maximum(rise, 0)) * np.sqrt(np.maximum(fall, 0)) * undecided
    port = int(merit.argmax())
    if merit[port] <= parameters.least_merit * gap:
        return []
    own = ports.node == ports.node[port]
    high = own & (ports.power >= ports.power[port])
    below = np.append(
        ~high[subproblem.centres].any(axis=1), ~high[subproblem.sender] & ~high[subproblem.receiver]
    )
    raised = replace(ports, power=np.where(own & ~high, ports.power[port], ports.power))
    return [Half(np.ones_like(below), raised), Half(below, ports)]


def _shares_of_ports(subproblem: Subproblem, layers: LayeredGraph, usage: Floats) -> Floats:
    """By port: how far its node has that power or more."""
    ports, (roots, each) = subproblem.ports, subproblem.centres.shape
    upper = np.flatnonzero(~layers.lowest)
    entered = np.append(subproblem.centres, subproblem.receiver)
    weights = np.append(usage[:roots].repeat(each), usage[roots:])
    # An arc counts for the ports above where it starts, up to where it ends.
    start = np.append(ports.first[ports.node[entered]], layers.port[upper - 1])
    end = np.append(entered, layers.port[upper])
    size = len(ports.node) + 1
    change = np.bincount(start + 1, weights, size) - np.bincount(end + 1, weights, size)
    shares: Floats = np.clip(change.cumsum()[:-1], 0, 1)
    return shares


def _sums_by_node(subproblem: Subproblem, values: Floats) -> Floats:
    """Running sums over each node's ports. A first port's value must be 0."""
    sums = values.cumsum()
    sums -= sums[subproblem.ports.first][subproblem.ports.node]
    return sums


def _split_by_level(subproblem: Subproblem, usage: Floats, least_doubt: float) -> list[Half]:
    """One node is on some level or above, or else below. Nodes of high power count most."""
    n, child, levels = len(subproblem.ports.first), subproblem.children, subproblem.depth + 1
    on_level = np.bincount(child * np.int64(levels) + subproblem.level, usage, n * levels)
    above = on_level.reshape(n, levels).cumsum(axis=1)
    doubt = np.minimum(above, above[:, -1:] - above)
    sent = usage * subproblem.ports.power[subproblem.sender]
    weight = np.bincount(subproblem.ports.node[subproblem.sender], sent, n)
    merit = doubt * (doubt > least_doubt) * weight[:, None]
    if not merit.any():
        return []
    node, level = divmod(int(merit.argmax()), levels)
    return _shared_out(subproblem, child == node, subproblem.level <= level)


def _shared_out(subproblem: Subproblem, links: Flags, first_half: Flags) -> list[Half]:
    centres = np.ones(len(subproblem.centres), bool)
    halves = first_half, ~first_half
    return [Half(np.append(centres, ~links | half), subproblem.ports) for half in halves]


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
    costliest, cheapest = np.zeros(n), np.full(n, np.inf)
    np.maximum.at(costliest, child, cost)
    np.minimum.at(cheapest, child, cost)
    own = child == undecided[(costliest - cheapest)[undecided].argmax()]
    parents, first = np.unique(parent[own], return_index=True)
    nearer = np.isin(parent, parents[np.argsort(cost[own][first])[: len(parents) // 2]])
    return [subproblem.keeping(half.choices) for half in _shared_out(subproblem, own, nearer)]


def only_tree(subproblem: Subproblem) -> Indices | None:
    """The tree of a subproblem that cannot be split, or None if its links make none."""
    subproblem = _without_links_into_centres(subproblem)
    node = subproblem.ports.node
    reached = np.zeros(len(subproblem.ports.first), bool)
    reached[node[subproblem.centres]] = True
    for _ in range(subproblem.depth or len(reached)):
        reached[node[subproblem.receiver[reached[node[subproblem.sender]]]]] = True
    return _last_parents(subproblem) if reached.all() else None


def _without_links_into_centres(subproblem: Subproblem) -> Subproblem:
    node = subproblem.ports.node
    return subproblem.keeping(
        np.append(True, ~np.isin(node[subproblem.receiver], node[subproblem.centres]))
    )


def _last_parents(subproblem: Subproblem) -> Indices:
    return subproblem.parents(np.ones(subproblem.choices, bool))
