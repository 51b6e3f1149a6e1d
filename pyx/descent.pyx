"""Variable neighbourhood descent over LevelChange, SameLevelParentChange and CenterChange.

Nodes whose surroundings changed wait in a queue. Once it is empty every node is looked at
again, so the descent ends only in a local optimum of the whole neighbourhoods.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from .costs cimport larger
from .memory cimport DEBUG, Arena
from .meter cimport Meter, spend, spend_on_prices
from .ranking cimport Link, Ranking, costs_from, links_of
from .tree cimport (
    NONE, Forest, Node, SearchTree, cut, hang, is_centre, is_within, move, power_of,
    power_without, price_of_link, recount_power, relevel, saving_if_cut, set_centres,
)

cdef enum:
    LEVEL_CHANGE = 0
    SAME_LEVEL = 1
    MOVE_WORK = 50

# A gain below this share of W may be rounding, and following it could go round in circles.
cdef double ROUNDING = 1e-13


cdef struct Queue:  # first in, first out, and each node at most once
    int* nodes
    char* waiting
    int head, count, size


cdef inline void push(Queue* queue, int v) noexcept nogil:
    cdef int slot = queue.head + queue.count
    if not queue.waiting[v]:
        queue.waiting[v] = True
        queue.nodes[slot if slot < queue.size else slot - queue.size] = v
        queue.count += 1


cdef inline int pop(Queue* queue) noexcept nogil:
    cdef int v = queue.nodes[queue.head]
    queue.head = queue.head + 1 if queue.head + 1 < queue.size else 0
    queue.count -= 1
    queue.waiting[v] = False
    return v


cdef struct Move:
    int node, target  # a node and its new parent, or a centre and the node that replaces it
    double change     # of W


cdef struct Follower:  # a node linked to the centre that is to be replaced
    const double* costs
    double down
    int node


@cython.final
cdef class Descent:
    cdef Arena arena
    cdef Ranking ranking
    cdef Meter meter
    cdef bint allowed[2]  # by kind of parent change
    cdef bint centre_change
    cdef Queue changed     # nodes to look at
    cdef Queue postponed   # nodes that only SameLevelParentChange can improve
    cdef Follower* followers
    cdef Forest* forest
    cdef double tolerance

    def __init__(
        self, Ranking ranking not None, bint level_change, bint same_level, bint centre_change
    ):
        self.ranking, self.meter, self.arena = ranking, ranking.meter, Arena()
        self.allowed[LEVEL_CHANGE], self.allowed[SAME_LEVEL] = level_change, same_level
        self.centre_change = centre_change
        self.changed, self.postponed = self.new_queue(), self.new_queue()
        self.followers = <Follower*>self.arena.take(ranking.n, sizeof(Follower))

    cdef Queue new_queue(self) except *:
        cdef int n = self.ranking.n
        return Queue(<int*>self.arena.take(n, sizeof(int)), <char*>self.arena.take(n, 1), 0, 0, n)

    def descend(self, SearchTree tree not None):
        """Make improving moves until none is left."""
        self.forest = &tree.forest
        with nogil:
            while self.change_parents() or self.change_centre():
                pass

    cdef int change_parents(self) except -1 nogil:
        """Look at every node, and follow up what changes. Returns the number of moves."""
        cdef int v, moves = 0
        self.tolerance = ROUNDING * recount_power(self.forest)
        for v in range(self.forest.hub):
            moves += self.improve(v, False)
        while self.changed.count or self.postponed.count:
            if self.changed.count:
                moves += self.improve(pop(&self.changed), False)
            else:
                moves += self.improve(pop(&self.postponed), True)
        return moves

    cdef inline int improve(self, int v, bint keep_level) except -1 nogil:
        """Give v its best parent on another level or, if it may, on the same. 1 if it moved."""
        cdef Forest* forest = self.forest
        cdef const Node* node = forest.nodes + v
        if is_centre(forest, v):
            return 0
        cdef double saving = saving_if_cut(forest, v), price
        cdef double least[2]
        cdef const Link* best[2]
        cdef const Link* first = links_of(self.ranking, v)
        cdef const Link* link = first
        cdef int kind, level, too_deep = forest.depth - node.height
        least[LEVEL_CHANGE] = least[SAME_LEVEL] = saving - self.tolerance
        best[LEVEL_CHANGE] = best[SAME_LEVEL] = NULL
        if least[LEVEL_CHANGE] <= 0:
            return 0
        # v itself pays at least link - down, so dearer links need no look.
        while link.cost - node.down < least[LEVEL_CHANGE]:
            level = forest.nodes[link.node].level
            price = price_of_link(forest, v, link.node, link.cost)
            kind = level == node.level - 1
            if ((level < too_deep) & (price < least[kind]) & (link.node != node.parent)
                    and self.allowed[kind] and not is_within(forest, link.node, v)):
                best[kind], least[kind] = link, price
            link += 1
        spend_on_prices(self.meter, link - first)
        kind = LEVEL_CHANGE if best[LEVEL_CHANGE] != NULL else SAME_LEVEL
        if best[kind] == NULL:
            return 0
        if kind == SAME_LEVEL and not keep_level:
            push(&self.postponed, v)
            return 0
        self.reattach(Move(v, best[kind].node, least[kind] - saving), best[kind].cost)
        return 1

    cdef int reattach(self, Move chosen, double link) except -1 nogil:
        cdef Forest* forest = self.forest
        cdef int former = forest.nodes[chosen.node].parent
        cdef double before = forest.power
        move(forest, chosen.node, chosen.target, link)
        if DEBUG:
            self.check(before + chosen.change)
        self.wake(former)
        self.wake(chosen.node)
        return spend(self.meter, MOVE_WORK)

    cdef inline void wake(self, int u) noexcept nogil:
        """Queue the nodes whose cut saves more once u's power fell: u and its dearest child."""
        cdef const Node* nodes = self.forest.nodes
        cdef int child = nodes[u].first_child
        push(&self.changed, u)
        if nodes[u].down > nodes[u].up:
            while nodes[child].up < nodes[u].down:
                child = nodes[child].next_sibling
            push(&self.changed, child)

    cdef int change_centre(self) except -1 nogil:
        """Make the best CenterChange, if one improves. 1 if so."""
        cdef Forest* forest = self.forest
        cdef Move best = Move(NONE, NONE, -self.tolerance)
        cdef double before = forest.power
        cdef int centre = forest.nodes[forest.hub].first_child
        if forest.fixed_centre or not self.centre_change:
            return 0
        while centre != NONE:
            self.find_successor(centre, &best)
            centre = forest.nodes[centre].next_sibling
        if best.node == NONE:
            return 0
        self.replace_centre(best.node, best.target)
        if DEBUG:
            self.check(before + best.change)
        return 1

    cdef int find_successor(self, int centre, Move* best) except -1 nogil:
        """Price each node as the centre's replacement, until it is sure not to beat `best`."""
        cdef const Node* nodes = self.forest.nodes
        cdef const double* from_centre = costs_from(self.ranking, centre)
        cdef int v, parent, i, count = 0, partner = other_centre(self.forest, centre)
        cdef double freed = power_of(nodes + centre), change, reach, link
        for v in range(self.forest.hub):
            if nodes[v].parent == centre or v == partner:
                self.followers[count] = Follower(costs_from(self.ranking, v), nodes[v].down, v)
                freed += power_of(nodes + v) - nodes[v].down
                count += 1
        for v in range(self.forest.hub):
            if is_centre(self.forest, v):
                continue
            # All links at the centre are cut; `reach` grows into v's new power.
            parent, reach = nodes[v].parent, nodes[v].down
            if parent == centre:
                change, reach = nodes[v].up - nodes[v].down, power_of(nodes + v)
            else:
                link = from_centre[parent]  # the old centre takes v's place
                change = link - power_of(nodes + v)
                link = larger(link, power_without(nodes + parent, nodes[v].up))
                if nodes[parent].parent == centre or parent == partner:
                    change += larger(link, nodes[v].up) - nodes[parent].down
                    reach = power_of(nodes + v)
                else:
                    change += link - power_of(nodes + parent)
            change -= freed
            i = 0
            while i < count and change + reach < best.change:
                if self.followers[i].node != parent:
                    link = self.followers[i].costs[v]
                    change += larger(link, self.followers[i].down) - self.followers[i].down
                    reach = larger(reach, link)
                i += 1
            if change + reach < best.change:
                best[0] = Move(centre, v, change + reach)
            spend(self.meter, i)
        return spend_on_prices(self.meter, self.forest.hub)

    cdef void replace_centre(self, int centre, int v) noexcept nogil:
        cdef Forest* forest = self.forest
        cdef int child, parent = forest.nodes[v].parent, partner = other_centre(forest, centre)
        cut(forest, v)
        while forest.nodes[centre].first_child != NONE:
            child = forest.nodes[centre].first_child
            cut(forest, child)
            hang(forest, child, v, costs_from(self.ranking, v)[child])
        cut(forest, centre)
        if partner != NONE:
            cut(forest, partner)
        set_centres(forest, v, partner)
        parent = v if parent == centre else parent
        hang(forest, centre, parent, costs_from(self.ranking, centre)[parent])
        relevel(forest, centre)

    cdef int check(self, double predicted) except -1 nogil:
        if not fabs(self.forest.power - predicted) <= 10 * self.tolerance < INFINITY:
            raise AssertionError(f"a move gave W = {self.forest.power}, not {predicted}")
        return 0


cdef inline int other_centre(const Forest* forest, int centre) noexcept nogil:
    cdef const Node* node = forest.nodes + centre
    return node.previous_sibling if node.next_sibling == NONE else node.next_sibling
