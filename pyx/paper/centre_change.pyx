cimport cython
from libc.string cimport memset

from ..model.costs cimport NONE, even, larger
from ..search.tree.prices cimport power_if_loose, power_without, price_of_uplink, uplink_of
from ..search.tree.rules cimport may_relay
from ..search.tree.search_tree cimport (
    Forest, Node, cut, hang, is_centre, other_centre, power_of, relevel, set_centres
)
from ..support.memory cimport Arena
from .sorted_neighbours cimport SortedNeighbours, book_prices, book_work, costs_from

cdef enum:
    BOUNDING_FOLLOWERS = 16


@cython.final
cdef class CentreChange:
    def __init__(self, SortedNeighbours neighbours not None):
        self.neighbours, self.arena = neighbours, Arena()
        self.followers = <int*>self.arena.take(neighbours.n, sizeof(int))
        self.paid = <double*>self.arena.take(neighbours.n, sizeof(double))
        self.costliest = <double*>self.arena.take(neighbours.n, sizeof(double))

    cdef int find(self, const Forest* forest, Succession* best) except -1 nogil:
        cdef const Node* nodes = forest.nodes
        cdef int v, centre = nodes[forest.hub].first_child
        cdef double freed, change
        while centre != NONE:
            freed = self.list_followers(forest, centre)
            self.bound_prices(forest)
            for v in range(forest.n):
                # Cutting v frees at most its own power, and its link at the parent's end.
                change = (self.paid[v] + self.costliest[v] - power_of(nodes + v)
                          - uplink_of(nodes + v) - freed)
                if change < best.change and may_relay(nodes + v) and not is_centre(forest, v):
                    change = self.price(forest, centre, v) - freed
                    if change < best.change:
                        best[0] = Succession(centre, v, change)
                    book_work(self.neighbours, self.count)
            book_prices(self.neighbours, forest.n)
            centre = nodes[centre].next_sibling
        return 0

    cdef double list_followers(self, const Forest* forest, int centre) noexcept nogil:
        """Returns the saving from cutting all links at the centre."""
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
            freed += power_of(nodes + self.followers[i]) - power_if_loose(nodes + self.followers[i])
        return freed

    cdef void bound_prices(self, const Forest* forest) noexcept nogil:
        """For all successors at once, which the compiler turns into vector code."""
        cdef double* paid = self.paid
        cdef double* costliest = self.costliest
        cdef const double* costs
        cdef double down
        cdef int i, v
        memset(paid, 0, forest.n * sizeof(double))
        memset(costliest, 0, forest.n * sizeof(double))
        for i in range(min(self.count, BOUNDING_FOLLOWERS)):
            costs = costs_from(self.neighbours, self.followers[i])
            down = power_if_loose(forest.nodes + self.followers[i])
            for v in range(forest.n):
                paid[v] += larger(costs[v], down) - down
                costliest[v] = larger(costliest[v], costs[v])

    cdef double price(self, const Forest* forest, int centre, int v) noexcept nogil:
        """The price of v succeeding a centre whose links are already cut."""
        cdef const Node* nodes = forest.nodes
        cdef const double* costs = costs_from(self.neighbours, v)
        cdef int i, u, parent = nodes[v].parent
        cdef double price, link, costliest = power_if_loose(nodes + v)  # grows into v's new power
        if parent == centre:  # the two swap places
            price = uplink_of(nodes + v) - power_if_loose(nodes + v)
            costliest = power_of(nodes + v)
        else:
            link = costs_from(self.neighbours, centre)[parent]
            price = link - power_of(nodes + v)
            if nodes[parent].parent == centre or parent == other_centre(forest, centre):
                # The parent is a follower, so its link to v stays.
                price += price_of_uplink(nodes + parent, link)
                costliest = power_of(nodes + v)
            else:
                price += larger(link, power_without(nodes + parent, uplink_of(nodes + v)))
                price -= power_of(nodes + parent)
        for i in range(self.count):
            u = self.followers[i]
            if u != parent:
                price += price_of_uplink(nodes + u, costs[u])
                costliest = larger(costliest, costs[u])
        return price + costliest

    cdef void apply(self, Forest* forest, Succession chosen) noexcept nogil:
        cdef int child, centre = chosen.centre, v = chosen.successor
        cdef int parent = forest.nodes[v].parent, partner = other_centre(forest, centre)
        cut(forest, v)
        while forest.nodes[centre].first_child != NONE:
            child = forest.nodes[centre].first_child
            cut(forest, child)
            hang(forest, child, v, even(costs_from(self.neighbours, v)[child]))
        cut(forest, centre)
        if partner != NONE:
            cut(forest, partner)
        set_centres(forest, v, partner)
        parent = v if parent == centre else parent
        hang(forest, centre, parent, even(costs_from(self.neighbours, centre)[parent]))
        relevel(forest, centre)
