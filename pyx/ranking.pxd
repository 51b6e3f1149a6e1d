# Every link's cost, and each node's links from cheapest to dearest: 24 n² bytes in all.
#
# Loops over these links book their work here. The allowance ends a run by raising, so a loop
# books only where its tree may be left as it is.

cimport cython

from .allowance cimport Allowance, spend
from .costs cimport smaller
from .memory cimport Arena


cdef struct Link:
    double cost
    int node


@cython.final
cdef class Ranking:
    cdef Arena arena
    cdef Allowance allowance
    cdef long long evaluations  # since they were last taken
    cdef int n
    cdef double* table   # n × n; 0 on the diagonal, INFINITY for a missing link
    cdef Link* links     # n × n; a row's existing links, then one of cost INFINITY
    cdef int* degree     # how many links each node has
    cdef double penalty  # what a missing link counts as in a sum of costs


cdef inline const double* costs_from(Ranking ranking, int v) noexcept nogil:
    return ranking.table + <Py_ssize_t>v * ranking.n


cdef inline const Link* links_of(Ranking ranking, int v) noexcept nogil:
    return ranking.links + <Py_ssize_t>v * ranking.n


cdef inline int book_work(Ranking ranking, Py_ssize_t steps) except -1 nogil:
    return spend(ranking.allowance, steps)


cdef inline int book_prices(Ranking ranking, Py_ssize_t candidates) except -1 nogil:
    ranking.evaluations += candidates
    return book_work(ranking, candidates)


# A set of nodes that gives up its most central member again and again.
cdef struct Group:
    int count
    int* members
    double* total  # by position: the member's total cost to the others
    int central    # the position of the least total


cdef int sum_costs(Ranking ranking, Group* group) except -1 nogil


cdef inline int remove_member(Ranking ranking, Group* group, int position) noexcept nogil:
    """Take out the member at this position, which the last one fills, and return it."""
    cdef int i, central = 0, v = group.members[position]
    cdef const double* costs = costs_from(ranking, v)
    cdef double total, least = 0, penalty = ranking.penalty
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
