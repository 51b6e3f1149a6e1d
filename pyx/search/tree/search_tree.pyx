cimport cython
from libc.string cimport memcpy

from ...model.costs cimport NONE, Costs, Link, link_between, turned
from ...support.memory cimport Arena
from .rules cimport may_hang

import numpy as np

from ...model.shape import depths, second_centre

cdef enum:
    NO_LEVEL = 1 << 29  # a node outside the tree is too deep to be a parent


cdef void clear(Forest* forest) noexcept nogil:
    """Cut every node loose."""
    cdef int v
    for v in range(forest.n + 1):
        forest.nodes[v] = Node(NONE, NONE, NONE, NONE, NO_LEVEL, 0, 0, 0, 0, 0, 0, 0, 0)
        forest.nodes[v].is_relay = v < forest.n and not forest.metric.is_leaf[v]
    forest.nodes[forest.hub].level = -1
    forest.power, forest.held = 0, NULL


cdef void set_centres(Forest* forest, int first, int second) noexcept nogil:
    """Make these loose nodes the centres; `second` is NONE for a single one."""
    if second == NONE:
        add_gateway(forest, first)
        return
    cdef Link link = link_between(&forest.metric, first, second)
    add_centre(forest, second, turned(link))
    add_centre(forest, first, link)


cdef void add_gateway(Forest* forest, int v) noexcept nogil:
    add_centre(forest, v, Link(forest.metric.floors[v], 0))


cdef void add_centre(Forest* forest, int v, Link link) noexcept nogil:
    hang(forest, v, forest.hub, link)
    relevel(forest, v)


cdef double recount_power(Forest* forest) noexcept nogil:
    """Sum W afresh, which sheds the rounding that increments gather."""
    cdef double power = 0
    cdef int v
    for v in range(forest.n):
        power += power_of(forest.nodes + v)
    forest.power = power
    return power


cdef void write_parents(const Forest* forest, int* parent) noexcept nogil:
    """The parent array, with -1 at the root or each gateway, and a second centre under the root."""
    cdef int v, root = forest.nodes[forest.hub].first_child
    for v in range(forest.n):
        parent[v] = forest.nodes[v].parent
        if is_centre(forest, v):
            parent[v] = root if forest.two_centres else NONE
    parent[root] = NONE


@cython.final
cdef class SearchTree:
    """A tree of at most `depth` levels below its centres. It is empty until loaded or built."""

    def __init__(self, Costs costs not None, int depth, bint two_centres, bint fixed_centre):
        self.costs = costs
        self.arena = Arena()
        self.forest = Forest(
            <Node*>self.arena.take(costs.metric.n + 1, sizeof(Node)), NULL,
            costs.metric, costs.metric.n, costs.metric.n, depth, two_centres, fixed_centre, 0,
        )
        clear(&self.forest)

    @property
    def power(self):
        return self.forest.power

    cpdef void copy_from(self, SearchTree other) noexcept:
        memcpy(self.forest.nodes, other.forest.nodes, (self.forest.n + 1) * sizeof(Node))
        self.forest.power = other.forest.power

    def recount(self):
        recount_power(&self.forest)

    def copy(self):
        cdef SearchTree twin = SearchTree(
            self.costs, self.forest.depth, self.forest.two_centres, self.forest.fixed_centre
        )
        twin.copy_from(self)
        return twin

    def load(self, const int[::1] parent, int second=NONE):
        """Become the tree given by `parent`, which is rooted at a centre or at the gateways.

        Where several children of the root could be the `second` centre, one may be named.
        """
        cdef Forest* forest = &self.forest
        cdef const long long[::1] order = np.argsort(depths(parent), kind="stable")
        if forest.two_centres and second == NONE:
            second = second_centre(parent, self.costs.is_leaf)
        cdef int i, v
        with nogil:
            clear(forest)
            for i in range(forest.n - 1, 0, -1):  # deepest first, so no height climbs far
                v = order[i]
                if parent[v] == NONE:
                    add_gateway(forest, v)
                elif v != second:
                    hang(forest, v, parent[v], link_between(&forest.metric, v, parent[v]))
            set_centres(forest, order[0], second)
            recount_power(forest)

    def move_where_allowed(self, const int[::1] wished):
        """Move nodes under their wished parents, -1 for none, until the bound allows no more."""
        cdef Forest* forest = &self.forest
        cdef bint moved = True
        cdef int v
        with nogil:
            while moved:
                moved = False
                for v in range(forest.n):
                    if wished[v] != NONE and wished[v] != forest.nodes[v].parent:
                        if may_hang(forest, v, wished[v]):
                            move(forest, v, wished[v], link_between(&forest.metric, v, wished[v]))
                            moved = True

    def parents(self):
        cdef int[::1] parent = np.empty(self.forest.n, np.int32)
        write_parents(&self.forest, &parent[0])
        return np.asarray(parent)

    def levels(self):
        return np.array([self.forest.nodes[v].level for v in range(self.forest.n)], np.int32)

    def heights(self):
        return np.array([self.forest.nodes[v].height for v in range(self.forest.n)], np.int32)

    def node_powers(self):
        cdef double[::1] power = np.empty(self.forest.n)
        cdef int v
        for v in range(self.forest.n):
            power[v] = power_of(self.forest.nodes + v)
        return np.asarray(power)
