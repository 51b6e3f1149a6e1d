# The second half of a step: lost nodes join again by cheap paths, priced by the power they add.
#
# A beam search runs from the lost node upwards, one level at a time, until it meets a node that is
# shallow enough already. Power is discounted the nearer it is spent to a centre, because other lost
# nodes are likelier to share it there.

from libc.math cimport INFINITY

from ...model.costs cimport NONE, Link, Neighbour, even, far_cost, larger, smaller
from ...support.node_list cimport NodeList
from ...support.rng cimport random_below, random_unit
from .assignment cimport LOST, Assignment, Station, afford, offers_level
from .levels cimport spread, take_shallowest_parent

cdef enum:
    MOST_HOPS = 64
    WIDEST_BEAM = 64
    CHUNK = 64


cdef struct Label:  # a path from the lost node
    double price
    Link link      # its last, as seen from `node`
    double score   # the beam keeps the lowest
    int node
    int previous   # a label, or NONE


cdef struct PathSearch:
    Label[MOST_HOPS * WIDEST_BEAM + 1] labels
    int layer, size     # the labels being gathered: where they begin and end
    double worst        # no label with this score gets into the beam
    Label best          # the cheapest whole path; its price begins as the budget
    double tilt         # the discount at the centre
    int banned          # this node must stay below `ceiling`, or the step would only undo itself
    double ceiling


cdef inline void admit(PathSearch* search, const Label* label, int beam) noexcept nogil:
    """Keep the layer sorted by score, with one label a node."""
    cdef Label* layer = search.labels + search.layer
    cdef int count = search.size - search.layer, place = 0
    while place < count and layer[place].node != label.node:
        place += 1
    if place < count and layer[place].score <= label.score:
        return
    if place == count:
        count = min(count + 1, beam)
        place = count - 1
    while place > 0 and layer[place - 1].score > label.score:
        layer[place] = layer[place - 1]
        place -= 1
    layer[place] = label[0]
    search.size = search.layer + count
    if count == beam:
        search.worst = layer[count - 1].score


cdef inline void extend(Assignment* state, PathSearch* search, int index, int level,
                        double per_level) noexcept nogil:
    """Try each link from a label's node to a parent that would have to be on this level."""
    cdef const Station* stations = state.stations
    cdef const Station* station
    cdef const Neighbour* passed[CHUNK]
    cdef const Neighbour* link
    cdef int v = search.labels[index].node, _link, i, count, guess
    cdef const Neighbour* scan = state.links[v]
    cdef double weight = 1 - search.tilt * (state.depth - level) / state.depth
    cdef double paid = larger(stations[v].power, search.labels[index].link.own)
    cdef double base = search.labels[index].price - weight * paid, price, score, costliest, far
    cdef double bonus = state.parameters.link_bonus
    cdef int too_far = level + state.parameters.most_deficit if level > 0 else -1
    cdef Label label
    while True:
        costliest = (search.best.price - base) / weight
        if v == search.banned:
            costliest = smaller(costliest, search.ceiling)
        if scan.cost >= costliest or search.labels[index].price >= search.best.price:
            break
        count = 0
        for _link in range(CHUNK):  # without a branch, since few pass
            if scan.cost >= costliest:
                break
            station = stations + scan.node
            far = far_cost(state.metric, scan)
            price = base + weight * (
                larger(scan.cost, paid) + larger(far, station.power) - station.power
            )
            guess = min(station.level, station.former_level + 1)
            score = price + per_level * guess - bonus * scan.cost
            passed[count] = scan
            count += (price < search.best.price) & station.is_relay & (
                (station.level <= level)
                | ((price < station.price) & (score < search.worst) & (guess <= too_far))
            )
            scan += 1
        state.scans += 8 * count
        for i in range(count):
            link = passed[i]
            station = stations + link.node
            far = far_cost(state.metric, link)
            price = base + weight * (
                larger(link.cost, paid) + larger(far, station.power) - station.power
            )
            score = price + per_level * min(station.level, station.former_level + 1)
            label = Label(price, Link(far, link.cost), score - bonus * link.cost, link.node, index)
            if price >= search.best.price or (link.node == search.banned and far >= search.ceiling):
                continue
            if offers_level(station, level + 1):
                search.best = label
            elif label.score < search.worst:
                admit(search, &label, state.parameters.beam)
    state.scans += 8 + scan - state.links[v]


cdef inline bint find_path(Assignment* state, PathSearch* search, int lost,
                           double budget) noexcept nogil:
    cdef int i, level, first = 0, last
    cdef double per_level
    search.labels[0], search.size = Label(0, even(0), 0, lost, NONE), 1
    search.best = Label(budget, even(0), 0, NONE, NONE)
    for level in range(state.depth - 1, max(state.depth - 1 - MOST_HOPS, -1), -1):
        last = search.layer = search.size
        search.worst = INFINITY
        per_level = state.parameters.deficit_price * smaller(
            search.best.price, state.parameters.most_deficit_base * search.ceiling
        )
        for i in range(first, last):
            state.stations[search.labels[i].node].price = search.labels[i].price
        for i in range(first, last):
            extend(state, search, i, level, per_level)
        first = last
        if search.size == last:
            break
    for i in range(search.size):
        state.stations[search.labels[i].node].price = INFINITY
    return search.best.node != NONE


cdef inline void build_path(Assignment* state, const PathSearch* search) noexcept nogil:
    cdef const Label* label = &search.best
    while label.previous != NONE:
        afford(state, label.node, label.link.own)
        afford(state, search.labels[label.previous].node, label.link.far)
        label = search.labels + label.previous
    label = &search.best
    take_shallowest_parent(state, label.node)
    while label.previous != NONE:
        label = search.labels + label.previous
        take_shallowest_parent(state, label.node)
    spread(state)


cdef inline int next_lost(Assignment* state) noexcept nogil:
    """Mostly one that lay deepest, whose path serves many others. NONE if none is left."""
    cdef const Station* stations = state.stations
    cdef NodeList* lost = &state.lost
    cdef int i, v, count = 0
    for i in range(lost.size):
        lost.items[count] = lost.items[i]
        count += stations[lost.items[i]].level == LOST
    state.scans += lost.size
    lost.size = count
    if count == 0:
        return NONE
    cdef int first = random_below(&state.rng, count), chosen = lost.items[first]
    if random_unit(&state.rng) < state.parameters.deepest_share:
        for i in range(first, first + count):
            v = lost.items[i if i < count else i - count]
            if stations[v].former_level > stations[chosen].former_level:
                chosen = v
    return chosen


cdef inline bint recreate(Assignment* state, PathSearch* search, double limit,
                          int most_paths) noexcept nogil:
    """Join all lost nodes, unless W would pass the limit."""
    cdef int lost = next_lost(state)
    search.tilt = state.parameters.tilt * random_unit(&state.rng)
    while lost != NONE:
        most_paths -= 1
        if most_paths < 0 or not find_path(state, search, lost, limit - state.power):
            return False
        build_path(state, search)
        lost = next_lost(state)
    return True
