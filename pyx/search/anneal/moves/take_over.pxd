# A neighbour, the successor, takes the place of a relay or centre, and its children.

from ....model.costs cimport NONE, Link, larger, turned
from ....support.node_list cimport push
from ...tree.prices cimport change_of_child, change_of_uplink, link_above, power_if_loose
from ...tree.rules cimport may_relay, overflow
from ...tree.search_tree cimport Forest, Node, is_centre, is_within, other_centre, power_of
from ..parameters cimport MoveParameters
from ..repairs cimport attract, rehang
from ..transaction cimport Transaction, around, close_to, headroom, link_from, loosen, one_in, place


cdef inline bint take_over(Transaction* tx, const MoveParameters* tuning, int relay) noexcept nogil:
    cdef Forest* forest = tx.forest
    cdef const Node* nodes = tx.nodes
    cdef int successor = close_to(tx, relay, tuning.candidates).node, parent = nodes[relay].parent
    cdef bint central = parent == forest.hub
    if (central and forest.fixed_centre or is_centre(forest, successor)
            or not may_relay(nodes + successor)
            or overflow(forest, successor, nodes[relay].level) > 0
            or is_within(forest, relay, successor)):
        return False

    cdef int above = other_centre(forest, relay) if central else parent, child, i
    cdef double change = -power_of(nodes + relay) - power_of(nodes + successor)
    cdef Link link, up = Link(forest.metric.floors[successor], 0)
    if above != NONE:
        up = link_from(tx, successor, above)
        if central:
            change += change_of_uplink(nodes + above, up.far)
        else:
            change += change_of_child(nodes + above, link_above(nodes + relay).far, up.far)
    cdef double highest = larger(up.own, power_if_loose(nodes + successor))
    tx.group.size = 0
    child = nodes[relay].first_child
    while child != NONE:
        if child != successor:
            link = link_from(tx, child, successor)
            highest = larger(highest, link.far)
            change += change_of_uplink(nodes + child, link.own)
            push(&tx.group, child)
        child = nodes[child].next_sibling
    tx.work += 1 + (tx.group.size >> 2)
    cdef double hope = tx.parameters.take_over_hope * power_if_loose(nodes + relay)
    if not change + highest + around(tx, relay).cost <= headroom(tx) + hope:
        return False

    place(tx, successor, parent, up)
    loosen(tx, relay)
    if central and above != NONE:
        place(tx, above, parent, turned(up))
    for i in range(tx.group.size):
        child = tx.group.items[i]
        place(tx, child, successor, link_from(tx, child, successor))
    tx.former[relay] = successor
    if not rehang(tx, relay, headroom(tx) + hope):
        return False
    if headroom(tx) < 0 or one_in(tx, 5):
        attract(tx, relay, tuning.repairs // 2)
        attract(tx, successor, tuning.repairs)
    return True
