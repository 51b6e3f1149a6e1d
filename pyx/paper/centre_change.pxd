# The CenterChange neighbourhood. A node takes over all links of a centre and keeps its own
# children; the old centre becomes a leaf in its place. No node goes deeper than the bound.

cimport cython

from ..search.tree.search_tree cimport Forest
from ..support.memory cimport Arena
from .sorted_neighbours cimport SortedNeighbours


cdef struct Succession:
    int centre, successor
    double change  # of W


@cython.final
cdef class CentreChange:
    cdef Arena arena
    cdef SortedNeighbours neighbours
    cdef int* followers  # the nodes linked to the centre in question
    cdef int count
    cdef double* paid     # by successor: what the first few followers would pay to reach it
    cdef double* costliest  # by successor: its costliest link to those followers

    # Overwrites `best` with any move whose change is lower.
    cdef int find(self, const Forest* forest, Succession* best) except -1 nogil
    cdef void apply(self, Forest* forest, Succession chosen) noexcept nogil

    cdef double list_followers(self, const Forest* forest, int centre) noexcept nogil
    cdef void bound_prices(self, const Forest* forest) noexcept nogil
    cdef double price(self, const Forest* forest, int centre, int v) noexcept nogil
