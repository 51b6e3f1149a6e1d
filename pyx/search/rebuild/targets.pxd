# The nodes at which steps start. They are sampled evenly by the root of their spare power, so
# high-power nodes come often. A sample keeps the order of its scope, so that one step finds the
# nodes of the last still in the cache.

from libc.math cimport sqrt

from ...support.node_list cimport NodeList, push
from ...support.rng cimport random_unit
from .assignment cimport Assignment, spare_power


cdef struct Targets:
    NodeList scope   # where steps may start
    NodeList sample  # what is left of the latest
    # Of the spare powers in scope: the mean, and the square of the mean weighted by roots.
    double mean_spare, typical_spare


cdef inline void draw_targets(Assignment* state, Targets* targets) noexcept nogil:
    cdef const int* scope = targets.scope.items
    cdef double total = 0, spare = 0, mark
    cdef int i, size = targets.scope.size, count = 1 + size // 8
    for i in range(size):
        spare += spare_power(state, scope[i])
        total += sqrt(spare_power(state, scope[i]))
    mark, targets.sample.size = -random_unit(&state.rng) * total / count, 0
    for i in range(size):
        mark += sqrt(spare_power(state, scope[i]))
        while mark >= 0 and targets.sample.size < count:
            push(&targets.sample, scope[i])
            mark -= total / count
    if targets.sample.size == 0:  # by rounding
        push(&targets.sample, scope[0])
    targets.mean_spare = spare / size
    targets.typical_spare = (spare / total) * (spare / total) if total else 0
    state.scans += 4 * size


cdef inline int next_target(Assignment* state, Targets* targets) noexcept nogil:
    if targets.sample.size == 0:
        draw_targets(state, targets)
    targets.sample.size -= 1
    return targets.sample.items[targets.sample.size]


cdef inline void confine(Targets* targets, const int[::1] nodes) noexcept nogil:
    """Start steps only at these nodes from now on. There must be one."""
    cdef int i
    targets.scope.size = targets.sample.size = 0
    for i in range(nodes.shape[0]):
        push(&targets.scope, nodes[i])
