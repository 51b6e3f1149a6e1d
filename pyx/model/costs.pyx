"""The three kinds of links. In an uneven network the first two prices are INFINITY and 0."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport qsort

from ..support.memory cimport Arena

import numpy as np

_FIRST_PRICES = [INFINITY, 0]
# Lists take about this many times the memory of a matrix for each link, and are slower to look up.
_SPARSE = 8


cdef class Costs:
    """`is_leaf` and `floors` have a value for each node. `complete` says that all links exist."""

    cdef describe_nodes(self, int n, is_leaf, floors):
        self.arena, self.arrays, self.metric.n = Arena(), [], n
        self.is_leaf = np.zeros(n, bool) if is_leaf is None else is_leaf
        self.floors = np.zeros(n) if floors is None else floors
        cdef const char[::1] flags = self.is_leaf.view(np.int8)
        self.metric.is_leaf, self.metric.floors = &flags[0], self.keep(self.floors)
        self.metric.exponent, self.metric.range_squared = 1, INFINITY

    cdef const double* keep(self, values) except? NULL:
        cdef const double[::1] flat = np.ascontiguousarray(values, float).ravel()
        self.arrays.append(flat)
        return &flat[0]

    @property
    def n(self):
        return self.metric.n

    @property
    def exponent(self):
        return self.metric.exponent

    @property
    def uneven(self):
        return self.metric.uneven

    def between(self, const int[:] tails, const int[:] heads):
        """What each link (tails[i], heads[i]) costs its tail."""
        cdef double[::1] costs = np.empty(tails.shape[0])
        cdef Py_ssize_t i
        with nogil:
            for i in range(tails.shape[0]):
                costs[i] = cost(&self.metric, tails[i], heads[i])
        return np.asarray(costs)

    def row(self, int v):
        """What the link to each node costs v."""
        return self.between(np.full(self.n, v, np.int32), np.arange(self.n, dtype=np.int32))

    def node_powers(self, const int[::1] parent):
        """Each node's most expensive link in the tree given by `parent`."""
        cdef double[::1] power = self.floors.copy()
        cdef Link link
        cdef int v
        with nogil:
            for v in range(self.metric.n):
                if parent[v] >= 0:
                    link = link_between(&self.metric, v, parent[v])
                    power[v] = larger(power[v], link.own)
                    power[parent[v]] = larger(power[parent[v]], link.far)
        return np.asarray(power)

    def power(self, parent):
        """W of the tree given by `parent`."""
        return float(self.node_powers(parent).sum())

    def at_both_ends(self, ends):
        """What the links in these two rows of nodes cost each row."""
        tails, heads = ends
        own = self.between(tails, heads)
        return np.stack([own, self.between(heads, tails) if self.metric.uneven else own])


@cython.final
cdef class PointCosts(Costs):
    """Links between the rows of an n × 3 array.

    `steps` has a row for each transmit level: the squared length that it spans, and its cost. A row
    of two infinities closes each radio's. `antennas` makes the network uneven: it has a row for
    each node, with the factors of an Antenna and the first of the node's steps.
    """

    cdef tuple model

    def __init__(self, points, double exponent=2, double max_range=INFINITY, steps=None,
                 antennas=None, is_leaf=None, floors=None):
        cdef Antenna* table
        cdef const double[:, :] given
        cdef int v, n = len(points)
        self.describe_nodes(n, is_leaf, floors)
        self.model = exponent, max_range, steps, antennas
        self.points, self.metric.points = points, <const Point*>self.keep(points)
        self.metric.exponent, self.metric.range_squared = exponent, max_range * max_range
        self.metric.plain = exponent == 2 and max_range == INFINITY and steps is None
        if antennas is not None:
            given, table = antennas, <Antenna*>self.arena.take(n, sizeof(Antenna))
            for v in range(n):
                table[v] = Antenna(given[v, 0], given[v, 1], <Py_ssize_t>given[v, 2] + 2)
            self.metric.uneven, self.metric.antennas = True, table
            self.metric.best_hearing = antennas[:, 1].min()
            steps = np.vstack([np.column_stack([[0, 0], _FIRST_PRICES]), steps])
        if steps is not None:
            self.metric.spans, self.metric.prices = self.keep(steps[:, 0]), self.keep(steps[:, 1])
        self.complete = self.spans_all(sum(np.ptp(axis) ** 2 for axis in points.T) * (1 + 1e-12))

    def reordered(self, nodes):
        """The same network with these nodes, in this order."""
        *plain, antennas = self.model
        return PointCosts(self.points[nodes], *plain, None if antennas is None else antennas[nodes],
                          self.is_leaf[nodes], self.floors[nodes])

    cdef bint spans_all(self, double squared) noexcept:
        """Whether every node can make every link of this squared length."""
        if not self.metric.uneven or squared > self.metric.range_squared:
            return cost_of_squared(&self.metric, squared) < INFINITY
        cdef double hearing = 0
        cdef int v
        for v in range(self.metric.n):
            hearing = larger(hearing, self.metric.antennas[v].hearing)
        for v in range(self.metric.n):
            if self.metric.prices[step_towards(&self.metric, v, hearing, squared)] == INFINITY:
                return False
        return True


@cython.final
cdef class MatrixCosts(Costs):
    """Links from a symmetric n × n array, with 0 on its diagonal."""

    def __init__(self, matrix, is_leaf=None, floors=None):
        self.describe_nodes(len(matrix), is_leaf, floors)
        self.matrix, self.metric.matrix = matrix, self.keep(matrix)
        self.complete = matrix.max() < INFINITY

    def pairs(self):
        """The links that exist, each once: two rows of nodes, the lower first."""
        return np.array(np.nonzero(np.triu(self.matrix < INFINITY, 1)), np.int32)

    def degrees(self):
        """How many links each node has, and what they cost it in all."""
        linked = self.matrix < INFINITY
        return linked.sum(axis=1) - 1, self.matrix.sum(axis=1, where=linked)


cdef int by_cost(const void* first, const void* second) noexcept nogil:
    cdef const Neighbour* a = <const Neighbour*>first
    cdef const Neighbour* b = <const Neighbour*>second
    if a.cost != b.cost:
        return -1 if a.cost < b.cost else 1
    return a.far - b.far if a.far != b.far else a.node - b.node


@cython.final
cdef class ListCosts(Costs):
    """Links from `ends`, two rows of nodes with each pair once.

    `costs` has the same shape, with the finite cost of each link to each of its ends.
    """

    def __init__(self, int n, const int[:, :] ends, costs, is_leaf=None, floors=None):
        cdef Py_ssize_t m = ends.shape[1], i, place
        cdef const double[:, :] own = costs
        cdef const int[:, :] price = np.broadcast_to(np.int32(0), (2, m))
        cdef int end, v
        self.describe_nodes(n, is_leaf, floors)
        self.complete = 2 * m == <Py_ssize_t>n * (n - 1)
        if not np.array_equal(*costs):
            prices = np.union1d(*map(np.unique, costs))
            price = (prices.searchsorted(costs) + 2).astype(np.int32)
            self.metric.uneven = True
            self.metric.prices = self.keep(np.append(_FIRST_PRICES, prices))
        cdef Neighbour* entries = <Neighbour*>self.arena.take(2 * m + n, sizeof(Neighbour))
        cdef Py_ssize_t* starts = <Py_ssize_t*>self.arena.take(n + 1, sizeof(Py_ssize_t))
        cdef int* slots = <int*>self.arena.take(2 * (2 * m + n), sizeof(int))
        self.metric.entries, self.metric.starts, self.metric.slots = entries, starts, slots
        with nogil:
            for i in range(m):
                starts[ends[0, i]] += 1
                starts[ends[1, i]] += 1
            place = 0
            for v in range(n):  # each list fills from its end
                place += starts[v] + 1
                starts[v], entries[place - 1] = place - 1, no_link(v)
            starts[n] = place
            for i in range(m):
                for end in range(2):
                    v = ends[end, i]
                    starts[v] -= 1
                    entries[starts[v]] = Neighbour(own[end, i], ends[1 - end, i], price[1 - end, i])
            for v in range(n):
                index_list(entries + starts[v], starts[v + 1] - starts[v], slots + 2 * starts[v])

    @property
    def directions(self):
        """The number of links, each counted at both ends."""
        return self.metric.starts[self.metric.n] - self.metric.n

    def pairs(self):
        """The links that exist, each once: two rows of nodes, the lower first."""
        cdef const Metric* metric = &self.metric
        cdef int[:, ::1] ends = np.empty((2, self.directions // 2), np.int32)
        cdef Py_ssize_t i, count = 0
        cdef int v
        with nogil:
            for v in range(metric.n):
                for i in range(metric.starts[v], metric.starts[v + 1]):
                    if metric.entries[i].node > v:
                        ends[0, count], ends[1, count] = v, metric.entries[i].node
                        count += 1
        return np.asarray(ends)

    def degrees(self):
        """How many links each node has, and what they cost it in all."""
        cdef const Metric* metric = &self.metric
        cdef double[::1] totals = np.zeros(metric.n)
        cdef Py_ssize_t i
        cdef int v
        with nogil:
            for v in range(metric.n):
                for i in range(metric.starts[v], metric.starts[v + 1] - 1):
                    totals[v] += metric.entries[i].cost
        return np.diff(<Py_ssize_t[:metric.n + 1]><Py_ssize_t*>metric.starts) - 1, totals.base


cdef void index_list(Neighbour* entries, Py_ssize_t count, int* slots) noexcept nogil:
    """Sort a list, whose closing entry is among the `count`, and fill its hash table."""
    cdef Py_ssize_t slot, place, closing = count - 1
    qsort(entries, closing, sizeof(Neighbour), by_cost)
    for slot in range(2 * count):
        slots[slot] = closing
    for place in range(closing):
        slot = first_slot(entries[place].node, 2 * count)
        while slots[slot] != closing:
            slot = slot + 1 if slot + 1 < 2 * count else 0
        slots[slot] = place


def _is_sparse(n, directions):
    return _SPARSE * directions < n * (n - 1)


def costs_of_pairs(n, ends, costs, is_leaf=None, floors=None):
    """As for ListCosts. Where links are plentiful and even, a matrix is smaller and quicker."""
    if _is_sparse(n, ends.size) or not np.array_equal(*costs):
        return ListCosts(n, ends, costs, is_leaf, floors)
    matrix = np.full((n, n), INFINITY)
    matrix[ends[0], ends[1]] = matrix[ends[1], ends[0]] = costs[0]
    np.fill_diagonal(matrix, 0)
    return MatrixCosts(matrix, is_leaf, floors)


def costs_of_matrix(matrix, is_leaf=None):
    """Held as `costs_of_pairs` would hold the same links."""
    dense = MatrixCosts(matrix, is_leaf)
    if not _is_sparse(len(matrix), np.count_nonzero(matrix < INFINITY) - len(matrix)):
        return dense
    ends = dense.pairs()
    return ListCosts(len(matrix), ends, dense.at_both_ends(ends), is_leaf)
