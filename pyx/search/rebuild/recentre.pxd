# Finds other centres, wherever they lie: those with the cheapest paths to a few landmarks, which
# are nodes far from each other.

from libc.math cimport INFINITY

from ...model.costs cimport Link, Neighbour, even, far_cost, larger, link_of, smaller
from ...support.node_list cimport NodeList, push
from ...support.rng cimport random_below, random_unit
from .assignment cimport Assignment, Station

cdef enum:
    MOST_LANDMARKS = 8


cdef struct Arrival:  # the cheapest path found from a landmark to a node
    double price
    double power  # what the node needs for it


cdef struct Survey:
    Arrival* arrivals  # n for each landmark
    Arrival* latest    # the frontier's arrivals, which the next hop may overwrite
    double[MOST_LANDMARKS] weights
    int landmarks


cdef inline void price_paths(Assignment* state, Survey* survey, Arrival* arrivals, int landmark,
                             double budget) noexcept nogil:
    """Bellman and Ford's method, for as many hops as the bound allows."""
    cdef Station* stations = state.stations
    cdef NodeList frontier = state.lost, reached = state.scratch
    cdef const Neighbour* link
    cdef const Arrival* start
    cdef double own, needed, price
    cdef int _hop, i, u
    for u in range(state.n):
        arrivals[u] = Arrival(budget, stations[u].power)
    arrivals[landmark].price, reached.size = 0, 0
    push(&reached, landmark)
    for _hop in range(state.depth):
        frontier, reached = reached, frontier
        reached.size = 0
        for i in range(frontier.size):
            u = frontier.items[i]
            survey.latest[i], stations[u].is_queued = arrivals[u], False
        for i in range(frontier.size):
            start, link = survey.latest + i, state.links[frontier.items[i]]
            while link.cost < budget - start.price + start.power:
                u = link.node
                own = larger(link.cost, start.power) - start.power
                needed = larger(far_cost(state.metric, link), stations[u].power)
                price = start.price + own + (needed - stations[u].power)
                if (price < arrivals[u].price) & stations[u].is_relay:
                    arrivals[u] = Arrival(price, needed)
                    if not stations[u].is_queued:
                        stations[u].is_queued = True
                        push(&reached, u)
                link += 1
            state.scans += 8 + link - state.links[frontier.items[i]]
    for i in range(reached.size):
        stations[reached.items[i]].is_queued = False
    state.scans += 2 * state.n


cdef inline int remotest(Assignment* state, const Survey* survey) noexcept nogil:
    """A node that is costly to reach from the landmarks so far, and deep among equals."""
    cdef int i, j, v, first = random_below(&state.rng, state.n), chosen = first
    cdef double price, most = -1
    for i in range(state.n):
        v, price = (first + i) % state.n, INFINITY
        for j in range(survey.landmarks):
            price = smaller(price, survey.arrivals[j * state.n + v].price)
        if state.stations[v].is_relay and (price > most or (
            price == most and state.stations[v].former_level > state.stations[chosen].former_level
        )):
            chosen, most = v, price
    state.scans += 4 * state.n
    return chosen


cdef inline double price_of_centres(const Assignment* state, const Survey* survey, int a, int b,
                                    Link link) noexcept nogil:
    """Each landmark takes the cheaper of a and b, which may be one node. Those pay only once."""
    cdef int[2] centres = [a, b]
    cdef double[2] powers = [link.own, link.far]
    cdef const Arrival* arrival
    cdef double total = 0
    cdef int j, side
    for j in range(survey.landmarks):
        arrival = survey.arrivals + j * state.n
        side = arrival[b].price < arrival[a].price
        arrival += centres[side]
        powers[side] = larger(powers[side], arrival.power)
        total += survey.weights[j] * (
            arrival.price - arrival.power + state.stations[centres[side]].power
        )
    for side in range(1 + (a != b)):
        total += larger(powers[side] - state.stations[centres[side]].power, 0)
    return total


cdef inline void choose_centres(Assignment* state, Survey* survey, double budget) noexcept nogil:
    """Replace the centres by others. `level_afresh` is due."""
    cdef const Station* stations = state.stations
    cdef int* centres = state.centres.items
    cdef const Neighbour* link
    cdef double price, least = INFINITY
    cdef int v, _landmark
    survey.landmarks = 0
    for _landmark in range(state.parameters.landmarks):
        price_paths(state, survey, survey.arrivals + survey.landmarks * state.n,
                    remotest(state, survey), budget)
        survey.weights[survey.landmarks] = 1.5 - random_unit(&state.rng)
        survey.landmarks += 1
    for v in range(state.n):
        if not stations[v].is_relay or stations[v].former_level == 0:
            continue
        if state.centres.size == 1:
            price = price_of_centres(state, survey, v, v, even(0))
            if price < least:
                least, centres[0] = price, v
            continue
        link = state.links[v]
        while link.cost < budget + stations[v].power:
            if stations[link.node].is_relay and (
                v < link.node or stations[link.node].former_level == 0
            ):
                price = price_of_centres(state, survey, v, link.node, link_of(state.metric, link))
                if price < least:
                    least, centres[0], centres[1] = price, v, link.node
            link += 1
        state.scans += survey.landmarks * (link - state.links[v])
