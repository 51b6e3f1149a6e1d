# The greedy steps that compound moves are made of.

from .costs cimport cost, larger
from .memory cimport check
from .nearest cimport Neighbour
from .rng cimport random_bits
from .tree cimport NONE, Node, change_if_moved, is_centre, price_of_link
from .trial cimport (
    Trial, around, fits, loosen, place, push, room, shallow_ancestor, too_deep_for, true_level
)

cdef enum:
    MOST_ATTRACTED = 32


cdef struct Choice:
    int parent
    double link, price


cdef inline void consider(Trial* trial, int v, int u, int too_deep, Choice* best) noexcept nogil:
    if u == NONE or u == best.parent:
        return
    cdef double link = cost(&trial.forest.metric, v, u)
    cdef double price = price_of_link(trial.forest, v, u, link)
    if price < best.price and fits(trial, v, u, too_deep):
        best[0] = Choice(u, link, price)


cdef inline bint rehang_above(Trial* trial, int v, int too_deep, int avoid,
                              double most) noexcept nogil:
    """Hang the loose v where it adds least to W, if that is less than `most`."""
    cdef const Neighbour* near = around(trial, v)
    cdef const Node* nodes = trial.nodes
    cdef Choice best = Choice(NONE, 0, most)
    cdef double own = nodes[v].down, link = 0, price
    cdef int i, u = v
    for i in range(trial.k):
        link, u = near[i].cost, near[i].node
        if link - own >= best.price:
            break
        price = price_of_link(trial.forest, v, u, link)
        if (nodes[u].level < too_deep) & (u != avoid) & (price < best.price):
            if fits(trial, v, u, too_deep):
                best = Choice(u, link, price)
    if link - own < best.price or u == v:
        # A cheaper parent may lie beyond the list: the last one, or one above a neighbour.
        for i in range(trial.k - 1, -5, -4):
            u = shallow_ancestor(trial, trial.former[v] if i < 0 else near[i].node, too_deep)
            if u != avoid:
                consider(trial, v, u, too_deep, &best)
        trial.work += 4
    trial.work += 1
    if best.parent != NONE:
        place(trial, v, best.parent, best.link)
    return best.parent != NONE


cdef inline bint rehang(Trial* trial, int v, double most) noexcept nogil:
    return rehang_above(trial, v, too_deep_for(trial, v), NONE, most)


cdef inline void group_children(Trial* trial, int v) noexcept nogil:
    """Cut v's children loose, and add them to the group."""
    cdef int child = trial.nodes[v].first_child
    while child != NONE:
        push(&trial.group, child)
        loosen(trial, child)
        child = trial.nodes[v].first_child


cdef inline double least_price(const Trial* trial, int v) noexcept nogil:
    """No parent of the loose v adds less than this to W."""
    cdef const Neighbour* nearest = around(trial, v)
    return 0 if nearest.node == v else larger(nearest.cost - trial.nodes[v].down, 0)


cdef inline bint rehang_group(Trial* trial, int avoid) noexcept nogil:
    """Rehang the group's loose nodes, tallest first. Gives up once W must pass the limit."""
    cdef int* group = trial.group.items
    cdef int i, j, v
    cdef double owed = 0
    for i in range(trial.group.size):
        v, j = group[i], i
        owed += least_price(trial, v)
        while j > 0 and trial.nodes[group[j - 1]].height < trial.nodes[v].height:
            group[j] = group[j - 1]
            j -= 1
        group[j] = v
    for i in range(trial.group.size):
        v = group[i]
        owed -= least_price(trial, v)
        if not rehang_above(trial, v, too_deep_for(trial, v), avoid, room(trial) - owed):
            return False
    return True


cdef inline bint shed_overflow(Trial* trial, int top, int most) noexcept nogil:
    """Rehang up to `most` branches below `top`, until none lies too deep."""
    cdef const Node* nodes = trial.nodes
    cdef int spare = trial.forest.depth - true_level(trial, top), v, child, chosen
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
            if chosen == NONE or random_bits(&trial.rng) % 8 < 5:
                chosen = v
        trial.work += (nodes[top].height - nodes[v].height) >> 3
        if chosen == NONE:
            return False
        loosen(trial, chosen)
        if not rehang(trial, chosen, room(trial)):
            return False
    return True


cdef inline void follow_if_cheaper(Trial* trial, int v, int u, double link) noexcept nogil:
    if (trial.nodes[v].parent != u and not is_centre(trial.forest, v)
            and change_if_moved(trial.forest, v, u, link) < 0
            and fits(trial, v, u, too_deep_for(trial, v))):
        place(trial, v, u, link)


cdef inline void attract(Trial* trial, int u, int reach) noexcept nogil:
    """Nodes among u's `reach` nearest move under it wherever that saves power."""
    cdef const Neighbour* near = around(trial, u)
    cdef const Node* node
    cdef int i, count = 0, too_tall = trial.forest.depth - trial.nodes[u].level
    cdef int[MOST_ATTRACTED] keen
    check(reach <= MOST_ATTRACTED, "too many nodes are to be attracted")
    for i in range(min(reach, trial.k)):  # without a branch, since few pass
        node = trial.nodes + near[i].node
        keen[count] = i
        count += (near[i].cost < node.up) & (node.height < too_tall) & (node.parent != u)
    for i in range(count):
        follow_if_cheaper(trial, near[keen[i]].node, u, near[keen[i]].cost)
    trial.work += 1


cdef inline void poach(Trial* trial, int u, int rival) noexcept nogil:
    """The children of `rival` move under u wherever that saves power."""
    cdef int child = trial.nodes[rival].first_child, following, count = 0
    while child != NONE:
        following = trial.nodes[child].next_sibling
        follow_if_cheaper(trial, child, u, cost(&trial.forest.metric, child, u))
        child = following
        count += 1
    trial.work += count >> 2
