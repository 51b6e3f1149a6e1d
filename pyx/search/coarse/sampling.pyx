"""Farthest-first sampling: every prefix of the sample covers the network about evenly."""

cimport cython

from ...model.costs cimport Point, larger, squared_distance
from ...model.kdtree cimport LEAVES, Cell, KDTree, squared_distance_to_cell
from ...support.budget cimport WorkBudget, spend

import numpy as np


@cython.final
cdef class Sample:
    """Nodes are named by their slots in the k-d tree throughout. Only relays are chosen."""

    cdef KDTree index
    cdef readonly int size
    cdef int[::1] ranks       # the order of choice; n for a node not chosen
    cdef int[::1] anchors     # the nearest of the nodes chosen earlier
    cdef double[::1] gaps     # squared distance to the anchor; -1 once chosen, and for a leaf
    cdef double[::1] widest   # by cell: the largest gap inside
    cdef int[::1] earliest    # by cell: the least rank inside
    cdef double[::1] radii    # by rank: the squared gap that the node closed

    def __init__(self, KDTree index not None, centres):
        self.index = index
        self.ranks = np.full(index.n, index.n, np.int32)
        self.anchors = np.full(index.n, centres[0], np.int32)
        self.gaps, self.widest = np.full(index.n, -1.0), np.empty(index.cell_count)
        self.earliest = np.empty(index.cell_count, np.int32)
        self.radii = np.empty(index.n)
        self.size = len(centres)
        np.asarray(self.ranks)[centres] = np.arange(self.size)
        self.radii[:self.size] = 0
        with nogil:
            self.find_earliest(0)
            self.anchor_on_centres(0, self.anchors[0])

    cdef int find_earliest(self, int cell) noexcept nogil:
        cdef int slot, earliest = self.index.n
        if cell < self.index.first_bucket:
            earliest = min(self.find_earliest(2 * cell + 1), self.find_earliest(2 * cell + 2))
        else:
            for slot in range(self.index.cells[cell].start, self.index.cells[cell].stop):
                earliest = min(earliest, self.ranks[slot])
        self.earliest[cell] = earliest
        return earliest

    cdef int anchor_on_centres(self, int cell, int guess) noexcept nogil:
        """Choosing many centres one by one could take n steps each. Returns the last anchor."""
        cdef const Point* points = self.index.points
        cdef double squared
        cdef int slot
        if cell < self.index.first_bucket:
            guess = self.anchor_on_centres(2 * cell + 1, guess)
            guess = self.anchor_on_centres(2 * cell + 2, guess)
            self.widest[cell] = larger(self.widest[2 * cell + 1], self.widest[2 * cell + 2])
            return guess
        self.widest[cell] = -1
        for slot in range(self.index.cells[cell].start, self.index.cells[cell].stop):
            squared = squared_distance(points + slot, points + guess)
            if self.size > 1:
                self.seek(0, points + slot, self.size, &squared, &guess)
            self.anchors[slot] = guess
            if self.ranks[slot] == self.index.n and self.index.roles[slot] != LEAVES:
                self.gaps[slot] = squared
            self.widest[cell] = larger(self.widest[cell], self.gaps[slot])
        return guess

    def grow(self, int size, WorkBudget budget not None):
        """Choose until there are `size` nodes, or only copies of chosen points are left."""
        with nogil:
            while self.size < size and self.widest[0] > 0:
                self.choose(self.farthest())
                spend(budget, 300 + 4.0 * self.index.n / self.size)

    def rank(self):
        return np.asarray(self.ranks)

    def anchor(self):
        """For each relay that is not chosen, the nearest that is. A leaf has its nearest centre."""
        return np.asarray(self.anchors)

    def covering_radii(self):
        """Item m - 1 is the squared distance within which the first m chosen cover all nodes."""
        radii = np.append(self.radii[1:self.size], larger(self.widest[0], 0))
        return np.maximum.accumulate(radii[::-1])[::-1]  # the centres closed gaps in no order

    def hang_layer(self, int[::1] parent, int start, int stop, WorkBudget budget not None):
        """Hang each node with a rank in [start, stop) on the nearest that ranks before `start`.

        If the budget runs out, the remaining nodes have a parent that is only close.
        """
        cdef int v, above
        cdef double squared
        with nogil:
            for v in range(self.index.n):
                if start <= self.ranks[v] < stop:
                    above = self.anchors[v]
                    while self.ranks[above] >= start:
                        above = self.anchors[above]
                    parent[v] = above
        with budget, nogil:
            for v in range(self.index.n):
                if start <= self.ranks[v] < stop and (
                    parent[v] != self.anchors[v] or self.index.roles[v] == LEAVES
                ):
                    squared = squared_distance(self.index.points + v, self.index.points + parent[v])
                    self.seek(0, self.index.points + v, start, &squared, &parent[v])
                    spend(budget, 100)

    cdef void seek(self, int index, const Point* here, int rank, double* least,
                   int* nearest) noexcept nogil:
        """Look in a cell for a node that ranks before `rank` and is nearer than `least`."""
        cdef const Cell* cell = self.index.cells + index
        cdef double squared
        cdef int slot
        if self.earliest[index] >= rank or squared_distance_to_cell(here, cell) >= least[0]:
            return
        if index < self.index.first_bucket:
            self.seek(2 * index + 1, here, rank, least, nearest)
            self.seek(2 * index + 2, here, rank, least, nearest)
            return
        for slot in range(cell.start, cell.stop):
            squared = squared_distance(here, self.index.points + slot)
            if (self.ranks[slot] < rank) & (squared < least[0]):
                least[0], nearest[0] = squared, slot

    cdef int farthest(self) noexcept nogil:
        cdef int cell = 0, slot
        while cell < self.index.first_bucket:
            cell = 2 * cell + (1 if self.widest[2 * cell + 1] == self.widest[0] else 2)
        slot = self.index.cells[cell].start
        while self.gaps[slot] != self.widest[0]:
            slot += 1
        return slot

    cdef void choose(self, int slot) noexcept nogil:
        self.ranks[slot], self.radii[self.size] = self.size, self.gaps[slot]
        self.gaps[slot] = -1
        self.size += 1
        self.close_gaps(0, slot)

    cdef void close_gaps(self, int index, int chosen) noexcept nogil:
        cdef const Point* here = self.index.points + chosen
        cdef const Cell* cell = self.index.cells + index
        cdef double squared, widest = -1
        cdef int slot
        if cell.start <= chosen < cell.stop:
            self.earliest[index] = min(self.earliest[index], self.ranks[chosen])
        elif squared_distance_to_cell(here, cell) >= self.widest[index]:
            return
        if index < self.index.first_bucket:
            self.close_gaps(2 * index + 1, chosen)
            self.close_gaps(2 * index + 2, chosen)
            self.widest[index] = larger(self.widest[2 * index + 1], self.widest[2 * index + 2])
            return
        for slot in range(cell.start, cell.stop):
            squared = squared_distance(here, self.index.points + slot)
            if squared < self.gaps[slot]:
                self.gaps[slot], self.anchors[slot] = squared, chosen
            widest = larger(widest, self.gaps[slot])
        self.widest[index] = widest
