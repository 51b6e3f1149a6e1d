# Every link's cost, and each node's links from cheapest to costliest: 24 n² bytes in all.
#
# Loops over these links book their work here. The budget ends a run by raising, so a loop
# books only where its tree may be left as it is.

cimport cython

from ..model.costs cimport Neighbour, smaller
from ..support.budget cimport WorkBudget, spend
from ..support.memory cimport Arena


@cython.final
cdef class SortedNeighbours:
    cdef Arena arena
    cdef WorkBudget budget
    cdef long long evaluations  # since they were last taken
    cdef int n
    cdef double* table   # n × n; 0 on the diagonal, INFINITY for a missing link
    cdef Neighbour* links     # n × n; a row's existing links, then one of cost INFINITY
    cdef int* degree     # how many links each node has
    cdef double penalty  # what a missing link counts as in a sum of costs


cdef inline const double* costs_from(SortedNeighbours neighbours, int v) noexcept nogil:
    return neighbours.table + <Py_ssize_t>v * neighbours.n


cdef inline const Neighbour* links_of(SortedNeighbours neighbours, int v) noexcept nogil:
    return neighbours.links + <Py_ssize_t>v * neighbours.n


cdef inline int book_work(SortedNeighbours neighbours, Py_ssize_t steps) except -1 nogil:
    return spend(neighbours.budget, steps)


cdef inline int book_prices(SortedNeighbours neighbours, Py_ssize_t candidates) except -1 nogil:
    neighbours.evaluations += candidates
    return book_work(neighbours, candidates)


# A set of nodes that gives up its most central member again and again.
cdef struct Group:
    int count
    int* members
    double* total  # by position: the member's total cost to the others
    int central    # the position of the least total


cdef int sum_costs(SortedNeighbours neighbours, Group* group) except -1 nogil


cdef inline int remove_member(SortedNeighbours neighbours, Group* group,
                              int position) noexcept nogil:
    """Take out the member at this position, which the last one fills, and return it."""
    cdef int i, central = 0, v = group.members[position]
    cdef const double* costs = costs_from(neighbours, v)
    cdef double total, least = 0, penalty = neighbours.penalty
    group.count -= 1
    group.members[position] = group.members[group.count]
    group.total[position] = group.total[group.count]
    for i in range(group.count):
        total = group.total[i] - smaller(costs[group.members[i]], penalty)
        group.total[i] = total
        if total < least or i == 0:
            central, least = i, total
    group.central = central
    return v
