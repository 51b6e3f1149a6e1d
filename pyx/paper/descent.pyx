"""Variable neighbourhood descent over LevelChange, SameLevelParentChange and CenterChange.

Nodes whose surroundings changed wait in a queue. Once it is empty every node is looked at
again, so the descent ends only in a local optimum of the whole neighbourhoods.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ..model.costs cimport NONE, Neighbour, even
from ..search.tree.prices cimport (
    power_if_loose, price_floor, price_of_link, saving_if_cut, uplink_of
)
from ..search.tree.rules cimport may_be_parent, too_deep_for
from ..search.tree.search_tree cimport (
    Forest, Node, SearchTree, is_centre, is_within, move, recount_power
)
from ..support.memory cimport DEBUG, Arena
from .centre_change cimport CentreChange, Succession
from .sorted_neighbours cimport SortedNeighbours, book_prices, book_work, links_of

cdef enum:
    LEVEL_CHANGE = 0
    SAME_LEVEL = 1
    MOVE_WORK = 50

# A saving below this share of W may be rounding, and following it could go round in circles.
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


@cython.final
cdef class Descent:
    cdef Arena arena
    cdef SortedNeighbours neighbours
    cdef bint allowed[2]  # by kind of parent change
    cdef bint centre_change
    cdef Queue changed     # nodes to look at
    cdef Queue postponed   # nodes that only SameLevelParentChange can improve
    cdef CentreChange centres
    cdef Forest* forest
    cdef double tolerance

    def __init__(
        self, SortedNeighbours neighbours not None, bint level_change, bint same_level,
        bint centre_change
    ):
        self.neighbours, self.arena = neighbours, Arena()
        self.allowed[LEVEL_CHANGE], self.allowed[SAME_LEVEL] = level_change, same_level
        self.centre_change = centre_change
        self.changed, self.postponed = self.new_queue(), self.new_queue()
        self.centres = CentreChange(neighbours)

    cdef Queue new_queue(self) except *:
        cdef int n = self.neighbours.n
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
        for v in range(self.forest.n):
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
        cdef const Neighbour* best[2]
        cdef const Neighbour* first = links_of(self.neighbours, v)
        cdef const Neighbour* link = first
        cdef int kind, too_deep = too_deep_for(forest, v)
        least[LEVEL_CHANGE] = least[SAME_LEVEL] = saving - self.tolerance
        best[LEVEL_CHANGE] = best[SAME_LEVEL] = NULL
        if least[LEVEL_CHANGE] <= 0:
            return 0
        while price_floor(node, link.cost) < least[LEVEL_CHANGE]:
            if may_be_parent(forest.nodes + link.node, too_deep) and link.node != node.parent:
                price = price_of_link(forest, v, link.node, even(link.cost))
                kind = forest.nodes[link.node].level == node.level - 1
                if (price < least[kind] and self.allowed[kind]
                        and not is_within(forest, link.node, v)):
                    best[kind], least[kind] = link, price
            link += 1
        book_prices(self.neighbours, link - first)
        kind = LEVEL_CHANGE if best[LEVEL_CHANGE] != NULL else SAME_LEVEL
        if best[kind] == NULL:
            return 0
        if kind == SAME_LEVEL and not keep_level:
            push(&self.postponed, v)
            return 0
        self.reattach(v, best[kind], least[kind] - saving)
        return 1

    cdef int reattach(self, int v, const Neighbour* link, double change) except -1 nogil:
        cdef Forest* forest = self.forest
        cdef int former = forest.nodes[v].parent
        cdef double before = forest.power
        move(forest, v, link.node, even(link.cost))
        if DEBUG:
            self.check(before + change)
        self.wake(former)
        self.wake(v)
        return book_work(self.neighbours, MOVE_WORK)

    cdef inline void wake(self, int u) noexcept nogil:
        """Queue the nodes whose cut saves more once u's power fell: u and its costliest child."""
        cdef const Node* nodes = self.forest.nodes
        cdef int child = nodes[u].first_child
        push(&self.changed, u)
        if power_if_loose(nodes + u) > uplink_of(nodes + u):
            while uplink_of(nodes + child) < power_if_loose(nodes + u):
                child = nodes[child].next_sibling
            push(&self.changed, child)

    cdef int change_centre(self) except -1 nogil:
        """Make the best CenterChange, if one improves. 1 if so."""
        cdef Succession best = Succession(NONE, NONE, -self.tolerance)
        cdef double before = self.forest.power
        if self.forest.fixed_centre or not self.centre_change:
            return 0
        self.centres.find(self.forest, &best)
        if best.centre == NONE:
            return 0
        self.centres.apply(self.forest, best)
        if DEBUG:
            self.check(before + best.change)
        return 1

    cdef int check(self, double predicted) except -1 nogil:
        if not fabs(self.forest.power - predicted) <= 10 * self.tolerance < INFINITY:
            raise AssertionError(f"a move gave W = {self.forest.power}, not {predicted}")
        return 0
