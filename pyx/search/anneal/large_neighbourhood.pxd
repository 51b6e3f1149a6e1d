# A large-neighbourhood step upsets one region, anneals only what moved, and keeps only what turned
# out better. Its cost follows the size of the region, not of the network.

from libc.math cimport INFINITY, sqrt

from ...model.costs cimport NONE
from ...support.memory cimport check
from ...support.node_list cimport NodeList, push
from ...support.rng cimport random_below
from ...support.union_find cimport leader_of, unite
from ..tree.prices cimport link_above, uplink_of
from ..tree.rules cimport overflow
from ..tree.search_tree cimport Forest, Node, is_centre, next_in_subtree, power_of
from .repairs cimport group_children, rehang_above, rehang_group
from .transaction cimport (
    Place, Transaction, around, bring_into_focus, commit, conclude, loosen, place, true_level
)


cdef struct Changes:  # groups the changes that touch a common node
    int* leader     # by node: a union-find forest
    int* first      # by leader: an index into the origins
    int* following  # by origin


cdef inline void begin_step(Transaction* tx, int* room_for_focus) noexcept nogil:
    tx.in_step, tx.moved = True, 0
    tx.focus = NodeList(room_for_focus, 0, tx.forest.n)


cdef inline void widen_focus(Transaction* tx, int candidates, int size) noexcept nogil:
    """Add the `candidates` nearest nodes of those in focus, and theirs, until it holds `size`."""
    cdef int i = 0, j
    while i < tx.focus.size < size:
        for j in range(min(candidates, tx.k)):
            bring_into_focus(tx, around(tx, tx.focus.items[i])[j].node)
        i += 1


cdef inline double typical_power(const Transaction* tx) noexcept nogil:
    """The scale of the powers in focus. Square roots keep a few long links from setting it."""
    cdef double total = 0
    cdef int i
    for i in range(tx.focus.size):
        total += sqrt(power_of(tx.nodes + tx.focus.items[i]))
    return (total / tx.focus.size) * (total / tx.focus.size)


cdef inline int branch_size(const Node* nodes, int top, int enough) noexcept nogil:
    cdef int v = top, size = 0
    while v != NONE and size < enough:
        size += 1
        v = next_in_subtree(nodes, v, top)
    return size


cdef inline bint list_branch(Transaction* tx, const Node* donor, int least,
                             NodeList* branch) noexcept nogil:
    """List a branch of the donor with about `least` nodes or more, parents first.

    False if none was found, or if this tree has nearly the same links there.
    """
    cdef int top = random_below(&tx.rng, tx.forest.n), v, differences = 0, stem
    while donor[top].level > 1 and branch_size(donor, top, least) < least:
        top = donor[top].parent
    if donor[top].level == 0 or branch_size(donor, top, 8 * least) == 8 * least:
        return False
    # The donor's path to the branch comes along, from the last node that is shallow enough here.
    v, stem = top, 0
    while donor[v].level > 1 and tx.nodes[donor[v].parent].level >= donor[v].level:
        v = donor[v].parent
        stem += 1
        if stem > 4 * least:
            return False
    check(stem <= branch.capacity, "a list of nodes is full")
    branch.size, v = stem, top
    while stem > 0:
        v = donor[v].parent
        stem -= 1
        branch.items[stem] = v
    v = top
    while v != NONE:
        push(branch, v)
        differences += tx.nodes[v].parent != donor[v].parent
        v = next_in_subtree(donor, v, top)
    tx.work += branch.size >> 2
    return differences >= 2


cdef inline bint graft(Transaction* tx, const Node* donor, const NodeList* branch) noexcept nogil:
    """Give the branch the donor's links, whatever that costs, and rehang the nodes it orphans."""
    cdef double before = tx.forest.power
    cdef int i, v, top = branch.items[0]
    for i in range(branch.size):
        if is_centre(tx.forest, branch.items[i]):
            return False
    tx.limit, tx.group.size = INFINITY, 0
    for i in range(branch.size):
        loosen(tx, branch.items[i])
    for i in range(branch.size):
        group_children(tx, branch.items[i])
    tx.former[top] = donor[top].parent
    cdef bint valid = rehang_above(tx, top, donor[top].level, INFINITY)
    if valid:
        for i in range(1, branch.size):
            v = branch.items[i]
            place(tx, v, donor[v].parent, link_above(donor + v))
        valid = rehang_group(tx)
    return conclude(tx, valid, before)


cdef inline void group_changes(Transaction* tx, Changes* changes) noexcept nogil:
    """Drop the origins of nodes that came back, and chain the rest by group."""
    cdef const Place* origin
    cdef int i, v, parent, count = 0
    for i in range(tx.moved):
        origin = tx.origins + i
        parent = tx.nodes[origin.node].parent
        if parent != origin.parent or uplink_of(tx.nodes + origin.node) != origin.uplink.own:
            changes.leader[origin.node], changes.leader[parent] = origin.node, parent
            changes.leader[origin.parent] = origin.parent
            tx.origins[count] = origin[0]
            count += 1
    tx.moved = count
    for i in range(count):
        v = tx.origins[i].node
        unite(changes.leader, tx.origins[i].parent, v)
        unite(changes.leader, tx.nodes[v].parent, v)
    for i in range(count):
        changes.first[leader_of(changes.leader, tx.origins[i].node)] = NONE
    for i in range(count):
        v = leader_of(changes.leader, tx.origins[i].node)
        changes.following[i], changes.first[v] = changes.first[v], i


cdef inline bint revert_group(Transaction* tx, const Changes* changes, int first) noexcept nogil:
    """Put one group back. Alone, that can close a cycle or hang something too deep."""
    cdef const Place* origin
    cdef int i = first, u
    while i != NONE:
        loosen(tx, tx.origins[i].node)
        i = changes.following[i]
    i = first
    while i != NONE:
        origin = tx.origins + i
        u = origin.parent
        while u != NONE and u != origin.node:
            u = tx.nodes[u].parent
        if u != NONE:
            return False
        place(tx, origin.node, origin.parent, origin.uplink)
        i = changes.following[i]
    i = first
    while i != NONE:
        u = tx.origins[i].node
        if overflow(tx.forest, u, true_level(tx, u)) > 0:
            return False
        i = changes.following[i]
    return True


cdef inline void end_step(Transaction* tx, Changes* changes, double power_before) noexcept nogil:
    """Put back each group of changes that raised W, and all of them if W is still higher."""
    cdef Forest* forest = tx.forest
    cdef double before
    cdef int i
    tx.in_step = False
    for i in range(tx.focus.size):
        tx.nodes[tx.focus.items[i]].mark = 0
    for i in range(tx.moved):
        tx.nodes[tx.origins[i].node].mark = 0
    group_changes(tx, changes)
    for i in range(tx.moved):
        if changes.first[leader_of(changes.leader, tx.origins[i].node)] == i:
            before = tx.limit = forest.power
            conclude(tx, revert_group(tx, changes, i), before)
    if forest.power > power_before:
        for i in range(tx.moved):
            loosen(tx, tx.origins[i].node)
        for i in range(tx.moved):
            place(tx, tx.origins[i].node, tx.origins[i].parent, tx.origins[i].uplink)
        commit(tx)
        forest.power = power_before
