# A compound move in progress: edits to the tree that a journal can undo.
#
# During a trial, powers and heights are true but levels are only hints: a moved node gets a new
# level, and its descendants get theirs on `commit`. `fits` therefore walks up to be sure.
#
# An episode spans many trials. It remembers where each node stood when the episode began, and
# draws the search towards the nodes that moved.

from libc.stdint cimport uint64_t

from .memory cimport check
from .nearest cimport Neighbour
from .rng cimport random_bits
from .tree cimport NONE, Forest, Node, cut, hang, is_centre, relevel

cdef enum:  # bits of a node's mark
    REMEMBERED = 1
    IN_FOCUS = 2


cdef struct Place:  # where a node stood before it moved
    int node, parent, level
    double up


cdef struct NodeList:
    int* items
    int size, capacity


cdef struct Trial:
    Forest* forest
    Node* nodes
    const Neighbour* neighbours
    int k
    uint64_t rng
    double limit     # the trial is kept if W ends no higher
    Place* journal
    int edits, most_edits
    int* former      # by node: the parent that it was last cut from
    NodeList group   # the nodes that a move is rehanging
    NodeList focus   # the nodes where moves start
    NodeList window  # the stretch of the focus that is being swept
    bint in_episode
    Place* origins   # of the nodes that moved in this episode
    int moved
    long long work   # grows about in step with time, yet repeats from the seed
    long long evaluations


cdef inline void push(NodeList* nodes, int v) noexcept nogil:
    check(nodes.size < nodes.capacity, "a list of nodes is full")
    nodes.items[nodes.size] = v
    nodes.size += 1


cdef inline const Neighbour* around(const Trial* trial, int v) noexcept nogil:
    return trial.neighbours + <Py_ssize_t>v * trial.k


cdef inline const Neighbour* close_to(Trial* trial, int v, int reach) noexcept nogil:
    """One of v's `reach` nearest nodes, the nearer the likelier."""
    cdef uint64_t bits = random_bits(&trial.rng)
    cdef uint64_t skewed = ((bits >> 32) * (bits & 0xFFFFFFFFULL)) >> 32
    return around(trial, v) + ((skewed * <uint64_t>min(reach, trial.k)) >> 32)


cdef inline double room(const Trial* trial) noexcept nogil:
    """How much W may still rise."""
    return trial.limit - trial.forest.power


cdef inline void place(Trial* trial, int v, int u, double link) noexcept nogil:
    """Move v under u, or cut it loose if u is NONE."""
    cdef Node* node = trial.nodes + v
    check(trial.edits < trial.most_edits, "the journal is full")
    check(u != v, "a node is to be its own parent")
    trial.journal[trial.edits] = Place(v, node.parent, node.level, node.up)
    trial.edits += 1
    if node.parent != NONE:
        cut(trial.forest, v)
    if u != NONE:
        hang(trial.forest, v, u, link)
        node.level = trial.nodes[u].level + 1


cdef inline void loosen(Trial* trial, int v) noexcept nogil:
    trial.former[v] = trial.nodes[v].parent
    place(trial, v, NONE, 0)


cdef inline void undo(Trial* trial) noexcept nogil:
    cdef const Place* edit
    trial.work += trial.edits
    while trial.edits > 0:
        trial.edits -= 1
        edit = trial.journal + trial.edits
        if trial.nodes[edit.node].parent != NONE:
            cut(trial.forest, edit.node)
        if edit.parent != NONE:
            hang(trial.forest, edit.node, edit.parent, edit.up)
        trial.nodes[edit.node].level = edit.level


cdef inline int true_level(Trial* trial, int v) noexcept nogil:
    """The level of a node that is in the tree."""
    cdef int steps = 0
    while not is_centre(trial.forest, v):
        v = trial.nodes[v].parent
        steps += 1
    trial.work += steps >> 4
    return steps + trial.nodes[v].level


cdef inline void bring_into_focus(Trial* trial, int v) noexcept nogil:
    if v != trial.forest.hub and not trial.nodes[v].mark & IN_FOCUS:
        trial.nodes[v].mark |= IN_FOCUS
        push(&trial.focus, v)


cdef inline void remember(Trial* trial, const Place* origin) noexcept nogil:
    cdef Node* node = trial.nodes + origin.node
    if not node.mark & REMEMBERED:
        check(trial.moved < trial.forest.hub, "the list of origins is full")
        node.mark |= REMEMBERED
        trial.origins[trial.moved] = origin[0]
        trial.moved += 1
    if node.parent != origin.parent:
        bring_into_focus(trial, origin.node)
        bring_into_focus(trial, origin.parent)


cdef inline void commit(Trial* trial) noexcept nogil:
    cdef int i, v, child, mended = 0
    for i in range(trial.edits):
        if trial.journal[i].parent == NONE:
            continue  # an earlier edit cut the same node loose
        if trial.in_episode:
            remember(trial, trial.journal + i)
        v = trial.journal[i].node
        trial.nodes[v].level = true_level(trial, v)
        child = trial.nodes[v].first_child
        while child != NONE:
            mended += 1 + relevel(trial.forest, child)
            child = trial.nodes[child].next_sibling
    # A long walk leaves the cache.
    trial.work += trial.edits + (mended >> 3) + (max(mended - 256, 0) >> 2)
    trial.edits = 0


cdef inline bint conclude(Trial* trial, bint valid, double power_before) noexcept nogil:
    """Keep the edits if they made a valid tree within the limit, or else undo them."""
    if valid and room(trial) >= 0:
        commit(trial)
        return True
    undo(trial)
    trial.forest.power = power_before
    return False


cdef inline bint fits(Trial* trial, int v, int u, int too_deep) noexcept nogil:
    """Whether u is in the tree, outside v's subtree, and on a level below `too_deep`."""
    cdef int steps = 0, parent
    if trial.nodes[u].level >= too_deep:
        return False
    parent = trial.nodes[u].parent
    while u != v and parent != NONE and parent != trial.forest.hub:
        u, parent = parent, trial.nodes[parent].parent
        steps += 1
    trial.work += steps >> 4
    return u != v and parent != NONE and trial.nodes[u].level + steps < too_deep


cdef inline int too_deep_for(const Trial* trial, int v) noexcept nogil:
    """The first level that is too deep for v's parent."""
    return trial.forest.depth - trial.nodes[v].height


cdef inline int shallow_ancestor(const Trial* trial, int u, int too_deep) noexcept nogil:
    """The first node from u upwards whose level is below `too_deep`; NONE if none is close."""
    cdef int _step
    for _step in range(24):
        if u == NONE or u == trial.forest.hub:
            break
        if trial.nodes[u].level < too_deep:
            return u
        u = trial.nodes[u].parent
    return NONE
