"""A case as a Steiner arborescence problem on a layered graph.

The graph has a copy of each port on each level; the copies of one node on one level form a chain.
A link leads from the parent's port to the child's on the next level, and costs the child's power.
Climbing a chain costs the rise in power, and stepping down is free. The root leads to one hub for
each choice of centres. So the cheapest arborescence that uses one hub and reaches the terminal of
every node is a tree of least W.
"""

import numpy as np

from mpbh._core.digraph import Digraph
from mpbh.bounds.cases import Case


class Layers:
    """Vertices: the root, hubs, ports. Arcs: the case's choices, climbs, and last the free ones."""

    def __init__(self, case: Case) -> None:
        ports, depth = case.ports, case.depth
        # A copy of a port has the key level * width + port. Only the keys in use become vertices.
        width = len(ports.node)
        senders = np.maximum(case.level - 1, 0) * np.int64(width) + case.sender
        landing = case.receiver
        if depth:  # the last level sends nothing, so its chains shrink to the terminals
            landing = np.where(case.level == depth, ports.first[ports.node[landing]], landing)
        receivers = case.level * np.int64(width) + landing
        terminals = depth * np.int64(width) + ports.first
        used = np.zeros((depth + 1) * width, bool)
        used[senders] = used[receivers] = used[terminals] = used[case.centres] = True
        keys = np.flatnonzero(used)
        hubs = np.arange(1, len(case.centres) + 1, dtype=np.int32)
        copies = np.arange(len(keys), dtype=np.int32) + np.int32(1 + len(hubs))
        vertex = np.empty(len(used), np.int32)
        vertex[keys] = copies

        level, port = np.divmod(keys, width)
        node = ports.node[port]
        lowest = np.diff(level * width + node, prepend=-1) > 0
        upper, exits = copies[~lowest], lowest & (level < depth)
        self.terminals = vertex[terminals]
        arcs = [
            (np.zeros_like(hubs), hubs),
            (vertex[senders], vertex[receivers]),
            (upper - 1, upper),
            (upper, upper - 1),
            (copies[exits], self.terminals[node[exits]]),
            *((hubs, vertex[column]) for column in case.centres.T),
        ]
        self.tails, self.heads = (np.concatenate(ends) for ends in zip(*arcs, strict=True))
        self.graph = Digraph(1 + len(hubs) + len(copies), self.tails, self.heads)
        self.paid = case.choices + len(upper)
        self.costs = np.zeros(len(self.tails))
        self.costs[: self.paid] = np.concatenate(
            [
                ports.power[case.centres].sum(axis=1),
                ports.power[case.receiver],
                np.diff(ports.power[port], prepend=0)[~lowest],
            ]
        )
        self.centre_vertices = vertex[case.centres]
