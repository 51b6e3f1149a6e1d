"""The best tree with two centres and only leaves besides: the exact answer for D = 3.

Branch and bound over pairs of groups of centres. A node that is nearer to all of one group than
to any of the other is settled: its cost is booked to each centre of that group, and smaller groups
never look at it again.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport qsort

from ..model.costs cimport Costs, Metric, cost, larger, smaller
from ..support.budget cimport WorkBudget, spend
from ..support.memory cimport Arena

import numpy as np

cdef enum:
    FEW_PAIRS = 24


cdef struct Centre:
    int node, slot
    double settled  # the total cost of the nodes settled on its side
    double costliest    # the cost of the costliest of them
    int furthest    # and which that is
    bint promising


cdef struct Group:
    Centre* centres  # by rising slot
    int count
    int start, stop  # the slots that it was drawn from


cdef struct Mover:
    double near, far  # its costs to the minor and to the major centre


cdef int costliest_first(const void* a, const void* b) noexcept nogil:
    return ((<Mover*>a).near < (<Mover*>b).near) - ((<Mover*>a).near > (<Mover*>b).near)


cdef Group half_of(Group group, int upper, Centre* room) noexcept nogil:
    cdef int middle = (group.start + group.stop) // 2, i
    cdef Group half = Group(
        room, 0, middle if upper else group.start, group.stop if upper else middle
    )
    for i in range(group.count):
        if half.start <= group.centres[i].slot < half.stop:
            room[half.count] = group.centres[i]
            half.count += 1
    return half


cdef void keep_promising(Group* group) noexcept nogil:
    cdef int kept = 0, i
    for i in range(group.count):
        if group.centres[i].promising:
            group.centres[kept] = group.centres[i]
            group.centres[kept].promising = False
            kept += 1
    group.count = kept


cdef inline (double, double) cost_range(
    const Metric* metric, int v, Group group, double* row
) noexcept nogil:
    cdef double low = INFINITY, high = 0
    cdef int i
    for i in range(group.count):
        row[i] = cost(metric, v, group.centres[i].node)
        low, high = smaller(low, row[i]), larger(high, row[i])
    return low, high


cdef inline void settle(int v, Group group, const double* row) noexcept nogil:
    cdef int i
    for i in range(group.count):
        group.centres[i].settled += row[i]
        if row[i] > group.centres[i].costliest:
            group.centres[i].costliest, group.centres[i].furthest = row[i], v


@cython.final
cdef class DoubleStar:
    """Seeks a W below `power`. A node joins `minor` if that is cheaper and within `minor_power`."""

    cdef readonly double power, minor_power
    cdef readonly int major, minor
    cdef Costs costs
    cdef Metric metric
    cdef WorkBudget budget
    cdef Arena arena
    cdef int* nodes  # the unsettled ones come first, at every depth of the recursion
    cdef double* rows
    cdef Mover* movers

    def __init__(self, Costs costs not None, double power):
        self.costs, self.metric, self.power = costs, costs.metric, power
        self.arena = Arena()
        self.nodes = <int*>self.arena.take(self.metric.n, sizeof(int))
        self.rows = <double*>self.arena.take(self.metric.n, sizeof(double))
        self.movers = <Mover*>self.arena.take(self.metric.n, sizeof(Mover))
        for v in range(self.metric.n):
            self.nodes[v] = v

    def search(self, const int[::1] centres, WorkBudget budget not None):
        """Try all pairs of `centres`. It is quick if halving the list yields compact groups."""
        cdef int count = centres.shape[0], i
        cdef Arena arena = Arena()
        cdef Centre* room = <Centre*>arena.take(4 * count + 128, sizeof(Centre))
        self.budget = budget
        with nogil:
            for i in range(count):
                room[i] = Centre(centres[i], i, 0, 0, centres[i], False)
            self.within(Group(room, count, 0, count), room + count)

    def parents(self):
        nodes = np.arange(self.metric.n, dtype=np.int32)
        near = self.costs.between(nodes, np.full_like(nodes, self.minor))
        far = self.costs.between(nodes, np.full_like(nodes, self.major))
        parent = np.where((near < far) & (near <= self.minor_power), self.minor, self.major)
        parent[self.minor], parent[self.major] = self.major, -1
        return parent.astype(np.int32)

    cdef int within(self, Group group, Centre* room) except -1 nogil:
        cdef double least = 0
        cdef int v, upper
        cdef Group half
        if group.count < 2:
            return 0
        for v in range(self.metric.n):
            least += cost_range(&self.metric, v, group, self.rows)[0]
            spend(self.budget, group.count)
            if least >= self.power:
                return 0
        half = half_of(group, 0, room)
        self.across(half, half_of(group, 1, room + half.count), self.metric.n, room + group.count)
        for upper in range(2):
            half = half_of(group, upper, room)
            self.within(half, room + half.count)
        return 0

    cdef int across(self, Group a, Group b, int unsettled, Centre* room) except -1 nogil:
        cdef double low_a, high_a, low_b, high_b, rest = 0
        cdef int kept = 0, i, j, v
        cdef Group half_a, half_b
        if a.count == 0 or b.count == 0:
            return 0
        for i in range(unsettled):
            v = self.nodes[i]
            low_a, high_a = cost_range(&self.metric, v, a, self.rows)
            low_b, high_b = cost_range(&self.metric, v, b, self.rows + a.count)
            if high_a <= low_b:
                settle(v, a, self.rows)
            elif high_b <= low_a:
                settle(v, b, self.rows + a.count)
            else:
                rest += smaller(low_a, low_b)
                self.nodes[i], self.nodes[kept] = self.nodes[kept], v
                kept += 1
            spend(self.budget, a.count + b.count)
        for i in range(a.count):
            for j in range(b.count):
                if a.centres[i].promising and b.centres[j].promising:
                    continue
                if self.may_win(a.centres + i, b.centres + j, rest):
                    a.centres[i].promising = b.centres[j].promising = True
            spend(self.budget, b.count)
        keep_promising(&a)
        keep_promising(&b)
        if <double>a.count * b.count <= FEW_PAIRS:
            for i in range(a.count):
                for j in range(b.count):
                    if self.may_win(a.centres + i, b.centres + j, rest):
                        self.try_pair(a.centres + i, b.centres + j, kept)
            return 0
        for i in range(4):
            half_a = half_of(a, i // 2, room)
            half_b = half_of(b, i % 2, room + half_a.count)
            self.across(half_a, half_b, kept, half_b.centres + half_b.count)
        return 0

    cdef inline bint may_win(self, const Centre* a, const Centre* b, double rest) noexcept nogil:
        """Each centre reaches its furthest settled node, or leaves it to the other at a price."""
        cdef double left = self.power - (a.settled + b.settled + rest), link
        if not left > larger(a.costliest, b.costliest):
            return False
        link = cost(&self.metric, a.node, b.node)
        return left > 2 * link and (
            left > larger(link, a.costliest) + larger(link, b.costliest)
            or left > link + 2 * cost(&self.metric, a.furthest, b.node) - a.costliest
            or left > link + 2 * cost(&self.metric, b.furthest, a.node) - b.costliest
        )

    cdef int try_pair(self, const Centre* a, const Centre* b, int unsettled) except -1 nogil:
        cdef double rest = 0
        cdef int i, v
        for i in range(unsettled):
            v = self.nodes[i]
            rest += smaller(cost(&self.metric, a.node, v), cost(&self.metric, b.node, v))
        if not self.may_win(a, b, rest):
            return spend(self.budget, 2 * unsettled)
        self.shrink_minor(a.node, b.node)
        self.shrink_minor(b.node, a.node)
        return spend(self.budget, 10 * self.metric.n)

    cdef void shrink_minor(self, int major, int minor) noexcept nogil:
        """Start with every node at its nearer centre; hand over the minor's, furthest first."""
        cdef double link = cost(&self.metric, major, minor), near, far
        cdef double leaves = 0, major_power = link, minor_power
        cdef int count = 0, v, i
        for v in range(self.metric.n):
            near, far = cost(&self.metric, minor, v), cost(&self.metric, major, v)
            leaves += smaller(near, far)
            if far <= near:
                major_power = larger(major_power, far)
            elif near > link:
                self.movers[count] = Mover(near, far)
                count += 1
        qsort(self.movers, count, sizeof(Mover), costliest_first)
        for i in range(count + 1):
            minor_power = self.movers[i].near if i < count else link
            if leaves + major_power + minor_power < self.power:
                self.power = leaves + major_power + minor_power
                self.major, self.minor, self.minor_power = major, minor, minor_power
            if i < count:
                leaves += self.movers[i].far - self.movers[i].near
                major_power = larger(major_power, self.movers[i].far)
