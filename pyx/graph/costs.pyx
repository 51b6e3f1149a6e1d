cimport cython
from libc.math cimport INFINITY

import numpy as np


@cython.final
cdef class Costs:
    """Link costs, from an n × 3 array of points or from an n × n matrix of finished costs."""

    def __init__(self, points=None, matrix=None, double exponent=2, double max_range=INFINITY):
        cdef const double[:, ::1] values = matrix if points is None else points
        self.points, self.matrix = points, matrix
        self.metric.n = values.shape[0]
        self.metric.exponent = exponent
        self.metric.range_squared = max_range * max_range
        if points is None:
            self.metric.matrix = &values[0, 0]
        else:
            self.metric.points = <const Point*>&values[0, 0]
            self.metric.plain = exponent == 2 and max_range == INFINITY

    @property
    def n(self):
        return self.metric.n

    def between(self, const int[::1] tails, const int[::1] heads):
        """The cost of each link (tails[i], heads[i])."""
        cdef double[::1] costs = np.empty(tails.shape[0])
        cdef Py_ssize_t i
        with nogil:
            for i in range(tails.shape[0]):
                costs[i] = cost(&self.metric, tails[i], heads[i])
        return np.asarray(costs)

    def node_powers(self, const int[::1] parent):
        """Each node's dearest link in the tree given by `parent`."""
        cdef double[::1] power = np.zeros(self.metric.n)
        cdef double link
        cdef int v
        with nogil:
            for v in range(self.metric.n):
                if parent[v] >= 0:
                    link = cost(&self.metric, v, parent[v])
                    power[v] = larger(power[v], link)
                    power[parent[v]] = larger(power[parent[v]], link)
        return np.asarray(power)

    def power(self, parent):
        """W of the tree given by `parent`."""
        return float(self.node_powers(parent).sum())
