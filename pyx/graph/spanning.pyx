"""A minimum spanning tree, and the lower bound that it gives.

Hang a tree from one end of its dearest link. Every other node pays at least the link to its
parent, so W is at least the tree's weight plus that link. Any part of a minimum spanning tree thus
gives a bound, which lets the search stop early.
"""

cimport cython
from libc.math cimport INFINITY

from ..support.budget cimport WorkBudget, spend
from ..support.memory cimport Arena
from ..support.union_find cimport leader_of, unite
from .costs cimport Costs, Point, cost, cost_of_squared, larger, smaller, squared_distance
from .kdtree cimport Cell, KDTree, squared_distance_to_cell

import numpy as np

cdef enum:
    MIXED = -1


cdef struct Exit:  # the shortest known link out of a component, between slots
    double squared
    int inside, outside


@cython.final
cdef class SpanningTree:
    """Grow it by `prim` or by `boruvka`; `bound` holds at every moment."""

    cdef double weight, dearest
    cdef double nearest_total  # each node also pays at least for its nearest neighbour
    cdef Costs costs
    cdef KDTree index
    cdef Arena arena
    cdef int* leader        # by slot: a union-find forest, flat at the start of a round
    cdef int* cell_leader   # by cell: the component of all its points, or MIXED
    cdef Exit* exits        # by leader
    cdef int[:, ::1] links  # those that `boruvka` chose, between slots

    def __init__(self, Costs costs not None):
        self.costs, self.arena = costs, Arena()

    @property
    def bound(self):
        return larger(self.weight + self.dearest, self.nearest_total)

    def prim(self, WorkBudget budget not None):
        """Prim's algorithm, in n² steps."""
        cdef int outside = self.costs.metric.n - 1, latest = outside, nearest, i
        cdef int* nodes = <int*>self.arena.take(outside, sizeof(int))
        cdef double* links = <double*>self.arena.take(outside, sizeof(double))
        cdef double least
        with nogil:
            for i in range(outside):
                nodes[i], links[i] = i, INFINITY
            while outside:
                nearest, least = 0, INFINITY
                for i in range(outside):
                    links[i] = smaller(cost(&self.costs.metric, latest, nodes[i]), links[i])
                    if links[i] < least:
                        nearest, least = i, links[i]
                self.add(least)
                latest, outside = nodes[nearest], outside - 1
                nodes[nearest], links[nearest] = nodes[outside], links[outside]
                spend(budget, outside)

    def boruvka(self, KDTree index not None, WorkBudget budget not None):
        """Borůvka's algorithm: in each round every component takes its shortest exit."""
        cdef int n = index.n, components = n, slot
        cdef Exit* best
        # By slot: no other component is nearer than this, squared.
        cdef double* clearance = <double*>self.arena.take(n, sizeof(double))
        self.index, self.links = index, np.empty((n - 1, 2), np.int32)
        self.leader = <int*>self.arena.take(n, sizeof(int))
        self.cell_leader = <int*>self.arena.take(index.cell_count, sizeof(int))
        self.exits = <Exit*>self.arena.take(n, sizeof(Exit))
        with nogil:
            for slot in range(n):
                self.leader[slot] = slot
            while components > 1:
                self.begin_round()
                for slot in range(n):
                    best = self.exits + self.leader[slot]
                    if clearance[slot] < best.squared:
                        self.seek(0, slot, best)
                        clearance[slot] = best.squared
                        if components == n:
                            self.nearest_total += cost_of_squared(&self.costs.metric, best.squared)
                        spend(budget, 100)
                for slot in range(n):
                    best = self.exits + slot
                    if unite(self.leader, best.inside, best.outside):
                        self.add(cost_of_squared(&self.costs.metric, best.squared))
                        components -= 1
                        self.links[components - 1, 0] = best.inside
                        self.links[components - 1, 1] = best.outside

    def parents(self):
        """The tree by slots, after a whole `boruvka`. Leaves are plucked until one node is left."""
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
        self.dearest = larger(self.dearest, link)

    cdef void begin_round(self) noexcept nogil:
        cdef int slot, cell, common
        for slot in range(self.index.n):
            self.leader[slot] = leader_of(self.leader, slot)
            self.exits[slot] = Exit(INFINITY, 0, 0)
        for cell in range(self.index.cell_count - 1, -1, -1):
            if cell < self.index.first_leaf:
                common = self.cell_leader[2 * cell + 1]
                if common != self.cell_leader[2 * cell + 2]:
                    common = MIXED
            else:
                common = self.leader[self.index.cells[cell].start]
                for slot in range(self.index.cells[cell].start, self.index.cells[cell].stop):
                    if self.leader[slot] != common:
                        common = MIXED
            self.cell_leader[cell] = common

    cdef void seek(self, int index, int slot, Exit* best) noexcept nogil:
        cdef const Point* here = self.index.points + slot
        cdef const Cell* cell = self.index.cells + index
        cdef int near = 2 * index + 1, far = near + 1, other
        cdef double squared
        if self.cell_leader[index] == self.leader[slot]:
            return
        if not cell.start <= slot < cell.stop:
            if squared_distance_to_cell(here, cell) >= best.squared:
                return
        if index >= self.index.first_leaf:
            for other in range(cell.start, cell.stop):
                squared = squared_distance(here, self.index.points + other)
                if squared < best.squared and self.leader[other] != self.leader[slot]:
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
