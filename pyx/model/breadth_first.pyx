"""Searches of the graph of usable links, which is never stored: it may have n² of them.

Points are found through the k-d tree. A search deletes what it reaches and shrinks the boxes
around the rest, so it takes about n log n steps however dense the graph is. A path may
begin or end at a leaf, but never passes through one.
"""

cimport cython
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from ..support.memory cimport Arena, check
from .costs cimport (
    NONE, Costs, Link, Metric, Neighbour, Point, cost, larger, link_between, link_of, reach_squared,
    smaller, squared_distance
)
from .kdtree cimport Cell, KDTree, squared_distance_to_cell

import numpy as np


cdef inline void enclose(Cell* cell, const Point* low, const Point* high) noexcept nogil:
    cell.low = Point(
        smaller(cell.low.x, low.x), smaller(cell.low.y, low.y), smaller(cell.low.z, low.z)
    )
    cell.high = Point(
        larger(cell.high.x, high.x), larger(cell.high.y, high.y), larger(cell.high.z, high.z)
    )


cdef int by_number(const void* a, const void* b) noexcept nogil:
    return (<const int*>a)[0] - (<const int*>b)[0]


@cython.final
cdef class BreadthFirstSearch:
    """Only points have an `index`. With each node's `power`, both ends must afford a link."""

    cdef Arena arena
    cdef Costs costs
    cdef KDTree index
    cdef Metric metric
    cdef bint spatial
    cdef const double[:] power
    cdef Cell* boxes       # by cell: around its open points; inside out if there are none
    cdef uint64_t* shared  # by cell: the flags that all its points have
    cdef int* queue
    cdef int reached       # the length of the queue
    cdef int[::1] hops     # n until a node is reached
    # A node is open until its row holds as many of the nodes that offer it a link as there is room
    # for. The first of them is its parent.
    cdef int[:, ::1] senders
    cdef int[::1] offers
    cdef int room, open_count
    cdef public int most_hops  # nodes that lie further count as cut off

    def __init__(self, Costs costs not None, KDTree index, power=None):
        self.costs, self.metric, self.index = costs, costs.metric, index
        self.power = np.broadcast_to(DBL_MAX, costs.n) if power is None else power
        self.spatial, self.most_hops = index is not None, costs.n
        self.arena = Arena()
        self.queue = <int*>self.arena.take(self.metric.n, sizeof(int))
        if self.spatial:
            self.boxes = <Cell*>self.arena.take(index.cell_count, sizeof(Cell))
            self.shared = <uint64_t*>self.arena.take(index.cell_count, sizeof(uint64_t))

    def breadth_first(self, centres, bint linked=True, int failed=NONE):
        """Hops to the nearest centre (n if cut off), and the search's tree.

        If the centres are `linked`, the others hang under the first. No path uses a `failed` node.
        """
        hops, senders = self.shallowest_links(centres, 1, failed)
        if linked:
            senders[list(centres[1:])] = centres[0]
        return hops, senders.ravel()

    def shallowest_links(self, centres, int room, int failed=NONE):
        """The hops, and for each node a row of its shallowest relays, filled up with -1."""
        if len(set(centres)) < len(centres):  # the queue has room for each node once
            raise ValueError(f"the centres {centres} are not distinct")
        self.restart(room)
        if failed != NONE:
            self.close(failed)
        for centre in centres:
            if centre != failed:
                self.start_at(centre)
        with nogil:
            self.spread(0)
        return np.asarray(self.hops), np.asarray(self.senders)

    def components(self):
        """For each node, the first relay of its component; -1 for a leaf that has no relay."""
        cdef int[::1] first = np.full(self.metric.n, NONE, np.int32)
        cdef int v, start, i
        self.restart(1)
        with nogil:
            for v in range(self.metric.n):
                if self.hops[v] == self.metric.n and not self.metric.is_leaf[v]:
                    start = self.reached
                    self.start_at(v)
                    self.spread(start)
                    for i in range(start, self.reached):
                        first[self.queue[i]] = v
        return np.asarray(first)

    def first_with_partner(self, const int[::1] nodes, const uint64_t[::1] flags):
        """How many of `nodes` precede the first with a neighbour that shares none of its flags."""
        cdef Py_ssize_t i = 0
        with nogil:
            if self.spatial:
                self.share_flags(0, &flags[0])
            while i < nodes.shape[0] and not self.has_partner(0, nodes[i], &flags[0]):
                i += 1
        return i

    cdef restart(self, int room):
        cdef int n = self.metric.n
        self.hops, self.offers = np.full(n, n, np.int32), np.zeros(n, np.int32)
        self.senders = np.full((n, room), NONE, np.int32)
        self.reached, self.room, self.open_count = 0, room, n
        if self.spatial:
            memcpy(self.boxes, self.index.cells, self.index.cell_count * sizeof(Cell))

    cdef inline void close(self, int v) noexcept nogil:
        self.offers[v] = self.room
        self.open_count -= 1

    cdef inline void start_at(self, int v) noexcept nogil:
        self.close(v)
        self.visit(v, 0)

    cdef inline void visit(self, int v, int hops) noexcept nogil:
        check(self.reached < self.metric.n, "the queue of a breadth-first search is full")
        self.hops[v], self.queue[self.reached] = hops, v
        self.reached += 1

    cdef inline void offer(self, int u, int v, Link link) noexcept nogil:
        """Offer the open node v its link from u, if that is usable."""
        if link.own > self.power[u] or link.far > self.power[v] or u == v:
            return
        if self.offers[v] == 0:
            self.visit(v, self.hops[u] + 1)
        self.senders[v, self.offers[v]] = u
        self.offers[v] += 1
        self.open_count -= self.offers[v] == self.room

    cdef void spread(self, int head) noexcept nogil:
        cdef const Metric* metric = &self.metric
        cdef const Neighbour* link
        cdef int u, v, before
        while head < self.reached and self.open_count:
            u, before = self.queue[head], self.reached
            head += 1
            if self.hops[u] == self.most_hops:
                break
            if metric.is_leaf[u] and self.hops[u] > 0:
                continue
            if self.spatial:
                self.claim(0, u, reach_squared(metric, u, self.power[u]))
            elif metric.entries == NULL:
                for v in range(metric.n):
                    if self.offers[v] < self.room:
                        self.offer(u, v, link_between(metric, u, v))
            else:
                link = metric.entries + metric.starts[u]
                while link.cost <= self.power[u]:
                    if self.offers[link.node] < self.room:
                        self.offer(u, link.node, link_of(metric, link))
                    link += 1
                # In a matrix's order, so that the tree does not depend on how links are held.
                qsort(self.queue + before, self.reached - before, sizeof(int), by_number)

    cdef bint claim(self, int cell, int u, double reach) noexcept nogil:
        """Offer links from u to the cell's open points. True if its box may have shrunk."""
        cdef const Point* source = self.metric.points + u
        cdef const Point* point
        cdef Cell* box = self.boxes + cell
        cdef int slot, half, v, before = self.open_count
        if box.low.x > box.high.x or squared_distance_to_cell(source, box) > reach:
            return False
        if cell < self.index.first_bucket:
            if not (self.claim(2 * cell + 1, u, reach) | self.claim(2 * cell + 2, u, reach)):
                return False
        box.low = Point(INFINITY, INFINITY, INFINITY)
        box.high = Point(-INFINITY, -INFINITY, -INFINITY)
        if cell < self.index.first_bucket:
            for half in range(2 * cell + 1, 2 * cell + 3):
                enclose(box, &self.boxes[half].low, &self.boxes[half].high)
            return True
        for slot in range(box.start, box.stop):
            v, point = self.index.order[slot], self.index.points + slot
            if self.offers[v] < self.room and squared_distance(source, point) <= reach:
                self.offer(u, v, link_between(&self.metric, u, v))
            if self.offers[v] < self.room:
                enclose(box, point, point)
        return self.open_count < before or box.low.x > box.high.x

    cdef uint64_t share_flags(self, int cell, const uint64_t* flags) noexcept nogil:
        cdef uint64_t shared = ~(<uint64_t>0)
        cdef int slot
        if cell < self.index.first_bucket:
            shared = self.share_flags(2 * cell + 1, flags) & self.share_flags(2 * cell + 2, flags)
        else:
            for slot in range(self.index.cells[cell].start, self.index.cells[cell].stop):
                shared &= flags[self.index.order[slot]]
        self.shared[cell] = shared
        return shared

    cdef bint has_partner(self, int cell, int u, const uint64_t* flags) noexcept nogil:
        cdef int slot, v, start = 0, stop = self.metric.n
        cdef const Cell* box
        cdef const Neighbour* link
        if self.metric.entries != NULL:
            link = self.metric.entries + self.metric.starts[u]
            while link.cost < INFINITY and flags[u] & flags[link.node]:
                link += 1
            return link.cost < INFINITY
        if self.spatial:
            box = self.index.cells + cell
            if self.shared[cell] & flags[u]:
                return False
            if squared_distance_to_cell(self.metric.points + u, box) > reach_squared(
                &self.metric, u, DBL_MAX
            ):
                return False
            if cell < self.index.first_bucket:
                return (self.has_partner(2 * cell + 1, u, flags)
                        or self.has_partner(2 * cell + 2, u, flags))
            start, stop = box.start, box.stop
        for slot in range(start, stop):
            v = self.index.order[slot] if self.spatial else slot
            if v != u and not flags[u] & flags[v] and cost(&self.metric, u, v) < INFINITY:
                return True
        return False
