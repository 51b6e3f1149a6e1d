"""One thread's ruin and recreate. Every call does a given amount of work and returns."""

cimport cython
from libc.math cimport INFINITY, log

from ...model.costs cimport NONE, Costs, Link, Neighbour, even, larger, link_between
from ...model.link_lists cimport LinkLists
from ...support.memory cimport Arena
from ...support.node_list cimport empty_list, push
from ...support.rng cimport Random, random_below, random_bits, random_unit
from ..tree.search_tree cimport SearchTree
from .assignment cimport Assignment, afford, allocate, set_power, spare_power, touch, undo_step
from .levels cimport find_lost, level_afresh
from .parameters cimport RebuildParameters
from .paths cimport WIDEST_BEAM, PathSearch, recreate
from .recentre cimport MOST_LANDMARKS, Arrival, Survey, choose_centres
from .record cimport Record, empty_record, keep_and_record, save
from .ruin cimport lower, release, ruin
from .targets cimport Targets, confine, draw_targets, next_target
from .transfer cimport list_links, read_powers, write_tree
from .trim cimport LARGEST_SHIFT, trim

from dataclasses import asdict

import numpy as np

cdef enum:
    SCANS_IN_A_UNIT = 32  # of work


@cython.final
cdef class Rebuilder:
    cdef Arena arena
    cdef LinkLists candidates
    cdef Neighbour* room_for_links
    cdef RebuildParameters parameters
    cdef Assignment state
    cdef PathSearch search
    cdef Survey survey
    cdef Costs costs
    cdef bint free_centres, two_centres
    cdef Targets targets
    cdef Record best
    cdef double[::1] loaded      # by node: its power after `load`
    cdef long long recentre_due  # in scans
    cdef readonly long long evaluations

    def __init__(self, LinkLists candidates not None, Random rng not None, parameters):
        """`parameters` is a RebuildParameters, from parameters.py."""
        cdef Py_ssize_t n = candidates.n
        cdef Assignment* state = &self.state
        cdef Arena arena = Arena()
        self.arena, self.candidates, self.parameters = arena, candidates, asdict(parameters)
        assert self.parameters.beam <= WIDEST_BEAM and self.parameters.tilt <= 1
        assert self.parameters.largest_shift <= LARGEST_SHIFT
        assert self.parameters.landmarks <= MOST_LANDMARKS
        self.room_for_links = <Neighbour*>arena.take(len(candidates) + 3 * n, sizeof(Neighbour))
        self.targets = Targets(empty_list(arena, n), empty_list(arena, n), 0, 0)
        self.best, self.loaded = empty_record(arena, n), np.empty(n)
        self.survey.arrivals = <Arrival*>arena.take(n * self.parameters.landmarks, sizeof(Arrival))
        self.survey.latest = <Arrival*>arena.take(n, sizeof(Arrival))
        state.parameters, state.rng = &self.parameters, random_bits(&rng.state)
        allocate(state, arena, n)

    @property
    def work(self):
        return self.state.scans // SCANS_IN_A_UNIT

    @property
    def power(self):
        return self.state.power

    def load(self, SearchTree tree not None):
        """Work on a copy of this tree from now on."""
        cdef Assignment* state = &self.state
        cdef int v
        cdef long long survey_scans = len(self.candidates) * tree.forest.depth
        self.costs, self.two_centres = tree.costs, tree.forest.two_centres
        state.depth, state.metric = tree.forest.depth, &self.costs.metric
        self.free_centres = (
            not tree.forest.fixed_centre and self.parameters.recentre_share > 0
            and survey_scans < self.parameters.most_survey_scans
        )
        if self.free_centres and self.recentre_due == 0:
            self.recentre_due = <long long>(survey_scans / self.parameters.recentre_share)
        with nogil:
            list_links(state, &tree.forest, self.candidates, self.room_for_links)
            read_powers(state, &tree.forest)
            self.level_from_centres(True)
            trim(state)
            self.best.power = INFINITY
            keep_and_record(state, &self.best)
            self.targets.scope.size = self.targets.sample.size = 0
            for v in range(state.n):
                push(&self.targets.scope, v)
                self.loaded[v] = state.stations[v].power

    def confine(self, const int[::1] nodes):
        """Start steps only at these nodes, and keep the centres, until the next `load`."""
        confine(&self.targets, nodes)
        self.free_centres = False

    def absorb(self, Rebuilder other not None):
        """Take over the changes that another, confined elsewhere, has made to the same tree.

        Where they clash with this one's, the nodes that are lost join again. If that fails,
        nothing changes.
        """
        cdef Assignment* state = &self.state
        cdef double before = state.power, own, given
        cdef int v
        with nogil:
            for v in range(state.n):
                own, given = state.stations[v].power, other.state.stations[v].power
                if given != self.loaded[v]:
                    set_power(state, v, given if own == self.loaded[v] else larger(own, given))
            self.search.banned, self.search.ceiling = NONE, self.targets.typical_spare
            self.level_from_centres(True)
            self.conclude(before, 2 * before, state.n)

    def store(self, SearchTree tree not None, bint best):
        """Make the tree the latest solution, or the best since `load`."""
        with nogil:
            if not best:
                save(&self.state, &self.best)
            write_tree(self.best.parents, &tree.forest)
            self.state.scans += 16 * self.state.n

    def anneal(self, long long work, double temperature):
        """Take steps. The temperature is a share of the power of the node where one starts."""
        cdef Assignment* state = &self.state
        cdef long long stop = state.scans + work * SCANS_IN_A_UNIT, before
        cdef int v
        with nogil:
            while state.scans < stop:
                v, before = next_target(state, &self.targets), state.scans
                if self.free_centres and before >= self.recentre_due:
                    self.recentre(temperature, False)
                    self.recentre_due = before + <long long>(
                        (state.scans - before) / self.parameters.recentre_share
                    )
                else:
                    self.step(v, temperature)
                state.scans += SCANS_IN_A_UNIT
                self.evaluations += 1

    def restart(self):
        """Rebuild the whole backbone round other centres, whatever that costs. It may fail."""
        if self.free_centres:
            with nogil:
                draw_targets(&self.state, &self.targets)
                self.recentre(self.parameters.restart_allowance, True)

    cdef double threshold(self, double temperature, double power) noexcept nogil:
        power = larger(power, self.targets.mean_spare)
        return -temperature * power * log(1 - random_unit(&self.state.rng))

    cdef void step(self, int v, double temperature) noexcept nogil:
        cdef Assignment* state = &self.state
        cdef double before = state.power, power = state.stations[v].power
        if not spare_power(state, v) > 0:
            return
        self.search.banned, self.search.ceiling = v, power
        ruin(state, v)
        if not find_lost(state, self.parameters.most_lost):
            undo_step(state, before)
            return
        self.conclude(
            before, before + self.threshold(temperature, power), self.parameters.most_paths
        )

    cdef void recentre(self, double temperature, bint wholly) noexcept nogil:
        """Ruin the upper levels, and recreate them round the centres that look best then."""
        cdef Assignment* state = &self.state
        cdef int* centres = state.centres.items
        cdef int v, first = centres[0], last = centres[state.centres.size - 1]
        cdef int levels = state.depth if wholly else random_below(&state.rng, state.depth)
        cdef double before = state.power, costliest = 0, residue, limit
        for v in range(state.n):
            if state.stations[v].level <= 1:
                costliest = larger(costliest, state.stations[v].power)
        limit = before + self.threshold(temperature, costliest)
        if wholly:
            limit = before * (1 + temperature)
        residue = costliest * self.parameters.recentre_residue * random_unit(&state.rng)
        residue *= random_unit(&state.rng)
        self.search.banned, self.search.ceiling = NONE, costliest
        self.link_centres(False)
        for v in range(state.n):
            if state.stations[v].level <= levels:
                lower(state, v, residue)
        release(state)
        choose_centres(state, &self.survey, limit - state.power)
        self.level_from_centres(centres[0] != first)
        if centres[0] == first:  # there are no others
            undo_step(state, before)
        elif self.conclude(before, limit, state.n):
            return
        centres[0], centres[state.centres.size - 1] = first, last

    cdef Link link_of_centre(self, int i, bint linked) noexcept nogil:
        cdef const int* centres = self.state.centres.items
        if linked and self.two_centres:
            return link_between(self.state.metric, centres[i], centres[1 - i])
        return even(0)

    cdef void link_centres(self, bint linked) noexcept nogil:
        """Make two centres keep the link between them, or release them from it."""
        cdef int i
        for i in range(self.state.centres.size):
            touch(&self.state, self.state.centres.items[i])
            self.state.uplink[self.state.centres.items[i]] = self.link_of_centre(i, linked)

    cdef void level_from_centres(self, bint linked) noexcept nogil:
        cdef int i
        for i in range(self.state.centres.size):
            afford(&self.state, self.state.centres.items[i], self.link_of_centre(i, linked).own)
        level_afresh(&self.state)
        self.link_centres(linked)

    cdef bint conclude(self, double before, double limit, int most_paths) noexcept nogil:
        """Recreate and trim. Keep the result if W is within the limit, or else undo the step."""
        cdef Assignment* state = &self.state
        cdef double hope = self.parameters.hope * (before - state.power)
        if recreate(state, &self.search, limit + hope, most_paths):
            trim(state)
            if state.power <= limit:
                keep_and_record(state, &self.best)
                return True
        undo_step(state, before)
        return False
