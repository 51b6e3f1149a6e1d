"""One thread's ruin and recreate on powers that must survive failures, or are installed.

Each call does a given amount of work and returns.
"""

cimport cython
from libc.math cimport INFINITY, log, sqrt

from ...model.costs cimport NONE, Costs, Neighbour, far_cost, larger
from ...support.budget cimport WorkBudget, spend
from ...support.memory cimport Arena
from ...support.node_list cimport NodeList, empty_list, push
from ...support.rng cimport Random, random_bits, random_unit, shuffle
from ..rebuild.assignment cimport (
    LOST, Assignment, Edit, Station, afford, allocate, spare_power, undo_step
)
from ..rebuild.levels cimport find_lost, level_afresh
from ..rebuild.parameters cimport RebuildParameters
from ..rebuild.record cimport Record, empty_record, keep_and_record, save
from ..rebuild.ruin cimport holds, lower, ruin
from ..rebuild.targets cimport Targets, confine, draw_targets, next_target
from ..rebuild.trim cimport costliest_suspect, suspect
from .demands cimport Demands, Excuse, list_suspects
from .lowering cimport lower_while_safe, suspect_near
from .repair cimport Repair, join_lost, lift_raised, protect

from dataclasses import asdict

import numpy as np

cdef enum:
    SCANS_IN_A_UNIT = 26  # of work


cdef struct PowerParameters:  # mpbh/search/parameters.py holds the values, and explains each
    double graft_share, trim_hope
    int largest_graft


@cython.final
cdef class PowerSearch:
    cdef Arena arena
    cdef object arrays  # that the demands point into
    cdef RebuildParameters parameters
    cdef PowerParameters tuning
    cdef Assignment state
    cdef Demands demands
    cdef Repair repair
    cdef int* objectors  # by node: the failure that last kept it from sending less
    cdef Targets targets
    cdef Record best
    cdef readonly long long evaluations

    def __init__(self, demands, Random rng not None, parameters, tuning):
        """`demands` is a Demands, from demands.py."""
        cdef Costs links = demands.links
        cdef Assignment* state = &self.state
        cdef const double[::1] least = demands.least
        cdef const char[::1] may_fail = demands.may_fail.view(np.int8)
        cdef const int[::1] first_excuse = demands.first_excuse
        cdef const int[:, ::1] excuses = demands.excuses
        cdef int v, n = links.metric.n
        cdef Arena arena = Arena()
        self.arena, self.arrays = arena, demands
        self.parameters, self.tuning = asdict(parameters), asdict(tuning)
        allocate(state, arena, n)
        state.metric, state.depth = &links.metric, demands.depth
        state.parameters, state.rng = &self.parameters, random_bits(&rng.state)
        self.demands = Demands(
            demands.depth, demands.failure_depth, &may_fail[0], &first_excuse[0],
            <const Excuse*>&excuses[0, 0], <char*>arena.take(n, 1), empty_list(arena, n),
        )
        self.repair.raised, self.repair.queue = empty_list(arena, n), empty_list(arena, n)
        self.repair.powers = <double*>arena.take(n, sizeof(double))
        self.repair.came_from = <int*>arena.take(n, sizeof(int))
        self.repair.hops = <int*>arena.take(n, sizeof(int))
        self.objectors = <int*>arena.take(n, sizeof(int))
        self.targets = Targets(empty_list(arena, n), empty_list(arena, n), 0, 0)
        self.best = empty_record(arena, n)
        self.confine(np.arange(n, dtype=np.int32))
        for v in range(n):
            state.links[v] = <Neighbour*>links.metric.entries + links.metric.starts[v]
            state.least[v], self.repair.came_from[v], self.objectors[v] = least[v], NONE, NONE
        for v in demands.gateways:
            push(&state.centres, v)

    @property
    def work(self):
        return self.state.scans // SCANS_IN_A_UNIT

    @property
    def power(self):
        return self.state.power

    def powers(self, bint best=False):
        """Each node's, in the latest solution or in the best since `load`."""
        cdef double[::1] powers = np.empty(self.state.n)
        cdef int v
        for v in range(self.state.n):
            powers[v] = self.best.powers[v] if best else self.state.stations[v].power
        return np.asarray(powers)

    def load(self, const double[::1] powers):
        """Work on these powers from now on. If they miss the demands, `complete` must follow."""
        cdef Assignment* state = &self.state
        cdef int v
        with nogil:
            state.edits, state.nesting, state.power = 0, 1, 0
            for v in range(state.n):
                state.stations[v] = Station(
                    larger(powers[v], state.least[v]), INFINITY, LOST, NONE, LOST,
                    not state.metric.is_leaf[v], False, False,
                )
                state.power += state.stations[v].power
            level_afresh(state)
            self.best.power, self.targets.sample.size = INFINITY, 0
            keep_and_record(state, &self.best)

    def confine(self, const int[::1] nodes):
        """Start steps only at these nodes from now on."""
        confine(&self.targets, nodes)

    def complete(self, const int[::1] fewest_hops, WorkBudget budget not None):
        """Raise powers until they meet the demands. `fewest_hops` are the depths at full power."""
        cdef Assignment* state = &self.state
        cdef int[::1] order = np.argsort(np.negative(fewest_hops), kind="stable").astype(np.int32)
        cdef long long booked = state.scans
        cdef int i, v
        with nogil:
            draw_targets(state, &self.targets)
            self.repair.paths.banned, self.repair.paths.ceiling = NONE, self.targets.typical_spare
            for v in range(state.n):
                if state.stations[v].level == LOST:
                    state.stations[v].former_level = fewest_hops[v]
            for i in range(state.n):
                if state.stations[order[i]].level == LOST:
                    state.lost.size = 0
                    push(&state.lost, order[i])
                    join_lost(state, &self.repair, INFINITY)
                    booked = self.book(booked, budget)
            keep_and_record(state, &self.best)
            for i in range(state.n - 1, -1, -1):
                if self.demands.may_fail[order[i]]:
                    protect(state, &self.demands, &self.repair, order[i], INFINITY)
                    keep_and_record(state, &self.best)
                    booked = self.book(booked, budget)
            save(state, &self.best)

    def trim(self, WorkBudget budget not None):
        """Lower every node as far as the demands allow, the most expensive first."""
        cdef Assignment* state = &self.state
        cdef long long booked = state.scans
        cdef int v
        with nogil:
            state.scratch.size = 0
            for v in range(state.n):
                suspect(state, v)
            while state.scratch.size:
                v = costliest_suspect(state)
                lower_while_safe(state, &self.demands, v, self.objectors + v)
                keep_and_record(state, &self.best)
                booked = self.book(booked, budget)

    cdef long long book(self, long long booked, WorkBudget budget) except -1 nogil:
        spend(budget, self.state.scans - booked)
        return self.state.scans

    def anneal(self, long long work, double temperature, const double[::1] donor=None):
        """Take steps. The temperature is a share of the spare power of the node where one starts.

        Some steps copy a part of the `donor`'s powers.
        """
        cdef Assignment* state = &self.state
        cdef long long stop = state.scans + work * SCANS_IN_A_UNIT
        cdef const double* given = NULL
        if donor is not None:
            given = &donor[0]
        with nogil:
            while state.scans < stop:
                self.step(next_target(state, &self.targets), temperature, given)
                state.scans += SCANS_IN_A_UNIT
                self.evaluations += 1

    cdef void step(self, int v, double temperature, const double* donor) noexcept nogil:
        cdef Assignment* state = &self.state
        cdef double before = state.power, spare = spare_power(state, v)
        if not spare > 0:
            return
        cdef double scale = sqrt(spare * self.targets.typical_spare)
        cdef double limit = before - temperature * scale * log(1 - random_unit(&state.rng))
        self.repair.paths.banned, self.repair.paths.ceiling = v, state.stations[v].power
        if donor != NULL and random_unit(&state.rng) < self.tuning.graft_share:
            if not donor[v] < state.stations[v].power:
                return
            self.graft(v, donor)
        else:
            ruin(state, v)
        if self.repaired(limit + self.parameters.hope * self.saving()):
            self.trim_changes(limit)
            if state.power <= limit:
                keep_and_record(state, &self.best)
                return
        undo_step(state, before)

    cdef double saving(self) noexcept nogil:
        cdef const Edit* edit
        cdef double saving = 0
        cdef int i
        for i in range(self.state.edits):
            edit = self.state.journal + i
            saving += larger(edit.power - self.state.stations[edit.node].power, 0)
        return saving

    cdef void graft(self, int v, const double* donor) noexcept nogil:
        """Copy the donor's powers to a group of linked nodes round v in which they differ."""
        cdef Assignment* state = &self.state
        cdef NodeList* group = &self.repair.queue
        cdef const Neighbour* link
        cdef double power, share = random_unit(&state.rng)
        cdef int i = 0, u, size = 3 + <int>(share * share * self.tuning.largest_graft)
        group.size = 0
        push(group, v)
        while i < group.size < size:
            u = group.items[i]
            link = state.links[u]
            while link.cost <= larger(state.stations[u].power, donor[u]):
                v = link.node
                power = state.stations[v].power
                if donor[v] != power and far_cost(state.metric, link) <= larger(power, donor[v]):
                    if not holds(group, v):
                        push(group, v)
                link += 1
            state.scans += link - state.links[u]
            i += 1
        for i in range(group.size):
            afford(state, group.items[i], donor[group.items[i]])
        lift_raised(state, group)
        for i in range(group.size):
            lower(state, group.items[i], donor[group.items[i]])

    cdef bint repaired(self, double limit) noexcept nogil:
        """Meet the demands again. The failure that last needed the ruined node comes first."""
        cdef Assignment* state = &self.state
        cdef Demands* demands = &self.demands
        cdef int i, objector = self.objectors[self.repair.paths.banned]
        find_lost(state, state.n)
        if not join_lost(state, &self.repair, limit):
            return False
        if objector != NONE and not protect(state, demands, &self.repair, objector, limit):
            return False
        list_suspects(state, demands, 0)
        shuffle(&state.rng, demands.suspects.items, demands.suspects.size)
        for i in range(demands.suspects.size):
            if demands.suspects.items[i] != objector:
                if not protect(state, demands, &self.repair, demands.suspects.items[i], limit):
                    return False
        return True

    cdef void trim_changes(self, double limit) noexcept nogil:
        """A node whose spare power is far too little to bring W within the limit is left alone."""
        cdef Assignment* state = &self.state
        cdef const Edit* edit
        cdef int i, v
        state.scratch.size = 0
        for i in range(state.edits):
            edit = state.journal + i
            if state.stations[edit.node].power != edit.power:
                suspect(state, edit.node)
            if state.stations[edit.node].power > edit.power:
                suspect_near(state, edit.node)
        while state.scratch.size:
            v = costliest_suspect(state)
            if state.power - limit <= self.tuning.trim_hope * spare_power(state, v):
                lower_while_safe(state, &self.demands, v, self.objectors + v)
