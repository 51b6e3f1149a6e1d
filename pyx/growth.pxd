# Builds a tree node by node: what the constructions and the decoding of levels have in common.
#
# Where links are missing, a greedy choice can leave a node without any parent. So centres are
# planted only if they reach every node within the depth, and `pull_in` then mends each dead end
# along the breadth-first tree. No construction can fail.

cimport cython
from libc.math cimport INFINITY

from .costs cimport larger
from .memory cimport Arena
from .ranking cimport Link, Ranking, book_prices, costs_from, links_of
from .tree cimport NONE, Forest, Node, SearchTree, hang, power_of


@cython.final
cdef class Grower:
    cdef Arena arena
    cdef Ranking ranking
    cdef SearchTree tree    # the one last planted
    cdef Forest* forest
    cdef object reach       # None if every link exists
    cdef tuple safe_centres
    cdef const int[::1] breadth_first_parent
    cdef int* path          # scratch for `pull_in`
    cdef int* hosts         # the nodes that `attach` may choose as parents
    cdef int host_count
    cdef char* is_host      # by node
    cdef int* loose         # scratch for the construction in progress: n of each
    cdef int* choice
    cdef double* value
    cdef char* flag

    cpdef plant(self, SearchTree tree, int first, int second=*)
    cdef bint reaches_all(self, tuple centres) except -1
    cdef int pull_in(self, int v, int level) except -1 nogil
    cdef int rescue(self, int v) except -1 nogil


cdef inline double price_of_leaf(const Node* parent, double link) noexcept nogil:
    """What W gains when a loose node with no children hangs under this parent."""
    return link + larger(link - power_of(parent), 0)


cdef inline bint is_loose(const Forest* forest, int v) noexcept nogil:
    return forest.nodes[v].parent == NONE


cdef inline void add_leaf(Forest* forest, int v, int u, double link) noexcept nogil:
    hang(forest, v, u, link)
    forest.nodes[v].level = forest.nodes[u].level + 1


cdef inline void admit_host(Grower grower, int u) noexcept nogil:
    """Let `attach` choose u as a parent, if there is a level below it."""
    if grower.forest.nodes[u].level < grower.forest.depth and not grower.is_host[u]:
        grower.is_host[u] = True
        grower.hosts[grower.host_count] = u
        grower.host_count += 1


cdef inline int attach(Grower grower, int v) except -1 nogil:
    """Hang v under its cheapest host, unless a rescue has already brought it in."""
    cdef Forest* forest = grower.forest
    cdef const double* costs = costs_from(grower.ranking, v)
    cdef const Link* link = links_of(grower.ranking, v)
    cdef double price, least = INFINITY
    cdef int u, priced = 0, best = NONE
    if not is_loose(forest, v):
        return 0
    if grower.host_count * grower.host_count < 2 * forest.hub:  # few hosts lie far down the list
        while priced < grower.host_count:
            u = grower.hosts[priced]
            price = price_of_leaf(forest.nodes + u, costs_from(grower.ranking, u)[v])
            if price < least:
                best, least = u, price
            priced += 1
    else:
        while link[priced].cost < least:  # no price is below its link's cost
            u = link[priced].node
            if grower.is_host[u]:
                price = price_of_leaf(forest.nodes + u, link[priced].cost)
                if price < least:
                    best, least = u, price
            priced += 1
    if best == NONE:
        grower.rescue(v)
    else:
        add_leaf(forest, v, best, costs[best])
    return book_prices(grower.ranking, priced)
