"""Constructions that add one node at a time to the tree that a Grower has planted."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from .growth cimport Grower, add_leaf, admit_host, attach, is_loose, price_of_leaf
from .meter cimport spend, spend_on_prices
from .ranking cimport Group, Ranking, costs_from, remove_member, sum_costs
from .rng cimport Random, shuffle
from .tree cimport NONE, Forest, is_centre, power_of, recount_power

import numpy as np


def grow_cheapest(Grower grower not None, int depth, const int[::1] nodes=None):
    """Prim's algorithm on incremental power, down to level `depth`.

    With `nodes`, only those join, and only where they can. Without, the tree is completed.
    """
    cdef Forest* forest = grower.forest
    cdef int i, v, count = 0
    for i in range(forest.hub if nodes is None else nodes.shape[0]):
        v = i if nodes is None else nodes[i]
        if is_loose(forest, v):
            grower.loose[count], grower.value[count] = v, INFINITY
            count += 1
    with nogil:
        count = join_cheapest(grower, count, depth)
        if nodes is None:
            for i in range(count):
                if is_loose(forest, grower.loose[i]):
                    grower.rescue(grower.loose[i])
        recount_power(forest)


cdef int join_cheapest(Grower grower, int count, int depth) except -1 nogil:
    """Returns how many of the first `count` loose nodes found no parent."""
    cdef Forest* forest = grower.forest
    cdef int i, u, v, cheapest
    cdef double power
    for u in range(forest.hub):
        if forest.nodes[u].level < depth:
            bid(grower, u, count)
    while count > 0:
        cheapest = 0
        power = grower.value[0]
        for i in range(1, count):
            if grower.value[i] < power:
                cheapest, power = i, grower.value[i]
        if power == INFINITY:
            break
        v, u = grower.loose[cheapest], grower.choice[cheapest]
        count -= 1
        grower.loose[cheapest] = grower.loose[count]
        grower.choice[cheapest] = grower.choice[count]
        grower.value[cheapest] = grower.value[count]
        power = power_of(forest.nodes + u)
        add_leaf(forest, v, u, costs_from(grower.ranking, u)[v])
        if power_of(forest.nodes + u) > power:
            bid(grower, u, count)
        if forest.nodes[v].level < depth:
            bid(grower, v, count)
        spend(grower.meter, count)
    return count


cdef inline int bid(Grower grower, int u, int count) except -1 nogil:
    """Make u the choice of each loose node for which it is the cheapest parent so far."""
    cdef const double* costs = costs_from(grower.ranking, u)
    cdef const int* loose = grower.loose
    cdef double* value = grower.value
    cdef double price
    cdef int i
    for i in range(count):
        if costs[loose[i]] < value[i]:
            price = price_of_leaf(grower.forest.nodes + u, costs[loose[i]])
            if price < value[i]:
                grower.choice[i], value[i] = u, price
    return spend_on_prices(grower.meter, count)


def grow_at_random(Grower grower not None, Random rng not None):
    """Nodes join in random order, each at its cheapest parent."""
    cdef int i, n = grower.forest.hub
    with nogil:
        for i in range(n):
            grower.loose[i] = i
        shuffle(&rng.state, grower.loose, n)
        for i in range(n):
            attach(grower, grower.loose[i])
            admit_host(grower, grower.loose[i])
        recount_power(grower.forest)


def total_costs(Ranking ranking not None):
    """Each node's total cost to all others."""
    cdef int[::1] members = np.arange(ranking.n, dtype=np.int32)
    cdef double[::1] total = np.empty(ranking.n)
    cdef Group group = Group(ranking.n, &members[0], &total[0], 0)
    with nogil:
        sum_costs(ranking, &group)
    return np.asarray(total)


def grow_by_least_sum(Grower grower not None, const double[::1] total):
    """The node with the least total cost to the others outside joins next. See `total_costs`."""
    cdef Group outside = Group(grower.forest.hub, grower.loose, grower.value, NONE)
    cdef int v
    with nogil:
        memcpy(outside.total, &total[0], outside.count * sizeof(double))
        for v in range(outside.count):
            outside.members[v] = v
        for v in range(outside.count - 1, -1, -1):
            if is_centre(grower.forest, v):
                remove_member(grower.ranking, &outside, v)
        while outside.count > 0:
            v = remove_member(grower.ranking, &outside, outside.central)
            attach(grower, v)
            admit_host(grower, v)
            spend(grower.meter, outside.count)
        recount_power(grower.forest)
