"""A minimum spanning tree, and the lower bound that it gives.

Hang a tree from one end of its costliest link. Every other node pays at least the link to its
parent, so W is at least the tree's weight plus that link. Any part of a minimum spanning tree thus
gives a bound, which lets the search stop early.

Several gateways count as one node. Only relays are joined so; each leaf then takes its nearest.
In an uneven network a link counts with the lower of its two costs.
"""

cimport cython
from libc.math cimport INFINITY

from ..support.budget cimport WorkBudget, spend
from ..support.heap cimport Entry, pop, push
from ..support.memory cimport Arena
from ..support.union_find cimport leader_of, unite
from .costs cimport (
    NONE, Costs, Link, Metric, Neighbour, Point, cost_of_squared, larger, link_between, link_of,
    smaller, squared_distance
)
from .kdtree cimport LEAVES, RELAYS, Cell, KDTree, squared_distance_to_cell

import numpy as np

cdef enum:
    MIXED = -1
    NO_RELAY = -2


cdef struct Exit:  # the shortest known link out of a component, between slots
    double squared
    int inside, outside


cdef inline double lower_cost(Link link) noexcept nogil:
    return smaller(link.own, link.far)


cdef inline int shared(int leader, int other) noexcept nogil:
    if leader == NO_RELAY or other == NO_RELAY:
        return other if leader == NO_RELAY else leader
    return leader if leader == other else MIXED


@cython.final
cdef class SpanningTree:
    """Grow it by `prim`, `prim_on_lists` or `boruvka`; `bound` holds at every moment."""

    cdef double weight, costliest
    cdef double nearest_total  # each node also pays at least for its nearest relay
    cdef Costs costs
    cdef KDTree index
    cdef Arena arena
    cdef int* leader        # by slot: a union-find forest, flat at the start of a round
    cdef int* cell_leader   # by cell: the component of all its relays, MIXED or NO_RELAY
    cdef Exit* exits        # by leader
    cdef int[:, ::1] links  # those that `boruvka` chose, between slots
    cdef int link_count
    cdef object is_gateway

    def __init__(self, Costs costs not None, gateways=()):
        self.costs, self.arena = costs, Arena()
        self.is_gateway = np.zeros(costs.n, bool)
        self.is_gateway[list(gateways)] = True

    @property
    def bound(self):
        return larger(self.weight + self.costliest, self.nearest_total)

    def prim(self, WorkBudget budget not None):
        """Prim's algorithm, in n² steps. Returns the parent array."""
        cdef const Metric* metric = &self.costs.metric
        cdef int outside = metric.n, latest, nearest, i
        cdef int[::1] nodes = np.arange(outside, dtype=np.int32)
        cdef int[::1] parent = np.full(outside, NONE, np.int32)
        # By place in `nodes`: its cheapest link into the tree, which is -1 for a root.
        cdef double[::1] links = np.where(self.is_gateway, -1, INFINITY)
        cdef double link, least
        if not self.is_gateway.any():
            latest = np.flatnonzero(~self.costs.is_leaf).max()
            links[latest] = -1
        with nogil:
            while True:
                nearest, least = NONE, INFINITY
                for i in range(outside):
                    if links[i] < least and not metric.is_leaf[nodes[i]]:
                        nearest, least = i, links[i]
                if nearest == NONE:
                    break
                self.add(larger(least, 0))
                latest, outside = nodes[nearest], outside - 1
                nodes[nearest], links[nearest] = nodes[outside], links[outside]
                for i in range(outside):
                    link = lower_cost(link_between(metric, latest, nodes[i]))
                    if link < links[i]:
                        links[i], parent[nodes[i]] = link, latest
                spend(budget, outside)
            for i in range(outside):
                self.add(links[i])
        return np.asarray(parent)

    def prim_on_lists(self, WorkBudget budget not None):
        """Prim's algorithm with a heap, in about as many steps as there are links."""
        cdef const Metric* metric = &self.costs.metric
        cdef Entry* heap = <Entry*>self.arena.take(metric.starts[metric.n] + 1, sizeof(Entry))
        cdef double[::1] links = np.full(metric.n, INFINITY)  # -1 once a node has joined
        cdef const Neighbour* near
        cdef double link
        cdef int size = 0, v
        roots = self.is_gateway.nonzero()[0] if self.is_gateway.any() else [
            self.costs.is_leaf.argmin()
        ]
        for v in roots:
            links[v] = 0
            push(heap, &size, 0, v)
        with nogil:
            while size:
                v = pop(heap, &size).node
                if links[v] < 0:
                    continue
                self.add(links[v])
                links[v], near = -1, metric.entries + metric.starts[v]
                while near.cost < INFINITY:
                    link = lower_cost(link_of(metric, near))
                    if link < links[near.node]:
                        links[near.node] = link
                        if not metric.is_leaf[near.node]:
                            push(heap, &size, link, near.node)
                    near += 1
                spend(budget, 20 + 3 * (metric.starts[v + 1] - metric.starts[v]))
            for v in range(metric.n):
                self.add(larger(links[v], 0))

    def boruvka(self, KDTree index not None, WorkBudget budget not None):
        """Borůvka's algorithm: in each round every component takes its shortest exit.

        It serves even networks of points.
        """
        cdef int n = index.n, slot
        cdef bint first_round = True
        cdef Exit* best
        # By slot: no other component is nearer than this, squared.
        cdef double* clearance = <double*>self.arena.take(n, sizeof(double))
        cdef const Py_ssize_t[::1] gateways = np.flatnonzero(self.is_gateway[index.spatial_order()])
        self.index, self.links = index, np.empty((n - 1, 2), np.int32)
        self.leader = <int*>self.arena.take(n, sizeof(int))
        self.cell_leader = <int*>self.arena.take(index.cell_count, sizeof(int))
        self.exits = <Exit*>self.arena.take(n, sizeof(Exit))
        with nogil:
            for slot in range(n):
                self.leader[slot] = slot
            for slot in range(1, gateways.shape[0]):
                self.join(gateways[slot], gateways[0], 0)
            while self.link_count < n - 1:
                self.begin_round()
                for slot in range(n):
                    best = self.exits + self.leader[slot]
                    if clearance[slot] < best.squared:
                        self.seek(0, slot, best)
                        clearance[slot] = INFINITY if index.roles[slot] == LEAVES else best.squared
                        if first_round and gateways.shape[0] < 2 and best.squared < INFINITY:
                            self.nearest_total += cost_of_squared(&self.costs.metric, best.squared)
                        spend(budget, 100)
                for slot in range(n):
                    best = self.exits + slot
                    self.join(best.inside, best.outside,
                              cost_of_squared(&self.costs.metric, best.squared))
                first_round = False

    cdef inline void join(self, int slot, int other, double link) noexcept nogil:
        if unite(self.leader, slot, other):
            self.add(link)
            self.link_count += 1
            self.links[self.index.n - 1 - self.link_count, 0] = slot
            self.links[self.index.n - 1 - self.link_count, 1] = other

    def parents(self):
        """The tree by slots, after a whole `boruvka`, with the gateways linked to the first.

        End nodes are plucked until one node is left.
        """
        cdef int n = self.index.n, i, v, above
        cdef int[::1] degree = np.zeros(n, np.int32)
        cdef int[::1] parent = np.zeros(n, np.int32)  # the XOR of a node's remaining neighbours
        with nogil:
            for i in range(2 * (n - 1)):
                v = self.links[i // 2, i % 2]
                degree[v] += 1
                parent[v] ^= self.links[i // 2, 1 - i % 2]
            for i in range(1, n):
                v = i
                while v != 0 and degree[v] == 1:
                    above = parent[v]
                    degree[v], degree[above] = 0, degree[above] - 1
                    parent[above] ^= v
                    v = above
            parent[0] = -1
        return np.asarray(parent)

    cdef inline void add(self, double link) noexcept nogil:
        self.weight += link
        self.costliest = larger(self.costliest, link)

    cdef void begin_round(self) noexcept nogil:
        cdef int slot, cell, common
        for slot in range(self.index.n):
            self.leader[slot] = leader_of(self.leader, slot)
            self.exits[slot] = Exit(INFINITY, 0, 0)
        for cell in range(self.index.cell_count - 1, -1, -1):
            if cell < self.index.first_bucket:
                common = shared(self.cell_leader[2 * cell + 1], self.cell_leader[2 * cell + 2])
            else:
                common = NO_RELAY
                for slot in range(self.index.cells[cell].start, self.index.cells[cell].stop):
                    if self.index.roles[slot] == RELAYS:
                        common = shared(common, self.leader[slot])
            self.cell_leader[cell] = common

    cdef void seek(self, int index, int slot, Exit* best) noexcept nogil:
        cdef const Point* here = self.index.points + slot
        cdef const Cell* cell = self.index.cells + index
        cdef int near = 2 * index + 1, far = near + 1, other
        cdef double squared
        if self.cell_leader[index] == self.leader[slot] or self.cell_leader[index] == NO_RELAY:
            return
        if not cell.start <= slot < cell.stop:
            if squared_distance_to_cell(here, cell) >= best.squared:
                return
        if index >= self.index.first_bucket:
            for other in range(cell.start, cell.stop):
                squared = squared_distance(here, self.index.points + other)
                if (squared < best.squared and self.leader[other] != self.leader[slot]
                        and self.index.roles[other] == RELAYS):
                    best[0] = Exit(squared, slot, other)
            return
        if cell.start <= slot < cell.stop:
            if slot >= self.index.cells[far].start:
                near, far = far, near
        elif (squared_distance_to_cell(here, self.index.cells + far)
              < squared_distance_to_cell(here, self.index.cells + near)):
            near, far = far, near
        self.seek(near, slot, best)
        self.seek(far, slot, best)
