# The annealer's compound moves. Each starts at one node, edits the tree through the trial, and
# returns whether it ended in a valid tree. Most first test a cheap estimate against the trial's
# limit, and so fail before they edit anything.

from .costs cimport cost, larger
from .nearest cimport Neighbour
from .repair cimport attract, group_children, poach, rehang, rehang_group, shed_overflow
from .rng cimport random_below, shuffle
from .tree cimport (
    NONE, Forest, Node, change_if_moved, is_centre, is_within, may_hang, power_of, power_without,
    saving_if_cut
)
from .trial cimport (
    Trial, around, close_to, loosen, place, push, room, shallow_ancestor, too_deep_for
)


cdef inline bint one_in(Trial* trial, int odds) noexcept nogil:
    return random_below(&trial.rng, odds) == 0


cdef inline bint is_pliant(const Forest* forest) noexcept nogil:
    """Whether moves that rebuild the backbone succeed often enough to be worth extra work."""
    return forest.hub <= 1000


cdef inline bint hang_reversed(Trial* trial, int v, int u, double link) noexcept nogil:
    """Link v to u, drop the link above one of v's ancestors, and turn the path between round."""
    cdef Forest* forest = trial.forest
    cdef const Node* nodes = trial.nodes
    cdef int top = NONE, above = nodes[v].parent, steps
    cdef double saving, old_link
    if ((above == u) | (above == forest.hub) | (nodes[u].parent == v) | (u == v)
            | (nodes[u].level >= too_deep_for(trial, v))):
        return False
    cdef double needed = (larger(link - power_of(nodes + v), 0)
                          + larger(link - power_of(nodes + u), 0) - room(trial))
    for steps in range(min(forest.depth - nodes[u].level - 1, 64)):
        if is_centre(forest, above):
            break
        saving = saving_if_cut(forest, above)
        trial.work += steps % 8 == 7
        if saving > needed:
            if is_within(forest, u, above):
                break
            top, needed = above, saving
            if one_in(trial, 2):
                break
        above = nodes[above].parent
    if top == NONE:
        return False
    loosen(trial, top)
    top = v
    while v != NONE:
        above, old_link = nodes[v].parent, nodes[v].up
        place(trial, v, u, link)
        u, v, link = v, above, old_link
    return room(trial) >= 0 and shed_overflow(trial, top, 2)


cdef inline bint reverse_path(Trial* trial, int v) noexcept nogil:
    """A branch is hung from another of its nodes, v, on a neighbour."""
    cdef const Neighbour* near = close_to(trial, v, 12)
    return hang_reversed(trial, v, near.node, near.cost)


cdef inline int other_centre(const Forest* forest, int centre) noexcept nogil:
    if not forest.two_centres:
        return NONE
    cdef int first = forest.nodes[forest.hub].first_child
    return forest.nodes[centre].next_sibling if first == centre else first


cdef inline bint take_over(Trial* trial, int relay) noexcept nogil:
    """A neighbour takes the place of a relay or centre, with its children."""
    cdef Forest* forest = trial.forest
    cdef const Node* nodes = trial.nodes
    cdef int heir = close_to(trial, relay, 24).node, parent = nodes[relay].parent
    cdef bint central = parent == forest.hub
    if (central and forest.fixed_centre or is_centre(forest, heir)
            or nodes[relay].level + nodes[heir].height > forest.depth
            or is_within(forest, relay, heir)):
        return False

    cdef int above = other_centre(forest, relay) if central else parent, child, i
    cdef double up = 0, change = -power_of(nodes + relay) - power_of(nodes + heir), link
    if above != NONE:
        up = cost(&forest.metric, heir, above)
        link = nodes[above].down if central else power_without(nodes + above, nodes[relay].up)
        change += larger(up, link) - power_of(nodes + above)
    cdef double dearest = larger(up, nodes[heir].down)
    trial.group.size = 0
    child = nodes[relay].first_child
    while child != NONE:
        if child != heir:
            link = cost(&forest.metric, child, heir)
            dearest = larger(dearest, link)
            change += larger(link, nodes[child].down) - power_of(nodes + child)
            push(&trial.group, child)
        child = nodes[child].next_sibling
    trial.work += 1 + (trial.group.size >> 2)
    cdef double hope = 0.3 * nodes[relay].down  # for what the attractions below will save
    if not change + dearest + around(trial, relay).cost <= room(trial) + hope:
        return False

    place(trial, heir, parent, up)
    loosen(trial, relay)
    if central and above != NONE:
        place(trial, above, parent, up)
    for i in range(trial.group.size):
        child = trial.group.items[i]
        place(trial, child, heir, cost(&forest.metric, child, heir))
    trial.former[relay] = heir
    if not rehang(trial, relay, room(trial) + hope):
        return False
    if room(trial) < 0 or one_in(trial, 5):
        attract(trial, relay, 4)
        attract(trial, heir, 8)
    return True


cdef inline bint dissolve(Trial* trial, int relay) noexcept nogil:
    """A relay sinks to where it is cheapest, and its children find other parents."""
    if is_centre(trial.forest, relay):
        return False
    trial.group.size = 0
    loosen(trial, relay)
    group_children(trial, relay)
    cdef int i
    for i in range(trial.group.size):
        trial.former[trial.group.items[i]] = trial.former[relay]
    return (rehang(trial, relay, room(trial))
            and rehang_group(trial, NONE if one_in(trial, 4) else relay))


cdef inline double gain_from_followers(Trial* trial, int v, int level) noexcept nogil:
    """Roughly what v's neighbours would save by moving under it, were it on this level."""
    cdef const Neighbour* near = around(trial, v)
    cdef const Node* node
    cdef double gain = 0
    cdef int i
    for i in range(min(trial.k, 24)):
        node = trial.nodes + near[i].node
        gain += larger(node.up - near[i].cost, 0) * (
            (level + node.height < trial.forest.depth) & (node.parent != v)
        )
    trial.work += 1
    return gain


cdef inline bint promote(Trial* trial, int v) noexcept nogil:
    """A node links to somewhere higher up, and its neighbours follow it."""
    cdef Forest* forest = trial.forest
    cdef const Node* nodes = trial.nodes
    cdef int parent = nodes[v].parent, too_deep = max(1, nodes[v].level - 1 - one_in(trial, 4))
    cdef int u = shallow_ancestor(trial, close_to(trial, v, 32).node, too_deep)
    if parent == forest.hub or u == NONE or u == parent:
        return False
    cdef double link = cost(&forest.metric, v, u)
    cdef double owed = change_if_moved(forest, v, u, link) - room(trial)
    # A link past the whole list serves more followers than the list can show.
    cdef bint wide = around(trial, v)[trial.k - 1].cost < link
    if not owed < link:
        return False
    if not wide:
        if not larger(owed / 1.5, 0.05 * link) < gain_from_followers(trial, v, nodes[u].level + 1):
            return False
    if not may_hang(forest, v, u):
        return False
    place(trial, v, u, link)
    attract(trial, v, 24)
    if wide:
        poach(trial, v, parent)
        poach(trial, v, u)
    if link == power_of(nodes + u):
        attract(trial, u, 16)
    return True


cdef inline bint hang_above(Trial* trial, int v, int below) noexcept nogil:
    """Hang v on `below` or an ancestor, up to one level too deep, and rehang the overflow."""
    cdef Forest* forest = trial.forest
    cdef int too_deep = min(too_deep_for(trial, v) + 1, forest.depth)
    cdef int u = shallow_ancestor(trial, below, too_deep)
    if is_centre(forest, v) or u == NONE or u == trial.nodes[v].parent:
        return False
    cdef double link = cost(&forest.metric, v, u)
    if not change_if_moved(forest, v, u, link) <= room(trial):
        return False
    if is_within(forest, u, v):
        return False
    place(trial, v, u, link)
    # A tall branch has many leaves on the last level.
    return shed_overflow(trial, v, min(6 + 4 * trial.nodes[v].height * is_pliant(forest), 48))


cdef inline bint demote(Trial* trial, int v) noexcept nogil:
    """A node takes a cheaper parent, at the price of rehanging what then lies too deep."""
    return hang_above(trial, v, close_to(trial, v, 16).node)


cdef inline bint bridge(Trial* trial, int v) noexcept nogil:
    """A relay tries a parent from anywhere, since in a cluster its list never reaches outside."""
    cdef int u = trial.window.items[random_below(&trial.rng, trial.window.size)]
    if one_in(trial, 2):
        return hang_above(trial, v, u)
    return hang_reversed(trial, v, u, cost(&trial.forest.metric, v, u))


cdef inline bint rebuild_disc(Trial* trial, int v) noexcept nogil:
    """Cut every node in a small disc loose, and hang them again."""
    cdef const Neighbour* near = around(trial, v)
    cdef int i, u
    trial.group.size = 0
    for i in range(-1, min(trial.k, 1 + random_below(&trial.rng, 8))):
        u = v if i < 0 else near[i].node
        if trial.nodes[u].parent != NONE and not is_centre(trial.forest, u):
            push(&trial.group, u)
            loosen(trial, u)
    shuffle(&trial.rng, trial.group.items, trial.group.size)
    return rehang_group(trial, NONE)


cdef inline bint shift_centre(Trial* trial, int v) noexcept nogil:
    """The centre moves one link towards v, and the overflow is rehung."""
    cdef Forest* forest = trial.forest
    cdef const Node* nodes = trial.nodes
    if forest.fixed_centre or is_centre(forest, v):
        return False
    trial.work += nodes[v].level >> 4
    while nodes[v].level > 1:
        v = nodes[v].parent
    cdef int centre = nodes[v].parent, sinking = other_centre(forest, centre)
    cdef double link = nodes[v].up
    if sinking == NONE:
        place(trial, v, forest.hub, 0)
        place(trial, centre, v, link)
        return shed_overflow(trial, centre, 12)
    place(trial, v, forest.hub, link)
    place(trial, sinking, centre, nodes[sinking].up)
    place(trial, centre, forest.hub, link)
    return shed_overflow(trial, sinking, 12)
