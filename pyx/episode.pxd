# An episode upsets one region, anneals only what moved, and keeps only what turned out better.
# Its cost follows the size of the region, not of the network.

from libc.math cimport INFINITY, sqrt

from .memory cimport check
from .repair cimport group_children, rehang_above, rehang_group
from .rng cimport random_below
from .tree cimport NONE, Forest, Node, is_centre, next_in_subtree, power_of
from .trial cimport (
    NodeList, Place, Trial, around, bring_into_focus, commit, conclude, loosen, place, push,
    true_level
)


cdef struct Parts:  # groups the changes that touch a common node
    int* leader     # by node: a union-find forest
    int* first      # by leader: an index into the origins
    int* following  # by origin


cdef inline void begin_episode(Trial* trial, int* room_for_focus) noexcept nogil:
    trial.in_episode, trial.moved = True, 0
    trial.focus = NodeList(room_for_focus, 0, trial.forest.hub)


cdef inline void widen_focus(Trial* trial, int reach, int size) noexcept nogil:
    """Add the `reach` nearest nodes of those in focus, and theirs, until it holds `size`."""
    cdef int i = 0, j
    while i < trial.focus.size < size:
        for j in range(min(reach, trial.k)):
            bring_into_focus(trial, around(trial, trial.focus.items[i])[j].node)
        i += 1


cdef inline double typical_power(const Trial* trial) noexcept nogil:
    """The scale of the powers in focus. Roots keep a few long links from setting it."""
    cdef double total = 0
    cdef int i
    for i in range(trial.focus.size):
        total += sqrt(power_of(trial.nodes + trial.focus.items[i]))
    return (total / trial.focus.size) * (total / trial.focus.size)


cdef inline int branch_size(const Node* nodes, int top, int enough) noexcept nogil:
    cdef int v = top, size = 0
    while v != NONE and size < enough:
        size += 1
        v = next_in_subtree(nodes, v, top)
    return size


cdef inline bint list_branch(Trial* trial, const Node* donor, int least,
                             NodeList* branch) noexcept nogil:
    """A donor's branch of about `least` nodes or more, parents first. False if it has no news."""
    cdef int hub = trial.forest.hub, top = random_below(&trial.rng, hub), v, news = 0, stem
    while donor[top].level > 1 and branch_size(donor, top, least) < least:
        top = donor[top].parent
    if donor[top].level == 0 or branch_size(donor, top, 8 * least) == 8 * least:
        return False
    # The donor's path to the branch comes along, from the last node that is shallow enough here.
    v, stem = top, 0
    while donor[v].level > 1 and trial.nodes[donor[v].parent].level >= donor[v].level:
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
        news += trial.nodes[v].parent != donor[v].parent
        v = next_in_subtree(donor, v, top)
    trial.work += branch.size >> 2
    return news >= 2


cdef inline bint graft(Trial* trial, const Node* donor, const NodeList* branch) noexcept nogil:
    """Give the branch the donor's links, whatever that costs, and rehang the nodes it orphans."""
    cdef double before = trial.forest.power
    cdef int i, v, top = branch.items[0]
    for i in range(branch.size):
        if is_centre(trial.forest, branch.items[i]):
            return False
    trial.limit, trial.group.size = INFINITY, 0
    for i in range(branch.size):
        loosen(trial, branch.items[i])
    for i in range(branch.size):
        group_children(trial, branch.items[i])
    trial.former[top] = donor[top].parent
    cdef bint valid = rehang_above(trial, top, donor[top].level, NONE, INFINITY)
    if valid:
        for i in range(1, branch.size):
            v = branch.items[i]
            place(trial, v, donor[v].parent, donor[v].up)
        valid = rehang_group(trial, NONE)
    return conclude(trial, valid, before)


cdef inline int leader_of(Parts* parts, int v) noexcept nogil:
    while parts.leader[v] != v:
        parts.leader[v] = parts.leader[parts.leader[v]]
        v = parts.leader[v]
    return v


cdef inline void find_parts(Trial* trial, Parts* parts) noexcept nogil:
    """Drop the origins of nodes that came back, and chain the rest by part."""
    cdef const Place* origin
    cdef int i, v, parent, count = 0
    for i in range(trial.moved):
        origin = trial.origins + i
        parent = trial.nodes[origin.node].parent
        if parent != origin.parent or trial.nodes[origin.node].up != origin.up:
            parts.leader[origin.node], parts.leader[parent] = origin.node, parent
            parts.leader[origin.parent] = origin.parent
            trial.origins[count] = origin[0]
            count += 1
    trial.moved = count
    for i in range(count):
        v = trial.origins[i].node
        parts.leader[leader_of(parts, trial.origins[i].parent)] = leader_of(parts, v)
        parts.leader[leader_of(parts, trial.nodes[v].parent)] = leader_of(parts, v)
    for i in range(count):
        parts.first[leader_of(parts, trial.origins[i].node)] = NONE
    for i in range(count):
        v = leader_of(parts, trial.origins[i].node)
        parts.following[i], parts.first[v] = parts.first[v], i


cdef inline bint revert_part(Trial* trial, const Parts* parts, int first) noexcept nogil:
    """Put one part back. Alone, that can close a cycle or hang something too deep."""
    cdef const Place* origin
    cdef int i = first, u
    while i != NONE:
        loosen(trial, trial.origins[i].node)
        i = parts.following[i]
    i = first
    while i != NONE:
        origin = trial.origins + i
        u = origin.parent
        while u != NONE and u != origin.node:
            u = trial.nodes[u].parent
        if u != NONE:
            return False
        place(trial, origin.node, origin.parent, origin.up)
        i = parts.following[i]
    i = first
    while i != NONE:
        u = trial.origins[i].node
        if true_level(trial, u) + trial.nodes[u].height > trial.forest.depth:
            return False
        i = parts.following[i]
    return True


cdef inline void end_episode(Trial* trial, Parts* parts, double power_before) noexcept nogil:
    """Put back each part of the changes that raised W, and all of them if W is still higher."""
    cdef Forest* forest = trial.forest
    cdef double before
    cdef int i
    trial.in_episode = False
    for i in range(trial.focus.size):
        trial.nodes[trial.focus.items[i]].mark = 0
    for i in range(trial.moved):
        trial.nodes[trial.origins[i].node].mark = 0
    find_parts(trial, parts)
    for i in range(trial.moved):
        if parts.first[leader_of(parts, trial.origins[i].node)] == i:
            before = trial.limit = forest.power
            conclude(trial, revert_part(trial, parts, i), before)
    if forest.power > power_before:
        for i in range(trial.moved):
            loosen(trial, trial.origins[i].node)
        for i in range(trial.moved):
            place(trial, trial.origins[i].node, trial.origins[i].parent, trial.origins[i].up)
        commit(trial)
        forest.power = power_before
