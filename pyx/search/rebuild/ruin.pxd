# The first half of a step: a costly node, and some near it, lose most of their power.

from libc.math cimport INFINITY

from ...model.costs cimport NONE, Neighbour, larger
from ...support.node_list cimport NodeList, push
from ...support.rng cimport random_below, random_unit
from .assignment cimport Assignment, Station, needed_power, set_power, spare_power, touch
from .levels cimport orphan


cdef inline void lower(Assignment* state, int v, double power) noexcept nogil:
    """Cut v's links that need more than this power."""
    cdef const Station* stations = state.stations
    cdef const Neighbour* link = state.links[v]
    cdef double former = stations[v].power
    power = larger(power, state.uplink[v].own if stations[v].level == 0 else 0)
    power = larger(power, state.least[v])
    if power >= former:
        return
    set_power(state, v, power)
    while link.cost <= former:
        if link.cost > power and stations[link.node].parent == v:
            orphan(state, link.node)
        elif link.cost > power and stations[v].parent == link.node:
            orphan(state, v)
            touch(state, link.node)
        link += 1
    state.scans += 8 + link - state.links[v]


cdef inline void release(Assignment* state) noexcept nogil:
    """The far ends of the cut links stop paying for them too."""
    cdef int i, v
    for i in range(state.edits):
        v = state.journal[i].node
        if state.stations[v].power == state.journal[i].power:
            set_power(state, v, needed_power(state, v))


cdef inline void list_chain(Assignment* state, int v, int size) noexcept nogil:
    """The node and its ancestors."""
    while v != NONE and state.scratch.size < size:
        push(&state.scratch, v)
        v = state.stations[v].parent


cdef inline void list_cluster(Assignment* state, int v, int size, double power) noexcept nogil:
    """The node, and most of those that tree links above this power join to it."""
    cdef const Station* stations = state.stations
    cdef NodeList* cluster = &state.scratch
    cdef const Neighbour* link
    cdef int i = 0, u
    push(cluster, v)
    while i < cluster.size < size:
        v = cluster.items[i]
        link = state.links[v]
        while link.cost <= stations[v].power:
            u = link.node
            if (link.cost > power and (stations[u].parent == v or stations[v].parent == u)
                    and random_below(&state.rng, 3) and not holds(cluster, u)):
                push(cluster, u)
            link += 1
        state.scans += link - state.links[v]
        i += 1


cdef inline bint holds(const NodeList* nodes, int v) noexcept nogil:
    cdef int i
    for i in range(nodes.size):
        if nodes.items[i] == v:
            return True
    return False


cdef inline void list_disc(Assignment* state, int v, int size, double power) noexcept nogil:
    """The node, and the nearest that are above this power."""
    cdef const Neighbour* link = state.links[v]
    push(&state.scratch, v)
    while link.cost < INFINITY and state.scratch.size < size:
        if state.stations[link.node].power > power and spare_power(state, link.node) > 0:
            push(&state.scratch, link.node)
        link += 1
    state.scans += link - state.links[v]


cdef inline void ruin(Assignment* state, int v) noexcept nogil:
    """Lower v alone, or with a chain, a cluster or a disc of other costly nodes."""
    cdef double kind = random_unit(&state.rng) - state.parameters.lone_share
    cdef double power = state.stations[v].power * random_unit(&state.rng)
    cdef int i, size = 2 + random_below(&state.rng, state.parameters.largest_cluster)
    state.scratch.size = 0
    if kind < 0:
        push(&state.scratch, v)
        if random_below(&state.rng, 2):
            power = state.stations[v].power * (1 - 1e-9)  # only the costliest link
    elif kind < state.parameters.chain_share:
        power *= state.parameters.residue * random_unit(&state.rng)
        list_chain(state, v, 1 + random_below(&state.rng, state.parameters.longest_chain))
    elif kind < state.parameters.chain_share + state.parameters.cluster_share:
        power *= state.parameters.residue
        list_cluster(state, v, size, power)
    else:
        power *= state.parameters.residue
        list_disc(state, v, size, power)
    for i in range(state.scratch.size):
        lower(state, state.scratch.items[i], power)
    release(state)
