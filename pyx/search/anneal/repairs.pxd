# The greedy steps that compound moves are made of.

from ...model.costs cimport NONE, Link, Neighbour, even, turned
from ...support.memory cimport check
from ...support.node_list cimport push
from ...support.rng cimport random_bits
from ..tree.prices cimport change_if_moved, price_floor, price_of_link, price_of_uplink, uplink_of
from ..tree.rules cimport has_room_for, may_be_parent, too_deep_for
from ..tree.search_tree cimport Node, is_centre
from .transaction cimport (
    Transaction, around, fits, headroom, link_from, listed_link, loosen, place, shallow_ancestor,
    true_level
)

cdef enum:
    MOST_ATTRACTED = 32


cdef struct Choice:
    int parent
    Link link
    double price


cdef inline void consider(Transaction* tx, int v, int u, int too_deep, Choice* best) noexcept nogil:
    if u == NONE or u == best.parent:
        return
    cdef Link link = link_from(tx, v, u)
    cdef double price = price_of_link(tx.forest, v, u, link)
    if price < best.price and fits(tx, v, u, too_deep):
        best[0] = Choice(u, link, price)


cdef inline bint rehang_above(Transaction* tx, int v, int too_deep, double most) noexcept nogil:
    """Hang the loose v where it adds least to W, if that is less than `most`."""
    cdef const Neighbour* near = around(tx, v)
    cdef const Node* nodes = tx.nodes
    cdef Choice best = Choice(NONE, even(0), most)
    cdef Link link = even(0)
    cdef double price
    cdef int i, u = v
    for i in range(tx.k):
        link, u = listed_link(tx, near + i), near[i].node
        if price_floor(nodes + v, link.own) >= best.price:
            break
        price = price_of_link(tx.forest, v, u, link)
        if may_be_parent(nodes + u, too_deep) & (price < best.price):
            if fits(tx, v, u, too_deep):
                best = Choice(u, link, price)
    if price_floor(nodes + v, link.own) < best.price or u == v:
        # A cheaper parent may lie beyond the list: above every fourth neighbour, or the former one.
        for i in range(tx.k - 1, -5, -4):
            u = shallow_ancestor(tx, tx.former[v] if i < 0 else near[i].node, too_deep)
            consider(tx, v, u, too_deep, &best)
        tx.work += 4
    tx.work += 1
    if best.parent != NONE:
        place(tx, v, best.parent, best.link)
    return best.parent != NONE


cdef inline bint rehang(Transaction* tx, int v, double most) noexcept nogil:
    return rehang_above(tx, v, too_deep_for(tx.forest, v), most)


cdef inline void group_children(Transaction* tx, int v) noexcept nogil:
    """Cut v's children loose, and add them to the group."""
    cdef int child = tx.nodes[v].first_child
    while child != NONE:
        push(&tx.group, child)
        loosen(tx, child)
        child = tx.nodes[v].first_child


cdef inline double least_price(const Transaction* tx, int v) noexcept nogil:
    """No parent of the loose v adds less than this to W."""
    cdef const Neighbour* nearest = around(tx, v)
    return 0 if nearest.node == v else price_of_uplink(tx.nodes + v, nearest.cost)


cdef inline bint rehang_group(Transaction* tx) noexcept nogil:
    """Rehang the group's loose nodes, tallest first. Gives up once W must pass the limit."""
    cdef int* group = tx.group.items
    cdef int i, j, v
    cdef double owed = 0
    for i in range(tx.group.size):
        v, j = group[i], i
        owed += least_price(tx, v)
        while j > 0 and tx.nodes[group[j - 1]].height < tx.nodes[v].height:
            group[j] = group[j - 1]
            j -= 1
        group[j] = v
    for i in range(tx.group.size):
        v = group[i]
        owed -= least_price(tx, v)
        if not rehang(tx, v, headroom(tx) - owed):
            return False
    return True


cdef inline bint shed_overflow(Transaction* tx, int top, int most) noexcept nogil:
    """Rehang up to `most` branches below `top`, until none lies too deep."""
    cdef const Node* nodes = tx.nodes
    cdef int spare = tx.forest.depth - true_level(tx, top), v, child, chosen
    while nodes[top].height > spare:
        most -= 1
        if most < 0:
            return False
        v, chosen = top, NONE
        while nodes[top].height - nodes[v].height <= spare:  # down a longest path
            child = nodes[v].first_child
            while child != NONE and nodes[child].height + 1 < nodes[v].height:
                child = nodes[child].next_sibling
            if child == NONE:
                break
            v = child
            # Mostly a low branch, which is the easier to rehang.
            if chosen == NONE or random_bits(&tx.rng) % 8 < 5:
                chosen = v
        tx.work += (nodes[top].height - nodes[v].height) >> 3
        if chosen == NONE:
            return False
        loosen(tx, chosen)
        if not rehang(tx, chosen, headroom(tx)):
            return False
    return True


cdef inline void follow_if_cheaper(Transaction* tx, int v, int u, Link link) noexcept nogil:
    if (tx.nodes[v].parent != u and not is_centre(tx.forest, v)
            and change_if_moved(tx.forest, v, u, link) < 0
            and fits(tx, v, u, too_deep_for(tx.forest, v))):
        place(tx, v, u, link)


cdef inline void attract(Transaction* tx, int u, int candidates) noexcept nogil:
    """Nodes among u's `candidates` nearest move under it wherever that saves power."""
    cdef const Neighbour* near = around(tx, u)
    cdef const Node* node
    cdef int i, count = 0
    cdef int[MOST_ATTRACTED] keen  # places in the list of those whose link would get cheaper
    check(candidates <= MOST_ATTRACTED, "too many nodes are to be attracted")
    for i in range(min(candidates, tx.k)):  # without a branch, since few pass
        node = tx.nodes + near[i].node
        keen[count] = i
        count += ((listed_link(tx, near + i).far < uplink_of(node)) & (node.parent != u)
                  & has_room_for(tx.forest, u, near[i].node))
    for i in range(count):
        follow_if_cheaper(tx, near[keen[i]].node, u, turned(listed_link(tx, near + keen[i])))
    tx.work += 1


cdef inline void poach(Transaction* tx, int u, int rival) noexcept nogil:
    """The children of `rival` move under u wherever that saves power."""
    cdef int child = tx.nodes[rival].first_child, following, count = 0
    while child != NONE:
        following = tx.nodes[child].next_sibling
        follow_if_cheaper(tx, child, u, link_from(tx, child, u))
        child = following
        count += 1
    tx.work += count >> 2
