# The end of a step: nodes near the changes give up the power that free links make needless.

from libc.math cimport INFINITY

from ...model.costs cimport NONE, Neighbour, far_cost, larger, link_of
from ...support.node_list cimport NodeList, push
from .assignment cimport (
    Assignment, Edit, Station, is_free, offers_level, set_parent, set_power, spare_power
)
from .ruin cimport holds

cdef enum:
    LARGEST_SHIFT = 64


cdef inline int spare_levels(Assignment* state, int top, NodeList* branch) noexcept nogil:
    """How far top's branch may sink, which is then listed. A large one is taken to be stuck."""
    cdef const Station* stations = state.stations
    cdef const Neighbour* link
    cdef int i = 0, v, deepest = stations[top].level
    push(branch, top)
    while i < branch.size:
        v = branch.items[i]
        link = state.links[v]
        while link.cost <= stations[v].power:
            if stations[link.node].parent == v:
                deepest = max(deepest, stations[link.node].level)
                if deepest == state.depth or branch.size == branch.capacity:
                    return 0
                push(branch, link.node)
            link += 1
        state.scans += 8 + link - state.links[v]
        i += 1
    return state.depth - deepest


cdef inline bint change_parent(Assignment* state, int v, double below) noexcept nogil:
    """Move v to another parent by a free link that is cheaper than `below`."""
    cdef const Station* stations = state.stations
    cdef const Neighbour* link = state.links[v] - 1
    cdef int[LARGEST_SHIFT] room
    cdef NodeList branch = NodeList(&room[0], 0, state.parameters.largest_shift)
    cdef int i, u, too_deep = NONE
    state.scans += 12
    while link[1].cost <= stations[v].power and link[1].cost < below:
        link += 1
        u = link.node
        if not (is_free(state, link) & offers_level(stations + u, state.depth)
                & (u != stations[v].parent) & (stations[u].parent != v)):
            continue
        if stations[u].level >= stations[v].level:
            if too_deep == NONE:
                too_deep = stations[v].level + spare_levels(state, v, &branch)
            if stations[u].level >= too_deep or holds(&branch, u):
                continue
        set_parent(state, v, u, link_of(state.metric, link))
        for i in range(1, branch.size):
            u = branch.items[i]
            set_parent(state, u, stations[u].parent, state.uplink[u])
        return True
    return False


cdef inline void suspect(Assignment* state, int v) noexcept nogil:
    """Note that v may have power to give up."""
    cdef NodeList* heap = &state.scratch
    cdef double power = state.stations[v].power
    cdef int place = heap.size
    if state.stations[v].is_queued or not spare_power(state, v) > 0:
        return
    state.stations[v].is_queued = True
    push(heap, v)
    while place > 0 and state.stations[heap.items[(place - 1) // 2]].power < power:
        heap.items[place] = heap.items[(place - 1) // 2]
        place = (place - 1) // 2
    heap.items[place] = v


cdef inline int costliest_suspect(Assignment* state) noexcept nogil:
    cdef Station* stations = state.stations
    cdef int* heap = state.scratch.items
    state.scratch.size -= 1
    cdef int size = state.scratch.size, costliest = heap[0], last = heap[size], place = 0, child = 1
    while child < size:
        child += child + 1 < size and stations[heap[child + 1]].power > stations[heap[child]].power
        if stations[heap[child]].power <= stations[last].power:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = last
    stations[costliest].is_queued = False
    return costliest


cdef inline void shed_power(Assignment* state, int v) noexcept nogil:
    """Replace v's links by other free ones, costliest first, until one has to stay."""
    cdef const Station* stations = state.stations
    cdef const Neighbour* link = state.links[v]
    cdef int parent = stations[v].parent
    if parent != NONE and change_parent(state, v, state.uplink[v].own):
        suspect(state, parent)
    cdef double needed = larger(state.least[v], state.uplink[v].own)
    while link.cost <= stations[v].power:
        link += 1
    state.scans += 24 + link - state.links[v]
    while link != state.links[v] and (link - 1).cost > needed:
        link -= 1
        if stations[link.node].parent == v and not change_parent(state, link.node, INFINITY):
            needed = link.cost
    if needed < stations[v].power:
        while link.cost <= stations[v].power:
            if link.cost > needed and stations[link.node].is_touched:
                suspect(state, link.node)
            link += 1
        set_power(state, v, needed)


cdef inline void suspect_rivals(Assignment* state, int u) noexcept nogil:
    """Nodes that could move under u for free may save power, and so may their parents."""
    cdef const Station* stations = state.stations
    cdef const Neighbour* link = state.links[u]
    cdef int v, parent
    while link.cost <= stations[u].power:
        v = link.node
        parent = stations[v].parent
        if (stations[v].level > stations[u].level) & is_free(state, link) & (parent != u):
            if far_cost(state.metric, link) < state.uplink[v].own:
                suspect(state, v)
            if state.uplink[v].far == stations[parent].power:
                suspect(state, parent)
        link += 1
    state.scans += 8 + link - state.links[u]


cdef inline void trim(Assignment* state) noexcept nogil:
    """Needs every node to be in the tree."""
    cdef const Edit* edit
    cdef const Station* station
    cdef int i, turns = 8 * state.n  # with ties, nodes might else pass children round for ever
    state.scratch.size = 0
    for i in range(state.edits):
        edit = state.journal + i
        station = state.stations + edit.node
        suspect(state, edit.node)
        if station.is_relay and (
            station.power > edit.power or station.level < station.former_level
        ):
            suspect_rivals(state, edit.node)
    while state.scratch.size > 0:
        i = costliest_suspect(state)
        turns -= 1
        if turns > 0:
            shed_power(state, i)
