# Several linked relays each hand their place to a neighbour, all at once.
#
# A relay pays for its costliest link, so in a chain of equal links none can move alone. Here each
# gets a few candidates, and dynamic programming over their subtree picks the best for all.

from libc.math cimport INFINITY

from ....model.costs cimport NONE, Link, Neighbour, larger, smaller
from ....support.node_list cimport push
from ....support.rng cimport random_below, random_unit
from ...tree.prices cimport power_if_loose, price_floor, price_of_link
from ...tree.rules cimport may_be_parent, may_relay, overflow, too_deep_for
from ...tree.search_tree cimport Forest, Node, is_centre, is_within, other_centre, power_of
from ..parameters cimport MoveParameters
from ..repairs cimport attract, rehang_group
from ..slide_plan cimport MOST_FOLLOWERS, Follower, Seat, SlidePlan
from ..slide_programme cimport choose_successors
from ..transaction cimport Transaction, around, link_from, listed_link, loosen, place

cdef enum:  # further bits of a node's mark
    SEATED = 4
    CANDIDATE = 8


cdef inline void add_seat(Transaction* tx, int v, int above) noexcept nogil:
    cdef Seat* seat = tx.slide.seats + tx.slide.size
    seat.above, seat.count, seat.nodes[0], seat.own[0] = above, 1, v, 0
    seat.floor[0] = 0
    tx.nodes[v].mark |= SEATED
    tx.slide.size += 1


cdef inline double price_elsewhere(Transaction* tx, int v) noexcept nogil:
    """Roughly the least price of hanging v on a node that takes no part."""
    cdef const Neighbour* near = around(tx, v)
    cdef const Node* nodes = tx.nodes
    cdef double least = INFINITY
    cdef int i, u, too_deep = min(too_deep_for(tx.forest, v), nodes[v].level + 1)
    for i in range(tx.k):
        u = near[i].node
        if price_floor(nodes + v, near[i].cost) >= least:
            break
        if may_be_parent(nodes + u, too_deep) and not nodes[u].mark & SEATED:
            least = smaller(least, price_of_link(tx.forest, v, u, listed_link(tx, near + i)))
    return least


cdef inline bint gather_seats(Transaction* tx, int top, int size, double least) noexcept nogil:
    """Seat `top`, and relays below it with at least this power. Their other children follow."""
    cdef SlidePlan* plan = tx.slide
    cdef const Node* nodes = tx.nodes
    cdef Seat* seat
    cdef int i = 0, child, followers = 0
    add_seat(tx, top, NONE)
    while i < plan.size:
        seat = plan.seats + i
        seat.first_below, seat.first_follower = plan.size, followers
        if i == 0 and is_centre(tx.forest, top) and tx.forest.two_centres:
            add_seat(tx, other_centre(tx.forest, top), 0)
        child = nodes[seat.nodes[0]].first_child
        while child != NONE:
            if (plan.size < size and nodes[child].first_child != NONE
                    and power_of(nodes + child) >= least):
                add_seat(tx, child, i)
            elif followers == MOST_FOLLOWERS:
                return False
            else:
                plan.followers[followers].node = child
                followers += 1
            child = nodes[child].next_sibling
        seat.end_below, seat.end_follower = plan.size, followers
        i += 1
    for i in range(followers):
        child = plan.followers[i].node
        plan.followers[i].own = power_if_loose(nodes + child)
        plan.followers[i].elsewhere = plan.followers[i].own + price_elsewhere(tx, child)
    tx.work += followers
    return True


cdef inline void gather_candidates(Transaction* tx, Seat* seat, int wanted,
                                   int stride) noexcept nogil:
    cdef Node* nodes = tx.nodes
    cdef int v = seat.nodes[0], top = tx.slide.seats[0].nodes[0], u
    cdef int i = random_below(&tx.rng, stride)
    cdef const Neighbour* near = around(tx, v)
    cdef double noise = tx.parameters.slide_noise * tx.temperature
    if is_centre(tx.forest, v) and tx.forest.fixed_centre:
        return
    while i < tx.k and seat.count < wanted and near[i].cost < INFINITY:
        u = near[i].node
        if (may_relay(nodes + u) and not nodes[u].mark & (SEATED | CANDIDATE)
                and overflow(tx.forest, u, nodes[v].level) <= 0
                and not is_centre(tx.forest, u) and not is_within(tx.forest, top, u)):
            nodes[u].mark |= CANDIDATE
            seat.nodes[seat.count], seat.floor[seat.count] = u, power_if_loose(nodes + u)
            # The successor gives up its link, and the relay needs one: to it, or a like one.
            seat.own[seat.count] = near[min(i, 2)].cost - power_of(nodes + u)
            seat.own[seat.count] -= noise * random_unit(&tx.rng)
            seat.count += 1
        i += 1 + random_below(&tx.rng, 2 * stride - 1)


cdef inline void clear_marks(Transaction* tx) noexcept nogil:
    cdef int i, j
    for i in range(tx.slide.size):
        for j in range(tx.slide.seats[i].count):
            tx.nodes[tx.slide.seats[i].nodes[j]].mark &= ~(SEATED | CANDIDATE)


cdef inline int successor_of(const Seat* seat) noexcept nogil:
    return seat.nodes[seat.chosen]


cdef inline void seat_successors(Transaction* tx) noexcept nogil:
    """Relays that are replaced stay loose, and so do followers that would rather go elsewhere."""
    cdef const SlidePlan* plan = tx.slide
    cdef const Seat* seat
    cdef const Follower* follower
    cdef Forest* forest = tx.forest
    cdef int i, j, u, above = tx.nodes[plan.seats[0].nodes[0]].parent
    cdef int centres = 0 if above != forest.hub else 1 + forest.two_centres
    cdef Link link
    for i in range(plan.size):
        seat = plan.seats + i
        if seat.chosen != 0:
            loosen(tx, successor_of(seat))
    for i in range(plan.size - 1, -1, -1):
        seat = plan.seats + i
        for j in range(seat.first_follower, seat.end_follower if seat.chosen != 0 else 0):
            follower = plan.followers + j
            if tx.nodes[follower.node].parent != NONE:
                loosen(tx, follower.node)
                link = link_from(tx, follower.node, successor_of(seat))
                if link.far <= seat.power and larger(link.own, follower.own) <= follower.elsewhere:
                    place(tx, follower.node, successor_of(seat), link)
                else:
                    tx.former[follower.node] = successor_of(seat)
                    push(&tx.group, follower.node)
        if seat.chosen != 0:
            loosen(tx, seat.nodes[0])
            tx.former[seat.nodes[0]] = successor_of(seat)
            push(&tx.group, seat.nodes[0])
    for i in range(plan.size):
        seat = plan.seats + i
        if i < centres:
            u = successor_of(plan.seats + centres - 1 - i)
            if plan.seats[0].chosen != 0 or plan.seats[centres - 1].chosen != 0:
                link = link_from(tx, successor_of(seat), u)
                link.own = larger(link.own, forest.metric.floors[successor_of(seat)])
                place(tx, successor_of(seat), above, link)
            continue
        u = above if i == 0 else successor_of(plan.seats + seat.above)
        if tx.nodes[successor_of(seat)].parent != u:
            place(tx, successor_of(seat), u, link_from(tx, successor_of(seat), u))


cdef inline bint slide(Transaction* tx, const MoveParameters* tuning, int v) noexcept nogil:
    cdef Forest* forest = tx.forest
    cdef SlidePlan* plan = tx.slide
    cdef double least = tx.parameters.least_seat_power * random_unit(&tx.rng)
    cdef int size = 3 + <int>(random_unit(&tx.rng) ** 2 * (tx.parameters.most_seats - 3))
    cdef int i, climbs = size
    least *= power_of(tx.nodes + v)
    while not is_centre(forest, v) and climbs > 0 and random_below(&tx.rng, 3):
        v, climbs = tx.nodes[v].parent, climbs - 2
    if tx.nodes[v].first_child == NONE or (
        is_centre(forest, v) and forest.two_centres and forest.fixed_centre
    ):
        return False
    plan.size = 0
    cdef bint gathered = gather_seats(tx, v, size, least)
    cdef int stride = 1 + random_below(&tx.rng, 3)
    if gathered:
        for i in range(plan.size):
            gather_candidates(tx, plan.seats + i, tuning.candidates, stride)
    clear_marks(tx)
    if not gathered or not choose_successors(plan, forest, &tx.work):
        return False
    tx.group.size = 0
    seat_successors(tx)
    cdef double hope = tx.parameters.take_over_hope * power_of(tx.nodes + successor_of(plan.seats))
    tx.limit += hope
    cdef bint valid = rehang_group(tx)
    tx.limit -= hope
    if valid:
        for i in range(plan.size):
            if plan.seats[i].chosen != 0:
                attract(tx, successor_of(plan.seats + i), tuning.repairs)
    return valid
