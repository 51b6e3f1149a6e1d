cimport cython
from libc.math cimport INFINITY

from ..support.budget cimport WorkBudget, spend
from ..support.memory cimport Arena
from .costs cimport Costs, Metric, Point, cost_of_squared, squared_distance
from .kdtree cimport Cell, KDTree, squared_distance_to_cell


cdef struct Shortlist:
    Neighbour* entries
    int k, count
    double worst  # only what is nearer gets in


cdef inline void admit(Shortlist* best, int node, double key) noexcept nogil:
    best.count += best.count < best.k
    cdef int place = best.count - 1
    while place > 0 and best.entries[place - 1].cost > key:
        best.entries[place] = best.entries[place - 1]
        place -= 1
    best.entries[place] = Neighbour(key, node)
    if best.count == best.k:
        best.worst = best.entries[best.k - 1].cost


cdef void search(KDTree index, int cell_index, int slot, Shortlist* best) noexcept nogil:
    cdef const Point* here = index.points + slot
    cdef const Cell* cell = index.cells + cell_index
    cdef int other, near = 2 * cell_index + 1, far = near + 1
    cdef double squared, to_near, to_far
    if cell_index >= index.first_leaf:
        for other in range(cell.start, cell.stop):
            squared = squared_distance(here, index.points + other)
            if squared < best.worst and other != slot:
                admit(best, index.order[other], squared)
        return
    to_near = squared_distance_to_cell(here, index.cells + near)
    to_far = squared_distance_to_cell(here, index.cells + far)
    if to_far < to_near or (to_far == to_near and slot >= index.cells[far].start):
        near, far, to_near, to_far = far, near, to_far, to_near
    if to_near < best.worst:
        search(index, near, slot, best)
    if to_far < best.worst:
        search(index, far, slot, best)


cdef void list_in_space(const Metric* metric, KDTree index, int slot, Neighbour* entries,
                        int k) noexcept nogil:
    cdef Shortlist best = Shortlist(entries, k, 0, INFINITY)
    cdef int i
    search(index, 0, slot, &best)
    for i in range(k):
        entries[i].cost = cost_of_squared(metric, entries[i].cost)


cdef void list_in_matrix(const Metric* metric, int v, Neighbour* entries, int k) noexcept nogil:
    cdef const double* row = metric.matrix + <Py_ssize_t>v * metric.n
    cdef Shortlist best = Shortlist(entries, k, 0, INFINITY)
    cdef int u
    for u in range(metric.n):
        if row[u] < best.worst and u != v:
            admit(&best, u, row[u])
    for u in range(best.count, k):
        entries[u] = Neighbour(INFINITY, v)


@cython.final
cdef class NearestNeighbours:
    def __init__(self, int n, int k):
        """Room for the lists, with 0 < k < n. They are unusable until all are filled."""
        self.n, self.k, self.arena = n, k, Arena()
        self.lists = <Neighbour*>self.arena.take(<Py_ssize_t>n * k, sizeof(Neighbour))

    def fill(self, Costs costs not None, KDTree index, int share, int shares,
             WorkBudget budget not None):
        """Fill one of several equal shares of the lists. `index` is None for a matrix."""
        cdef Py_ssize_t n = self.n, k = self.k, i
        with nogil:
            for i in range(n * share // shares, n * (share + 1) // shares):
                if index is None:
                    list_in_matrix(&costs.metric, i, self.lists + i * k, k)
                    spend(budget, n + 50 * k)
                else:
                    list_in_space(&costs.metric, index, i, self.lists + index.order[i] * k, k)
                    spend(budget, 25 * k)

    def of(self, int v):
        """The listed nodes that v has a link to, nearest first. There may be none."""
        cdef const Neighbour* near = self.lists + <Py_ssize_t>v * self.k
        return [near[i].node for i in range(self.k) if near[i].cost < INFINITY]
