"""Constructions that start from an extreme tree: a star, or one with no bound on its depth."""

from libc.math cimport INFINITY

from .growth cimport Grower, attach
from .ranking cimport Group, Link, book_prices, book_work, links_of, remove_member, sum_costs
from .tree cimport (
    NONE, Forest, Node, is_centre, move, price_of_link, recount_power, saving_if_cut,
)


def cluster_star(Grower grower not None):
    """Grow a star on the planted centres, then split each node's leaves among relays."""
    cdef Forest* forest = grower.forest
    cdef int v, level
    with nogil:
        for v in range(forest.hub):
            attach(grower, v)
        for level in range(forest.depth - 1):
            for v in range(forest.hub):
                if forest.nodes[v].level == level:
                    appoint_relays(grower, v)
            book_work(grower.ranking, forest.hub)
        recount_power(forest)


cdef int appoint_relays(Grower grower, int head) except -1 nogil:
    """Make the most central of head's leaves a relay for the others, until none is left."""
    cdef Forest* forest = grower.forest
    cdef Group leaves = Group(0, grower.loose, grower.value, NONE)
    cdef const Link* link
    cdef int* position = grower.choice
    cdef int relay, v = forest.nodes[head].first_child
    while v != NONE:
        if forest.nodes[v].first_child == NONE:
            leaves.members[leaves.count], position[v] = v, leaves.count
            leaves.count += 1
        v = forest.nodes[v].next_sibling
    sum_costs(grower.ranking, &leaves)
    while leaves.count > 1:
        relay = take(grower, &leaves, leaves.central)
        link = links_of(grower.ranking, relay)
        while link.cost < forest.nodes[head].down:
            v = link.node
            if (forest.nodes[v].parent == head and is_member(&leaves, position, v)
                    and price_of_link(forest, v, relay, link.cost) < saving_if_cut(forest, v)):
                move(forest, take(grower, &leaves, position[v]), relay, link.cost)
            link += 1
        book_prices(grower.ranking, link - links_of(grower.ranking, relay))
    return 0


cdef inline bint is_member(const Group* group, const int* position, int v) noexcept nogil:
    return 0 <= position[v] < group.count and group.members[position[v]] == v


cdef inline int take(Grower grower, Group* leaves, int position) except -1 nogil:
    grower.choice[leaves.members[leaves.count - 1]] = position
    book_work(grower.ranking, leaves.count)
    return remove_member(grower.ranking, leaves, position)


def lift_deep_branches(Grower grower not None):
    """Make the cheapest move that lifts a too-deep node, until the planted tree is feasible."""
    cdef Forest* forest = grower.forest
    cdef const Node* nodes = forest.nodes
    cdef const Link* link
    cdef const Link* best
    cdef double saving, change, least
    cdef int v, mover, deepest
    with nogil:
        while nodes[forest.hub].height > forest.depth + 1:
            best, least, mover, deepest = NULL, INFINITY, NONE, 0
            for v in range(forest.hub):
                if nodes[v].level + nodes[v].height <= forest.depth or is_centre(forest, v):
                    continue
                if nodes[v].level > nodes[deepest].level:
                    deepest = v
                link, saving = links_of(grower.ranking, v), saving_if_cut(forest, v)
                while link.cost - nodes[v].down - saving < least:
                    if nodes[link.node].level + 1 < nodes[v].level:
                        change = price_of_link(forest, v, link.node, link.cost) - saving
                        if change < least:
                            best, least, mover = link, change, v
                    link += 1
                book_prices(grower.ranking, 1 + link - links_of(grower.ranking, v))
            if best == NULL:
                grower.pull_in(deepest, forest.depth)
            else:
                move(forest, mover, best.node, best.cost)
        recount_power(forest)
