# Keeps the breadth-first levels of an assignment true as powers change. Only nodes whose level
# changes are visited, after Ramalingam and Reps (1996).

from ...model.costs cimport NONE, Link, Neighbour, even, link_of, turned
from ...support.node_list cimport push
from .assignment cimport (
    LOST, Assignment, Station, dequeue, enqueue, is_free, offers_level, set_parent, touch
)


cdef inline void take_shallowest_parent(Assignment* state, int v) noexcept nogil:
    """Lift v as far as its free links allow, and queue it for `spread` if it is in the tree."""
    cdef const Station* stations = state.stations
    cdef const Neighbour* link = state.links[v]
    cdef const Neighbour* best = NULL
    cdef int too_deep = min(state.depth, stations[v].level - 1)
    while link.cost <= stations[v].power:
        if offers_level(stations + link.node, too_deep) & is_free(state, link):
            too_deep, best = stations[link.node].level, link
        link += 1
    state.scans += 8 + link - state.links[v]
    if best != NULL:
        adopt(state, v, best.node, link_of(state.metric, best))
    if offers_level(stations + v, state.depth):
        enqueue(&state.queue, v, stations[v].level)


cdef inline void adopt(Assignment* state, int v, int u, Link link) noexcept nogil:
    if state.stations[v].parent != NONE:
        touch(state, state.stations[v].parent)  # which may now need less power
    set_parent(state, v, u, link)


cdef inline void spread(Assignment* state) noexcept nogil:
    """Lift every node that a free link from a queued one brings closer to a centre."""
    cdef const Station* stations = state.stations
    cdef const Neighbour* link
    cdef double power
    cdef int u = dequeue(&state.queue), level
    while u != NONE:
        level, link, power = state.queue.lowest + 1, state.links[u], stations[u].power
        if stations[u].level + 1 == level:
            while link.cost <= power:
                if (stations[link.node].level > level) & is_free(state, link):
                    adopt(state, link.node, u, turned(link_of(state.metric, link)))
                    if offers_level(stations + link.node, state.depth):
                        enqueue(&state.queue, link.node, level)
                link += 1
            state.scans += 12 + link - state.links[u]
        u = dequeue(&state.queue)


cdef inline void orphan(Assignment* state, int v) noexcept nogil:
    """Cut the link above v. `find_lost` must follow."""
    touch(state, v)
    state.stations[v].parent, state.uplink[v] = NONE, even(0)
    enqueue(&state.queue, v, state.stations[v].level)


cdef inline bint find_lost(Assignment* state, int most) noexcept nogil:
    """Rehang the orphans and their descendants by free links. `state.lost` holds all that fail.

    It gives up once the `most` nodes have had to sink, and the step must then be undone.
    """
    cdef Station* stations = state.stations
    cdef const Neighbour* link
    cdef double power
    cdef int i, v = dequeue(&state.queue)
    state.lost.size = 0
    while v != NONE:
        link, power = state.links[v], stations[v].power
        while link.cost <= power and not (
            offers_level(stations + link.node, stations[v].level) & is_free(state, link)
        ):
            link += 1
        state.scans += 12 + 2 * (link - state.links[v])
        if link.cost <= power:
            set_parent(state, v, link.node, link_of(state.metric, link))
        elif state.lost.size == most:
            while dequeue(&state.queue) != NONE:
                pass
            return False
        else:
            stations[v].level = LOST
            push(&state.lost, v)
            link = state.links[v]
            while link.cost <= power:
                if stations[link.node].parent == v:
                    orphan(state, link.node)
                link += 1
        v = dequeue(&state.queue)
    for i in range(state.lost.size):
        take_shallowest_parent(state, state.lost.items[i])
    spread(state)
    return True


cdef inline void level_afresh(Assignment* state) noexcept nogil:
    """Search from the centres, whose powers must afford the link between them."""
    cdef int i, v
    state.lost.size = 0
    while dequeue(&state.queue) != NONE:
        pass
    for v in range(state.n):
        touch(state, v)
        state.stations[v].level, state.stations[v].parent, state.uplink[v] = LOST, NONE, even(0)
        push(&state.lost, v)
    for i in range(state.centres.size):
        v = state.centres.items[i]
        state.stations[v].level = 0
        enqueue(&state.queue, v, 0)
    state.scans += 4 * state.n
    spread(state)
