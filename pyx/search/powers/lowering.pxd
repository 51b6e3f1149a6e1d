# Takes away the power that the demands do not need.

from libc.math cimport INFINITY

from ...model.costs cimport NONE, Neighbour, far_cost, larger
from ..rebuild.assignment cimport (
    LOST, Assignment, Trial, begin_trial, is_free, keep_trial, set_power, spare_power, undo_trial
)
from ..rebuild.levels cimport find_lost
from ..rebuild.ruin cimport lower
from ..rebuild.trim cimport suspect
from .demands cimport Demands, list_suspects, survives


cdef inline double highest_usable(Assignment* state, int v, double below) noexcept nogil:
    """The power of v's most expensive usable link that costs less, or else its least power."""
    cdef const Neighbour* link = state.links[v]
    cdef double highest = state.least[v]
    while (link.cost <= state.stations[v].power) & (link.cost < below):
        highest = link.cost if is_free(state, link) else highest
        link += 1
    state.scans += 8 + link - state.links[v]
    return larger(highest, state.least[v])


cdef inline void drop_unused(Assignment* state, int v) noexcept nogil:
    """Lower v as far as cuts no usable link."""
    cdef double power = highest_usable(state, v, INFINITY)
    if power < state.stations[v].power:
        set_power(state, v, power)


cdef inline bint meets_demands(Assignment* state, Demands* demands, Trial trial,
                               int* objector) noexcept nogil:
    """After the trial has lowered a node. The failure that last objected to that is asked first."""
    cdef int i
    find_lost(state, state.n)
    for i in range(state.lost.size):
        if state.stations[state.lost.items[i]].level == LOST:
            return False
    if objector[0] != NONE and not survives(state, demands, objector[0]):
        return False
    list_suspects(state, demands, trial.edits)
    for i in range(demands.suspects.size):
        if demands.suspects.items[i] != objector[0]:
            if not survives(state, demands, demands.suspects.items[i]):
                objector[0] = demands.suspects.items[i]
                return False
    return True


cdef inline void suspect_partners(Assignment* state, int v, double former) noexcept nogil:
    """The far ends of the links that v has given up may need less power too."""
    cdef const Neighbour* link = state.links[v]
    while link.cost <= former:
        if (link.cost > state.stations[v].power) & (
            far_cost(state.metric, link) == state.stations[link.node].power
        ):
            suspect(state, link.node)
        link += 1
    state.scans += link - state.links[v]


cdef inline void lower_while_safe(Assignment* state, Demands* demands, int v,
                                  int* objector) noexcept nogil:
    cdef Trial trial
    cdef double former = state.stations[v].power
    drop_unused(state, v)
    while spare_power(state, v) > 0:
        trial = begin_trial(state)
        lower(state, v, highest_usable(state, v, state.stations[v].power))
        if not meets_demands(state, demands, trial, objector):
            undo_trial(state, trial)
            break
        keep_trial(state, trial)
    if state.stations[v].power < former:
        suspect_partners(state, v, former)


cdef inline void suspect_near(Assignment* state, int u) noexcept nogil:
    """A raised node may relieve its neighbours, and their parents."""
    cdef const Neighbour* link = state.links[u]
    while link.cost <= state.stations[u].power:
        if is_free(state, link):
            suspect(state, link.node)
            if state.stations[link.node].parent != NONE:
                suspect(state, state.stations[link.node].parent)
        link += 1
    state.scans += 8 + link - state.links[u]
