cimport cython
from libc.string cimport memset

from .costs cimport larger
from .memory cimport Arena
from .ranking cimport Ranking, book_prices, book_work, costs_from
from .tree cimport (
    NONE, Forest, Node, cut, hang, is_centre, power_of, power_without, relevel, set_centres,
)

cdef enum:
    BOUNDING_FOLLOWERS = 16


@cython.final
cdef class CentreChange:
    def __init__(self, Ranking ranking not None):
        self.ranking, self.arena = ranking, Arena()
        self.followers = <int*>self.arena.take(ranking.n, sizeof(int))
        self.paid = <double*>self.arena.take(ranking.n, sizeof(double))
        self.reach = <double*>self.arena.take(ranking.n, sizeof(double))

    cdef int find(self, const Forest* forest, Succession* best) except -1 nogil:
        cdef const Node* nodes = forest.nodes
        cdef int v, centre = nodes[forest.hub].first_child
        cdef double freed, change
        while centre != NONE:
            freed = self.list_followers(forest, centre)
            self.bound_prices(forest)
            for v in range(forest.hub):
                # Cutting v frees at most its own power, and its link at the parent's end.
                change = self.paid[v] + self.reach[v] - power_of(nodes + v) - nodes[v].up - freed
                if change < best.change and not is_centre(forest, v):
                    change = self.price(forest, centre, v) - freed
                    if change < best.change:
                        best[0] = Succession(centre, v, change)
                    book_work(self.ranking, self.count)
            book_prices(self.ranking, forest.hub)
            centre = nodes[centre].next_sibling
        return 0

    cdef double list_followers(self, const Forest* forest, int centre) noexcept nogil:
        """Returns what W loses when all links at the centre are cut."""
        cdef const Node* nodes = forest.nodes
        cdef int i, child = nodes[centre].first_child
        cdef double freed = power_of(nodes + centre)
        self.followers[0] = other_centre(forest, centre)
        self.count = forest.two_centres
        while child != NONE:
            self.followers[self.count] = child
            self.count += 1
            child = nodes[child].next_sibling
        for i in range(self.count):
            freed += power_of(nodes + self.followers[i]) - nodes[self.followers[i]].down
        return freed

    cdef void bound_prices(self, const Forest* forest) noexcept nogil:
        """For all successors at once, which the compiler turns into vector code."""
        cdef double* paid = self.paid
        cdef double* reach = self.reach
        cdef const double* costs
        cdef double down
        cdef int i, v
        memset(paid, 0, forest.hub * sizeof(double))
        memset(reach, 0, forest.hub * sizeof(double))
        for i in range(min(self.count, BOUNDING_FOLLOWERS)):
            costs = costs_from(self.ranking, self.followers[i])
            down = forest.nodes[self.followers[i]].down
            for v in range(forest.hub):
                paid[v] += larger(costs[v], down) - down
                reach[v] = larger(reach[v], costs[v])

    cdef double price(self, const Forest* forest, int centre, int v) noexcept nogil:
        """What W gains when v succeeds a centre whose links are already cut."""
        cdef const Node* nodes = forest.nodes
        cdef const double* costs = costs_from(self.ranking, v)
        cdef int i, u, parent = nodes[v].parent
        cdef double price, link, reach = nodes[v].down  # grows into v's new power
        if parent == centre:  # the two swap places
            price, reach = nodes[v].up - nodes[v].down, power_of(nodes + v)
        else:
            link = costs_from(self.ranking, centre)[parent]
            price = link - power_of(nodes + v)
            if nodes[parent].parent == centre or parent == other_centre(forest, centre):
                # The parent is a follower, so its link to v stays.
                price += larger(link, nodes[parent].down) - nodes[parent].down
                reach = power_of(nodes + v)
            else:
                price += larger(link, power_without(nodes + parent, nodes[v].up))
                price -= power_of(nodes + parent)
        for i in range(self.count):
            u = self.followers[i]
            if u != parent:
                price += larger(costs[u], nodes[u].down) - nodes[u].down
                reach = larger(reach, costs[u])
        return price + reach

    cdef void apply(self, Forest* forest, Succession chosen) noexcept nogil:
        cdef int child, centre = chosen.centre, v = chosen.successor
        cdef int parent = forest.nodes[v].parent, partner = other_centre(forest, centre)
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


cdef inline int other_centre(const Forest* forest, int centre) noexcept nogil:
    cdef const Node* node = forest.nodes + centre
    return node.previous_sibling if node.next_sibling == NONE else node.next_sibling
