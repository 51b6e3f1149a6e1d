"""Dual ascent for the Steiner arborescence problem, after R. T. Wong.

Every arborescence enters each set of nodes that holds a terminal but not the root. Taking the same
amount off all arcs into such a set therefore adds that amount to a lower bound. A terminal's set
is what reaches it for free. The smallest set goes first, and one turn of Dijkstra's search takes
many such steps at once.
"""

cimport cython
from libc.math cimport INFINITY

from ..model.costs cimport larger, smaller
from ..support.budget cimport WorkBudget, spend
from ..support.heap cimport Entry, pop, push
from ..support.memory cimport Arena
from .digraph cimport Digraph

import numpy as np

cdef enum:
    DONE = 0


cdef struct Mark:
    double distance  # to the terminal, in reduced costs
    int turn         # the other fields hold only in this turn
    bint inside


@cython.final
cdef class DualAscent:
    """An arborescence costs at least `bound` plus its reduced costs, wherever the climb ends."""

    cdef readonly double bound
    cdef readonly list cuts  # with `keep_cuts`: the arcs into each set that added to the bound
    cdef Digraph graph
    cdef Arena arena
    cdef double* reduced
    cdef char* active  # by node: a terminal that still needs turns
    cdef char* rooted  # by node: the root reaches it for free
    cdef Mark* marks
    cdef int turn
    cdef int* members  # the set of this turn
    cdef int* ready    # nodes that join it without a further step
    cdef Entry* heap   # nodes with an arc into it

    def __init__(self, Digraph graph not None, const double[::1] costs, bint keep_cuts=False):
        cdef int arc
        self.cuts = [] if keep_cuts else None
        self.graph, self.arena = graph, Arena()
        self.reduced = <double*>self.arena.take(graph.arc_count, sizeof(double))
        self.active = <char*>self.arena.take(graph.node_count, sizeof(char))
        self.rooted = <char*>self.arena.take(graph.node_count, sizeof(char))
        self.marks = <Mark*>self.arena.take(graph.node_count, sizeof(Mark))
        self.members = <int*>self.arena.take(graph.node_count, sizeof(int))
        self.ready = <int*>self.arena.take(graph.node_count, sizeof(int))
        self.heap = <Entry*>self.arena.take(graph.arc_count + 1, sizeof(Entry))
        for arc in range(graph.arc_count):
            self.reduced[arc] = costs[graph.given[arc]]
        self.spread_from(0)

    def reduced_costs(self):
        cdef double[::1] result = np.empty(self.graph.arc_count)
        cdef int arc
        for arc in range(self.graph.arc_count):
            result[self.graph.given[arc]] = self.reduced[arc]
        return np.asarray(result)

    def climb(self, const int[::1] terminals, double growth, WorkBudget budget not None):
        """Raise `bound`, to inf if a terminal is cut off. A turn lets a set grow by `growth`.

        In the second half of the budget sets grow ever faster, so that the climb still ends.
        """
        cdef Entry* waiting = <Entry*>self.arena.take(terminals.shape[0] + 1, sizeof(Entry))
        cdef int count = 0, i, terminal, size
        cdef double rival, haste
        with nogil:
            for i in range(terminals.shape[0]):
                self.active[terminals[i]] = True
                push(waiting, &count, 0, terminals[i])
            while count and self.bound < INFINITY:
                terminal = pop(waiting, &count).node
                rival = waiting[0].distance if count else INFINITY
                haste = larger(2 * budget.spent / budget.limit - 1, 0)
                size = self.grow(terminal, (growth + 30 * haste * haste) * rival, budget)
                if size == DONE:
                    self.active[terminal] = False
                else:
                    push(waiting, &count, size, terminal)

    cdef int grow(self, int terminal, double most, WorkBudget budget) except -1 nogil:
        """Widen the terminal's set until it has more than `most` nodes. Returns its size."""
        cdef const int* first_in = self.graph.first_in
        cdef const int* tail = self.graph.tail
        cdef int turn = self.turn + 1, size = 0, ready = 1, pending = 0, scanned = 0, v, arc
        cdef bint ordered = False  # the heap is only a list until its first node is wanted
        cdef double radius = 0, further
        cdef Mark* mark
        self.turn = turn
        self.marks[terminal] = Mark(0, turn, False)
        self.ready[0] = terminal
        while ready or size <= most:
            if ready:
                ready -= 1
                v = self.ready[ready]
            else:
                if not ordered:
                    pending, ordered = self.order_heap(pending), True
                while pending and self.marks[self.heap[0].node].inside:
                    pop(self.heap, &pending)
                if not pending:
                    self.bound = INFINITY
                    return DONE
                radius = self.heap[0].distance
                v = pop(self.heap, &pending).node
            if self.rooted[v] or (self.active[v] and v != terminal):  # its turns serve both
                most = -1
                break
            self.marks[v].inside = True
            self.members[size] = v
            size += 1
            scanned += first_in[v + 1] - first_in[v]
            for arc in range(first_in[v], first_in[v + 1]):
                mark = self.marks + tail[arc]
                further = radius + self.reduced[arc]
                if mark.turn != turn:
                    mark[0] = Mark(further, turn, False)
                elif further < mark.distance:
                    mark.distance = further
                else:
                    continue
                if further == radius:
                    self.ready[ready] = tail[arc]
                    ready += 1
                elif ordered:
                    push(self.heap, &pending, further, tail[arc])
                else:
                    self.heap[pending] = Entry(further, tail[arc])
                    pending += 1
        if radius > 0:
            self.charge(size, radius)
            if self.cuts is not None:
                with gil:
                    self.keep_cuts(size, radius, budget)
        if most < 0 and self.rooted[v]:
            self.spread_from(v)
        spend(budget, 4 * scanned + 50)
        return DONE if most < 0 else size

    cdef void spread_from(self, int v) noexcept nogil:
        cdef int ready = 1, place, arc
        self.rooted[v], self.ready[0] = True, v
        while ready:
            ready -= 1
            v = self.ready[ready]
            for place in range(self.graph.first_out[v], self.graph.first_out[v + 1]):
                arc = self.graph.outgoing[place]
                if self.reduced[arc] == 0 and not self.rooted[self.graph.head[arc]]:
                    self.rooted[self.graph.head[arc]] = True
                    self.ready[ready] = self.graph.head[arc]
                    ready += 1

    cdef int order_heap(self, int listed) noexcept nogil:
        cdef int pending = 0, i
        for i in range(listed):
            if not self.marks[self.heap[i].node].inside:
                push(self.heap, &pending, self.heap[i].distance, self.heap[i].node)
        return pending

    cdef keep_cuts(self, int size, double radius, WorkBudget budget):
        cdef int[::1] cut = np.empty(self.graph.arc_count, np.int32)
        cdef int count, i, j, v, arc
        cdef double edge
        for i in range(size):
            edge = self.marks[self.members[i]].distance
            if edge == (self.marks[self.members[i + 1]].distance if i + 1 < size else radius):
                continue
            count = 0
            for j in range(i + 1):
                v = self.members[j]
                for arc in range(self.graph.first_in[v], self.graph.first_in[v + 1]):
                    if self.marks[self.graph.tail[arc]].distance > edge:
                        cut[count] = self.graph.given[arc]
                        count += 1
            self.cuts.append(np.array(cut[:count]))
            spend(budget, 500 + 3 * i)

    cdef void charge(self, int size, double radius) noexcept nogil:
        """Take from each arc the steps that were made while it led into the set."""
        cdef int i, v, arc
        cdef double inner, outer
        self.bound += radius
        for i in range(size):
            v = self.members[i]
            inner = self.marks[v].distance
            for arc in range(self.graph.first_in[v], self.graph.first_in[v + 1]):
                outer = smaller(self.marks[self.graph.tail[arc]].distance, radius)
                if inner + self.reduced[arc] <= outer:
                    self.reduced[arc] = 0
                elif outer > inner:
                    self.reduced[arc] = larger(self.reduced[arc] - (outer - inner), 0)
