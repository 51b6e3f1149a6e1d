# The dynamic programme of the move `slide`, from the lowest seats up.
#
# What lies below a candidate gets cheaper in steps as its power rises, since more of the candidates
# and followers below are then in range. Its value is the least sum of that price and the power.

from libc.math cimport INFINITY

from ...model.costs cimport NONE, Link, even, larger, link_between, smaller
from ..tree.prices cimport change_of_child, link_above, uplink_of
from ..tree.search_tree cimport Forest, is_centre
from .slide_plan cimport CANDIDATES, Follower, Seat, SlidePlan

cdef enum:
    MOST_DROPS = 64


cdef struct Drop:  # at this power, the price of what lies below falls
    double power, saving


cdef struct Staircase:
    double power, price  # the least power that will do, and the price there
    Drop[MOST_DROPS] drops  # by rising power
    int size


cdef inline void add_drop(Staircase* stairs, double power, double saving) noexcept nogil:
    cdef int place = stairs.size
    if power <= stairs.power or stairs.size == MOST_DROPS:
        stairs.price -= saving
        stairs.power = larger(stairs.power, power)
        return
    while place > 0 and stairs.drops[place - 1].power > power:
        stairs.drops[place] = stairs.drops[place - 1]
        place -= 1
    stairs.drops[place] = Drop(power, saving)
    stairs.size += 1


cdef inline void add_seat_below(Staircase* stairs, const double* link, const double* value,
                                int count) noexcept nogil:
    """Walks from its best candidate to ever closer ones."""
    cdef double below = INFINITY, least, previous = INFINITY
    cdef int j, best
    while below > stairs.power:
        least, best = INFINITY, NONE
        for j in range(count):
            if (link[j] < below) & (value[j] < least):
                least, best = value[j], j
        if best == NONE:
            stairs.power = below
            break
        if previous < INFINITY:
            stairs.price += least - previous
            add_drop(stairs, below, least - previous)
        else:
            stairs.price += least
        below, previous = link[best], least


cdef inline void add_follower(Staircase* stairs, const Follower* follower,
                              Link link) noexcept nogil:
    """The link is as seen from the candidate."""
    cdef double following = larger(link.far, follower.own)
    if follower.elsewhere <= following:
        stairs.price += follower.elsewhere
    elif link.own <= stairs.power or follower.elsewhere == INFINITY:
        stairs.price += following
        stairs.power = larger(stairs.power, link.own)
    else:
        stairs.price += follower.elsewhere
        add_drop(stairs, link.own, follower.elsewhere - following)


cdef inline void value_candidate(const SlidePlan* plan, const Forest* forest, Seat* seat, int b,
                                 int above_count) noexcept nogil:
    cdef Staircase stairs
    cdef const Seat* below
    cdef const Follower* follower
    cdef double power, price
    cdef double[CANDIDATES] least, values, powers
    cdef int a, i, v = seat.nodes[b]
    stairs.power, stairs.price, stairs.size = seat.floor[b], seat.own[b], 0
    for i in range(seat.first_below, seat.end_below):
        below = plan.seats + i
        add_seat_below(&stairs, below.link[b], below.value[b], below.count)
    for i in range(seat.first_follower, seat.end_follower):
        follower = plan.followers + i
        if follower.node == v:  # it saves its present power, which `own` has counted
            stairs.price += larger(follower.own, uplink_of(forest.nodes + v))
        else:
            add_follower(&stairs, follower, link_between(&forest.metric, v, follower.node))
    for a in range(above_count):
        powers[a] = least[a] = larger(seat.uplink[a][b], stairs.power)
        values[a] = least[a] + stairs.price
    price = stairs.price
    for i in range(stairs.size):
        price -= stairs.drops[i].saving
        for a in range(above_count):
            power = larger(least[a], stairs.drops[i].power)
            powers[a] = power if power + price < values[a] else powers[a]
            values[a] = smaller(power + price, values[a])
    for a in range(above_count):
        seat.value[a][b], seat.powers[a][b] = values[a], powers[a]


cdef inline void choose(Seat* seat, int a, double power_above) noexcept nogil:
    cdef double least = INFINITY
    cdef int b
    seat.chosen = 0
    for b in range(seat.count):
        if seat.link[a][b] <= power_above and seat.value[a][b] < least:
            least, seat.chosen = seat.value[a][b], b
    seat.power = seat.powers[a][seat.chosen]


cdef inline bint choose_successors(SlidePlan* plan, const Forest* forest,
                                   long long* work) noexcept nogil:
    """Set each seat's `chosen` and `power`. False if all relays are best left where they are."""
    cdef Seat* seat
    cdef const Seat* above
    cdef Seat* top = plan.seats
    cdef int a, b, i, v = top.nodes[0], parent = forest.nodes[v].parent, steps = 0
    cdef Link link
    cdef bint changed = False, central = is_centre(forest, v)
    for i in range(plan.size - 1, 0, -1):
        seat = plan.seats + i
        above = plan.seats + seat.above
        for a in range(above.count):
            for b in range(seat.count):
                link = link_between(&forest.metric, above.nodes[a], seat.nodes[b])
                seat.link[a][b], seat.uplink[a][b] = link.own, link.far
        for b in range(seat.count):
            value_candidate(plan, forest, seat, b, above.count)
        steps += seat.count * (3 * above.count + 2 * (seat.end_follower - seat.first_follower) + 8)
    for b in range(top.count):
        link = even(0) if central else link_between(&forest.metric, parent, top.nodes[b])
        top.link[0][b], top.uplink[0][b] = link.own, link.far
        value_candidate(plan, forest, top, b, 1)
        if not central:
            top.value[0][b] += change_of_child(
                forest.nodes + parent, link_above(forest.nodes + v).far, link.own
            )
    work[0] += 4 * plan.size + steps // 24
    choose(top, 0, INFINITY)
    for i in range(plan.size):
        seat = plan.seats + i
        if i > 0:
            choose(seat, plan.seats[seat.above].chosen, plan.seats[seat.above].power)
        changed |= seat.chosen != 0
    return changed
