# A directed graph whose node 0 is the root. Arcs are numbered in the order of their heads.

cimport cython

from ..support.memory cimport Arena


@cython.final
cdef class Digraph:
    cdef Arena arena
    cdef readonly int node_count, arc_count
    cdef int* first_in  # the arcs into v are first_in[v] .. first_in[v + 1] - 1
    cdef int* tail
    cdef int* head
    cdef int* given     # each arc's place in the arrays that the graph was made from
    cdef int* first_out  # likewise for the places in `outgoing`, which holds arcs
    cdef int* outgoing

    cdef tuple search(self, const double[::1] lengths)


# A heap of nodes by rising distance. A node may stand in it several times.
cdef struct Entry:
    double distance
    int node


cdef inline void push(Entry* heap, int* size, double distance, int node) noexcept nogil:
    cdef int i = size[0]
    size[0] += 1
    while i > 0 and heap[(i - 1) >> 1].distance > distance:
        heap[i] = heap[(i - 1) >> 1]
        i = (i - 1) >> 1
    heap[i] = Entry(distance, node)


cdef inline Entry pop(Entry* heap, int* size) noexcept nogil:
    cdef Entry top = heap[0], last = heap[size[0] - 1]
    cdef int i = 0, child = 1
    size[0] -= 1
    while child < size[0]:
        child += heap[child + 1].distance < heap[child].distance
        if heap[child].distance >= last.distance:
            break
        heap[i] = heap[child]
        i, child = child, 2 * child + 1
    heap[i] = last
    return top
