# A layered graph as diffusion walks it: chain by chain, each holding the ports of one node on one
# level, with the levels rising.
#
# An entry is a way into a chain. The first `root_entries` come from the choices of centres,
# `centres_each` from each, and the others are the links. Each arc that is paid for has a row of
# prices: first the choices of centres, then the links, then those climbs that a path can use.

cimport cython


@cython.final
cdef class Chains:
    cdef readonly int terminals, count, ports, root_choices, centres_each, root_entries, entries
    cdef readonly int rows
    cdef int longest
    cdef const int[::1] node          # by chain
    cdef const int[::1] first_port    # chain c has the ports first_port[c] .. first_port[c + 1] - 1
    cdef const int[::1] first_in      # by port, likewise for the places in `incoming`
    cdef const int[::1] incoming      # entries
    cdef const int[::1] first_out     # by port, likewise for the places in `outgoing`
    cdef const int[::1] outgoing      # entries
    cdef const int[::1] head          # by entry: its port
    cdef const int[::1] climb_row     # by port: of the climb to it, or -1


cdef inline int row_of_link(Chains chains, int entry) noexcept nogil:
    return entry - chains.root_entries + chains.root_choices
