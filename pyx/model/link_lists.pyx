cimport cython
from libc.math cimport INFINITY

from ..support.memory cimport Arena
from .costs cimport Costs, Neighbour, neighbour, no_link

import numpy as np


cdef void sort_by_cost(Neighbour* links, Py_ssize_t count) noexcept nogil:
    """Shell's method, which is quick on the short and nearly sorted lists that are usual."""
    cdef Py_ssize_t gap = count, i, place
    cdef Neighbour link
    while gap > 1:
        gap = gap // 3 if gap > 20 else 1
        for i in range(gap, count):
            link, place = links[i], i
            while place >= gap and links[place - gap].cost > link.cost:
                links[place] = links[place - gap]
                place -= gap
            links[place] = link


@cython.final
cdef class LinkLists:
    def __init__(self, Costs costs not None, const int[:, :] ends):
        """The links in these two rows of nodes. Repeated and missing ones are left out."""
        cdef Py_ssize_t n = costs.n, m = ends.shape[1], v, i, count
        cdef Py_ssize_t[::1] first = np.zeros(n + 1, np.intp)
        cdef int[::1] seen_by = np.full(n, -1, np.int32), others = np.empty(2 * m + 1, np.int32)
        cdef Neighbour* own
        cdef int end
        self.n, self.arena = n, Arena()
        self.starts = <Py_ssize_t*>self.arena.take(n + 1, sizeof(Py_ssize_t))
        self.entries = <Neighbour*>self.arena.take(2 * m + n, sizeof(Neighbour))
        with nogil:
            for i in range(m):
                first[ends[0, i]] += 1
                first[ends[1, i]] += 1
            for v in range(n):
                first[v + 1] += first[v]
            for end in range(1, -1, -1):  # backwards, so that each list keeps the given order
                for i in range(m - 1, -1, -1):
                    first[ends[end, i]] -= 1
                    others[first[ends[end, i]]] = ends[1 - end, i]
            for v in range(n):
                own, count, seen_by[v] = self.entries + self.starts[v], 0, v
                for i in range(first[v], first[v + 1]):
                    if seen_by[others[i]] != v:
                        seen_by[others[i]] = v
                        own[count] = neighbour(&costs.metric, v, others[i])
                        count += own[count].cost < INFINITY
                sort_by_cost(own, count)
                own[count] = no_link(v)
                self.starts[v + 1] = self.starts[v] + count + 1

    def __len__(self):
        """The number of links, each counted at both ends."""
        return self.starts[self.n] - self.n

    def of(self, int v):
        """The nodes that v has a listed link to, cheapest first."""
        return [self.entries[i].node for i in range(self.starts[v], self.starts[v + 1] - 1)]
