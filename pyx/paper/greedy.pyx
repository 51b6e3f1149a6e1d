"""Constructions that add one node at a time to the tree that a Grower has planted."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from ..model.costs cimport NONE, Neighbour
from ..search.tree.prices cimport price_of_leaf
from ..search.tree.rules cimport may_be_parent
from ..search.tree.search_tree cimport Forest, Node, is_centre, recount_power
from ..support.rng cimport Random, shuffle
from .growth cimport Grower, add_leaf, admit_host, attach, is_loose
from .sorted_neighbours cimport (
    Group, SortedNeighbours, book_work, links_of, remove_member, sum_costs
)

import numpy as np

cdef enum:
    UNPRICED = -1  # below every price
    HEAP_WORK = 10


# A node's cheapest attachment is the first link in its list to a node that is still wanted.
# The nodes bid these in a heap. A bid only gets costlier as others win nodes, so it is brought
# up to date when it reaches the top.
cdef struct Bids:
    int count
    int* bidder    # a binary heap, by `price`
    double* price  # by position in the heap
    int* rank      # by node: how far down its list it has come
    char* wanted   # by node


def grow_cheapest(Grower grower not None, int depth, const int[::1] nodes=None):
    """Prim's algorithm on incremental power, down to level `depth`.

    With `nodes`, only those join, and only where they can. Without, the tree is completed.
    """
    cdef Forest* forest = grower.forest
    cdef Bids bids = Bids(0, grower.loose, grower.value, grower.choice, grower.flag)
    cdef int i, v, left = 0
    memset(bids.wanted, 0, forest.n)
    for i in range(forest.n if nodes is None else nodes.shape[0]):
        v = i if nodes is None else nodes[i]
        bids.wanted[v] = is_loose(forest, v)
        left += bids.wanted[v]
    with nogil:
        for v in range(forest.n):
            if may_be_parent(forest.nodes + v, depth):
                add_bidder(&bids, v)
        while left > 0 and bids.count > 0 and bids.price[0] < INFINITY:
            left -= settle_top_bid(grower, &bids, depth)
        if nodes is None:
            for v in range(forest.n):
                if is_loose(forest, v):
                    grower.rescue(v)
        recount_power(forest)


cdef inline int settle_top_bid(Grower grower, Bids* bids, int depth) except -1 nogil:
    """Accept the lowest bid if it still holds, and renew it. 1 if a node joined."""
    cdef int u = bids.bidder[0], joined = NONE
    cdef const Node* node = grower.forest.nodes + u
    cdef const Neighbour* first = links_of(grower.neighbours, u)
    cdef const Neighbour* link = first + bids.rank[u]
    if bids.price[0] != UNPRICED and bids.wanted[link.node]:
        joined, bids.wanted[link.node] = link.node, False
        add_leaf(grower.forest, joined, u, link.cost)
    while link.node != NONE and not bids.wanted[link.node]:
        link += 1
    book_work(grower.neighbours, HEAP_WORK + link - first - bids.rank[u])
    grower.neighbours.evaluations += 1
    bids.rank[u] = link - first
    reprice_top(bids, price_of_leaf(node, link.cost))
    if joined != NONE and may_be_parent(grower.forest.nodes + joined, depth):
        add_bidder(bids, joined)
    return joined != NONE


cdef inline void add_bidder(Bids* bids, int u) noexcept nogil:
    """It goes to the top, to be priced there."""
    cdef int slot = bids.count, above
    bids.count += 1
    while slot > 0:
        above = (slot - 1) // 2
        bids.bidder[slot], bids.price[slot] = bids.bidder[above], bids.price[above]
        slot = above
    bids.bidder[0], bids.price[0], bids.rank[u] = u, UNPRICED, 0


cdef inline void reprice_top(Bids* bids, double price) noexcept nogil:
    cdef int u = bids.bidder[0], slot = 0, below = 1
    while below < bids.count:
        below += below + 1 < bids.count and bids.price[below + 1] < bids.price[below]
        if price <= bids.price[below]:
            break
        bids.bidder[slot], bids.price[slot] = bids.bidder[below], bids.price[below]
        slot, below = below, 2 * below + 1
    bids.bidder[slot], bids.price[slot] = u, price


def grow_at_random(Grower grower not None, Random rng not None):
    """Nodes join in random order, each at its cheapest parent."""
    cdef int i, n = grower.forest.n
    with nogil:
        for i in range(n):
            grower.loose[i] = i
        shuffle(&rng.state, grower.loose, n)
        for i in range(n):
            attach(grower, grower.loose[i])
            admit_host(grower, grower.loose[i])
        recount_power(grower.forest)


def total_costs(SortedNeighbours neighbours not None):
    """Each node's total cost to all others."""
    cdef int[::1] members = np.arange(neighbours.n, dtype=np.int32)
    cdef double[::1] total = np.empty(neighbours.n)
    cdef Group group = Group(neighbours.n, &members[0], &total[0], 0)
    with nogil:
        sum_costs(neighbours, &group)
    return np.asarray(total)


def grow_by_least_sum(Grower grower not None, const double[::1] total):
    """The node with the least total cost to the others outside joins next. See `total_costs`."""
    cdef Group outside = Group(grower.forest.n, grower.loose, grower.value, NONE)
    cdef int v
    with nogil:
        memcpy(outside.total, &total[0], outside.count * sizeof(double))
        for v in range(outside.count):
            outside.members[v] = v
        for v in range(outside.count - 1, -1, -1):
            if is_centre(grower.forest, v):
                remove_member(grower.neighbours, &outside, v)
        while outside.count > 0:
            v = remove_member(grower.neighbours, &outside, outside.central)
            attach(grower, v)
            admit_host(grower, v)
            book_work(grower.neighbours, outside.count)
        recount_power(grower.forest)
