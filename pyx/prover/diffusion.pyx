"""Shares out each arc's cost among the terminals, so that their shortest paths are long.

A tree holds a path to each terminal, and pays for an arc once. So whatever the shares, called
prices here, the lengths of the shortest paths add up to a lower bound. The best prices give the
bound of the linear relaxation with all directed cuts.

A terminal's bid for an arc is what its path would gain by using the arc for free. The arc's cost
goes to the highest bids, until they are level. A sweep first finds the way to each arc, and then
reprices the arcs from the last level back to the root, finding the way on as it goes. All minima
are blurred, without which it would stall far from the best prices. Like Nesterov's method it
reckons with prices that run `ahead`.

A tree has exactly one link into each node and one choice of centres. So a node's own price for a
link into it, and all prices of a choice of centres, may be negative.

Nothing here needs to be exact: `potentials` derives the bound.
"""

cimport cython
from libc.string cimport memcpy

from ..support.budget cimport WorkBudget, spend
from .chains cimport Chains, row_of_link

import numpy as np


cdef extern from "rows.h" nogil:
    enum: LANES
    void row_sum(float* out, const float* a, const float* b, size_t width)
    void row_min(float* out, const float* a, const float* b, float blur, size_t width)
    void row_min_sum(float* out, const float* rival, const float* a, const float* b, float blur,
                     size_t width)
    void row_less_both(float* out, const float* whole, const float* a, const float* b, size_t width)
    float row_excess(const float* row, float level, int* count, size_t width)
    void row_reprice(float* prices, float* ahead, const float* bids, float level, float momentum,
                     float most, size_t width)
    float run_on(float change, float momentum, float most)
    float soft_min(float a, float b, float blur, float curvature)
    float curvature_of(float blur)

cdef float FAR = 8  # the length of a way that does not exist; no cost is above 1
cdef float NO_BID = -1000
# A price must not be so negative that it makes a way out of none.
cdef float LEAST_BID = -1
cdef float LEVEL_TOLERANCE = 0.02  # of the arc's cost

cdef enum:
    MOST_NEWTON_STEPS = 20
    ROWS_PER_PORT = 3  # of scratch
    FURTHER_ROWS = 3


def empty_rows(Py_ssize_t count, Py_ssize_t terminals):
    """Zeroed rows that begin on the boundaries of vectors."""
    cdef Py_ssize_t width = (terminals + LANES - 1) // LANES * LANES
    room = np.zeros(count * width + LANES, np.float32)
    start = -(room.ctypes.data // 4) % LANES
    return room[start:start + count * width].reshape(count, width)


def merged_rows(const float[:, ::1] old, const Py_ssize_t[::1] begin, const Py_ssize_t[::1] end,
                WorkBudget budget not None):
    """Row i is the sum of the old rows begin[i] .. end[i] - 1."""
    rows = empty_rows(begin.shape[0], old.shape[1])
    cdef float[:, ::1] new = rows
    cdef Py_ssize_t i, j, width = old.shape[1]
    with nogil:
        for i in range(begin.shape[0]):
            for j in range(begin[i], end[i]):
                row_sum(&new[i, 0], &new[i, 0], &old[j, 0], width)
            spend(budget, width // 4)
    return rows


@cython.final
cdef class Diffusion:
    """Threads may sweep different chains of one level at once, each with its own `scratch`."""

    cdef public float blur, momentum, most_ahead
    cdef Chains chains
    cdef size_t width
    cdef const float[::1] cost    # by row
    cdef float[::1] level         # by row: the bid at which its prices begin; about 0 if it is used
    cdef float[:, ::1] prices, ahead
    # By entry: after the forward pass the way up to it, after the backward pass the way on from it.
    cdef float[:, ::1] ways
    cdef float[::1] arrival       # by chain: the way to its own node
    cdef float[::1] shortest      # by terminal
    cdef float[::1] no_way, zero

    def __init__(self, Chains chains not None, costs, levels, prices, ahead):
        self.chains, self.cost, self.level = chains, costs, levels
        self.prices, self.ahead, self.width = prices, ahead, prices.shape[1]
        self.ways = empty_rows(chains.entries, chains.terminals)
        self.arrival = np.empty(chains.count, np.float32)
        self.shortest, self.no_way, self.zero = empty_rows(3, chains.terminals)
        self.no_way[:] = FAR

    def scratch(self):
        return empty_rows(ROWS_PER_PORT * self.chains.longest + FURTHER_ROWS, self.width)

    def leave_root(self):
        cdef int entry
        with nogil:
            for entry in range(self.chains.root_entries):
                self.copy(&self.ways[entry, 0], &self.ahead[entry // self.chains.centres_each, 0])

    def forward(self, int begin, int end, float[:, ::1] scratch, WorkBudget budget not None):
        cdef int chain
        with nogil:
            for chain in range(begin, end):
                self.find_ways_out(chain, &scratch[0, 0])
                spend(budget, self.work_on(chain))

    def reach_terminals(self):
        cdef int chain, v
        self.shortest[:] = NO_BID
        self.shortest[:self.chains.terminals] = FAR
        for chain in range(self.chains.count):
            v = self.chains.node[chain]
            self.shortest[v] = self.lesser(self.shortest[v], self.arrival[chain])

    def backward(self, int begin, int end, float[:, ::1] scratch, WorkBudget budget not None):
        cdef int chain
        with nogil:
            for chain in range(end - 1, begin - 1, -1):
                self.reprice_chain(chain, &scratch[0, 0])
                spend(budget, 2 * self.work_on(chain))

    def reprice_root(self):
        cdef int choice, i, t, n = self.chains.terminals, each = self.chains.centres_each
        cdef float* onward
        cdef double total
        with nogil:
            for choice in range(self.chains.root_choices):
                onward = &self.ways[choice * each, 0]
                for i in range(1, each):
                    row_min(onward, onward, onward + i * self.width, self.blur, self.width)
                total = 0
                for t in range(n):
                    onward[t] = max(self.shortest[t] - onward[t], LEAST_BID)  # now a bid
                    total += onward[t]
                self.level[choice] = (total - self.cost[choice]) / n
                for t in range(n):
                    onward[t] -= self.level[choice]
                    self.set_price(choice, t, onward[t], self.prices[choice, t])

    cdef inline double work_on(self, int chain) noexcept nogil:
        cdef int low = self.chains.first_port[chain], high = self.chains.first_port[chain + 1]
        cdef int entries = self.chains.first_in[high] - self.chains.first_in[low]
        return (entries + high - low) * (6 + self.width / 7.0)

    cdef inline float lesser(self, float a, float b) noexcept nogil:
        return soft_min(a, b, self.blur, curvature_of(self.blur))

    cdef inline void copy(self, float* out, const float* row) noexcept nogil:
        memcpy(out, row, self.width * sizeof(float))

    # In the next three, NULL stands for no way at all. They return where the result is.

    cdef inline float* either(self, float* out, float* a, float* b) noexcept nogil:
        if a == NULL or b == NULL:
            return b if a == NULL else a
        row_min(out, a, b, self.blur, self.width)
        return out

    cdef inline float* either_sum(self, float* out, float* rival, float* a,
                                  float* b) noexcept nogil:
        if rival == NULL:
            row_sum(out, a, b, self.width)
        else:
            row_min_sum(out, rival, a, b, self.blur, self.width)
        return out

    cdef inline float* entering(self, float* out, float* rival, int port) noexcept nogil:
        """The lesser of `rival` and the ways that enter the chain at this port."""
        cdef int place, entry
        cdef float* price
        for place in range(self.chains.first_in[port], self.chains.first_in[port + 1]):
            entry, price = self.chains.incoming[place], &self.zero[0]
            if entry >= self.chains.root_entries:
                price = &self.ahead[row_of_link(self.chains, entry), 0]
            rival = self.either_sum(out, rival, &self.ways[entry, 0], price)
        return rival

    cdef inline void put(self, float* out, float* row) noexcept nogil:
        if row != out:
            self.copy(out, &self.no_way[0] if row == NULL else row)

    cdef void find_ways_out(self, int chain, float* scratch) noexcept nogil:
        cdef int low = self.chains.first_port[chain], high = self.chains.first_port[chain + 1]
        cdef int v = self.chains.node[chain], port, place, row
        cdef float* from_above = NULL
        cdef float* from_below = NULL
        cdef float* entered
        cdef float* out
        # Each port has two rows: the way that enters at it, and at it or below.
        cdef float* own
        cdef float* spare = scratch
        scratch += FURTHER_ROWS * self.width
        for port in range(low, high):
            own, row = scratch + 2 * (port - low) * self.width, self.chains.climb_row[port]
            entered = self.entering(own, NULL, port)
            if row >= 0:
                entered = self.either_sum(own + self.width, entered, from_below,
                                          &self.ahead[row, 0])
            from_below = entered
            if self.chains.first_out[port] < self.chains.first_out[port + 1]:
                self.put(own + self.width, from_below)
        for port in range(high - 1, low - 1, -1):
            own, out = scratch + 2 * (port - low) * self.width, NULL
            for place in range(self.chains.first_out[port], self.chains.first_out[port + 1]):
                entered = &self.ways[self.chains.outgoing[place], 0]
                self.put(entered, out or self.either(entered, own + self.width, from_above))
                out = entered
                out[v] = FAR  # the path to v has ended here
            if self.chains.first_in[port] < self.chains.first_in[port + 1]:
                from_above = self.either(spare, from_above, own)
        self.arrival[chain] = FAR if from_above == NULL else from_above[v]

    cdef void reprice_chain(self, int chain, float* scratch) noexcept nogil:
        cdef int low = self.chains.first_port[chain], high = self.chains.first_port[chain + 1]
        cdef int v = self.chains.node[chain], port, place, row
        cdef size_t width = self.width
        cdef float* bids = scratch
        cdef float* climbing = scratch + width
        cdef float* onward = scratch + 2 * width
        # Each port has three rows: the way up to it, the way on from it, and from those below it.
        cdef float* own
        cdef float* from_below = NULL
        cdef float* downward = NULL
        cdef float* upward = NULL
        cdef float* leaving
        scratch += FURTHER_ROWS * width
        for port in range(low, high):
            own, row = scratch + 3 * (port - low) * width, self.chains.climb_row[port]
            if port + 1 < high and self.chains.climb_row[port + 1] >= 0:
                if row >= 0:
                    from_below = self.either_sum(own, NULL, from_below, &self.ahead[row, 0])
                from_below = self.entering(own, from_below, port)
            if self.chains.first_in[port] < self.chains.first_in[port + 1]:
                self.put(own + 2 * width, downward)
            downward = self.either(onward, downward, self.leaving(own + width, port))
        for port in range(high - 1, low - 1, -1):
            own, leaving = scratch + 3 * (port - low) * width, self.left_by(port, scratch, low)
            row = self.chains.climb_row[port + 1] if port + 1 < high else -1
            if row >= 0:
                upward = self.either_sum(climbing, leaving, upward, &self.prices[row, 0])
            else:
                upward = leaving
            if self.chains.first_in[port] < self.chains.first_in[port + 1]:
                leaving = self.either(own + 2 * width, own + 2 * width, upward)
                leaving[v] = 0
                for place in range(self.chains.first_in[port], self.chains.first_in[port + 1]):
                    self.reprice_entry(self.chains.incoming[place], v, leaving, bids)
            row = self.chains.climb_row[port]
            if row >= 0:
                row_less_both(bids, &self.shortest[0], own - 3 * width, upward, width)
                self.reprice(row, bids, v, False)

    cdef inline float* leaving(self, float* out, int port) noexcept nogil:
        """The way on by the links from this port. `left_by` finds it again."""
        cdef int place
        cdef float* best = NULL
        for place in range(self.chains.first_out[port], self.chains.first_out[port + 1]):
            best = self.either(out, best, &self.ways[self.chains.outgoing[place], 0])
        return best

    cdef inline float* left_by(self, int port, float* scratch, int low) noexcept nogil:
        cdef int place = self.chains.first_out[port]
        cdef int links = self.chains.first_out[port + 1] - place
        if links > 1:
            return scratch + (3 * (port - low) + 1) * self.width
        return &self.ways[self.chains.outgoing[place], 0] if links else NULL

    cdef inline void reprice_entry(self, int entry, int v, const float* onward,
                                   float* bids) noexcept nogil:
        cdef float* way = &self.ways[entry, 0]
        cdef int row = row_of_link(self.chains, entry)
        if entry < self.chains.root_entries:
            self.copy(way, onward)
            return
        row_less_both(bids, &self.shortest[0], way, onward, self.width)
        self.reprice(row, bids, v, True)
        row_sum(way, &self.prices[row, 0], onward, self.width)

    cdef inline void reprice(self, int row, float* bids, int v, bint into_v) noexcept nogil:
        """Newton's method finds the level above which the bids add up to the cost."""
        cdef float level = self.level[row], cost = self.cost[row], surplus
        cdef float own_bid = max(bids[v], LEAST_BID), before = self.prices[row, v]
        cdef int bidders, previous = -1
        bids[v] = NO_BID
        for _ in range(MOST_NEWTON_STEPS):
            surplus = row_excess(bids, level, &bidders, self.width) - cost
            if into_v:
                surplus += own_bid - level
                bidders += 1
            if bidders == previous:
                break
            previous = bidders
            if bidders == 0:
                level = self.highest(bids) - cost
                continue
            level += surplus / bidders
            if -LEVEL_TOLERANCE * cost <= surplus <= LEVEL_TOLERANCE * cost:
                break
        self.level[row] = level
        row_reprice(&self.prices[row, 0], &self.ahead[row, 0], bids, level, self.momentum,
                    self.most_ahead, self.width)
        if into_v:
            self.set_price(row, v, own_bid - level, before)

    cdef inline float highest(self, const float* bids) noexcept nogil:
        cdef float lanes[LANES]
        cdef int block, lane
        memcpy(lanes, bids, sizeof(lanes))
        for block in range(1, <int>self.width // LANES):
            for lane in range(LANES):
                lanes[lane] = max(bids[block * LANES + lane], lanes[lane])
        for lane in range(1, LANES):
            lanes[0] = max(lanes[lane], lanes[0])
        return lanes[0]

    cdef inline void set_price(self, int row, int t, float price, float before) noexcept nogil:
        self.prices[row, t] = price
        self.ahead[row, t] = price + run_on(price - before, self.momentum, self.most_ahead)
