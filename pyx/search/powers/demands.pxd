# What surviving asks of an assignment, and how to find out whether it is met.
#
# A failure is tried on the assignment itself, inside a trial that is then undone: the failed node
# stops relaying, and the bound becomes F. The nodes that are then lost need further paths.

from ...model.costs cimport NONE, Neighbour
from ...support.node_list cimport NodeList, push
from ..rebuild.assignment cimport (
    LOST, Assignment, Edit, Station, Trial, begin_trial, is_free, undo_trial
)
from ..rebuild.levels cimport find_lost, orphan, take_shallowest_parent


cdef struct Excuse:  # a failure puts this node at this depth, beyond F, even at full power
    int node, depth


cdef struct Demands:
    int depth, failure_depth
    const char* may_fail
    const int* first_excuse  # n + 1 places in `excuses`, by failure
    const Excuse* excuses    # by rising depth, which is n for a node that is cut off
    char* is_marked          # by node: scratch, which is left clear
    NodeList suspects        # the failures that the latest changes may have made harmful


cdef inline void fail(Assignment* state, const Demands* demands, int failed) noexcept nogil:
    """Afterwards `state.lost` holds the nodes that miss F without an excuse."""
    cdef Station* stations = state.stations
    cdef const Neighbour* link = state.links[failed]
    cdef int i, v, count = 0
    stations[failed].is_relay, state.depth = False, demands.failure_depth
    while link.cost <= stations[failed].power:
        if stations[link.node].parent == failed:
            orphan(state, link.node)
        link += 1
    state.scans += 16 + link - state.links[failed]
    find_lost(state, state.n)
    for i in range(demands.first_excuse[failed], demands.first_excuse[failed + 1]):
        demands.is_marked[demands.excuses[i].node] = True
    for i in range(state.lost.size):
        v = state.lost.items[count] = state.lost.items[i]
        count += (stations[v].level == LOST) & (not demands.is_marked[v])
    for i in range(demands.first_excuse[failed], demands.first_excuse[failed + 1]):
        demands.is_marked[demands.excuses[i].node] = False
    state.lost.size = count


cdef inline bint call_excused(Assignment* state, const Demands* demands, int failed,
                              int* excuse) noexcept nogil:
    """Go on to the next depth that is due, and list as lost the excused nodes that miss it.

    `excuse` is the first that has not been called. False if none is left.
    """
    cdef int i, v, stop = demands.first_excuse[failed + 1], first = excuse[0]
    if first == stop or demands.excuses[first].depth == state.n:
        return False
    state.depth, state.lost.size = demands.excuses[first].depth, 0
    while excuse[0] < stop and demands.excuses[excuse[0]].depth == state.depth:
        take_shallowest_parent(state, demands.excuses[excuse[0]].node)
        excuse[0] += 1
    for i in range(first, excuse[0]):
        v = demands.excuses[i].node
        if state.stations[v].level == LOST:
            push(&state.lost, v)
    return True


cdef inline void recover(Assignment* state, const Demands* demands, int failed,
                         Trial trial) noexcept nogil:
    undo_trial(state, trial)
    state.stations[failed].is_relay, state.depth = True, demands.depth


cdef inline bint survives(Assignment* state, const Demands* demands, int failed) noexcept nogil:
    cdef Trial trial = begin_trial(state)
    cdef int excuse = demands.first_excuse[failed]
    fail(state, demands, failed)
    while state.lost.size == 0 and call_excused(state, demands, failed, &excuse):
        pass
    recover(state, demands, failed, trial)
    return state.lost.size == 0


cdef inline void suspect_ancestors(Assignment* state, Demands* demands, int v) noexcept nogil:
    v = state.stations[v].parent
    while v != NONE and not demands.is_marked[v]:
        demands.is_marked[v] = True
        push(&demands.suspects, v)
        v = state.stations[v].parent


cdef inline void list_suspects(Assignment* state, Demands* demands, int first_edit) noexcept nogil:
    """The failures that can do harm because of these edits. No node may be lost.

    Follow a route that a failure used to leave, and that has become longer. The first node on it
    that the failure makes deeper is the end of a link that was cut, or is next to a node that is
    deeper anyway. And the failed node is an ancestor of every node that it makes deeper.
    """
    cdef const Station* station
    cdef const Edit* edit
    cdef const Neighbour* link
    cdef double kept
    cdef int i, v, count = 0
    demands.suspects.size = 0
    for i in range(first_edit, state.edits):
        edit = state.journal + i
        station, link = state.stations + edit.node, state.links[edit.node]
        if station.power < edit.power:
            suspect_ancestors(state, demands, edit.node)
        elif station.level <= edit.level:
            continue
        kept = -1 if station.level > edit.level else station.power
        while link.cost <= edit.power and station.is_relay:
            if (link.cost > kept) & is_free(state, link):
                suspect_ancestors(state, demands, link.node)
            link += 1
        state.scans += 8 + link - state.links[edit.node]
    for i in range(demands.suspects.size):
        v = demands.suspects.items[count] = demands.suspects.items[i]
        demands.is_marked[v] = False
        count += demands.may_fail[v]
    demands.suspects.size = count
