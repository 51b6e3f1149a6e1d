"""One thread's annealer. Every call does a given amount of work and returns."""

cimport cython
from libc.math cimport INFINITY, log, pow

from ...model.costs cimport NONE, Neighbour, no_link
from ...model.neighbours cimport NearestNeighbours
from ...support.memory cimport Arena
from ...support.node_list cimport NodeList, empty_list, push
from ...support.rng cimport Random, random_below, random_bits, random_unit, shuffle
from ..tree.search_tree cimport Forest, SearchTree, add_gateway, clear, is_centre, set_centres
from .large_neighbourhood cimport (
    Changes, begin_step, end_step, graft, list_branch, typical_power, widen_focus
)
from .metropolis cimport QUANTILES
from .parameters cimport CoreParameters, StepParameters
from .partition cimport Partition
from .repairs cimport rehang
from .slide_plan cimport MOST_SEATS, SlidePlan
from .sweep cimport MOST_MOVES, MixEntry, Sweep, cool, move_named
from .transaction cimport Place, Transaction, bring_into_focus, link_from, one_in, place

from dataclasses import asdict

cdef double[QUANTILES] EXPONENTIAL
for quantile in range(QUANTILES):
    EXPONENTIAL[quantile] = -log((quantile + 0.5) / QUANTILES)


@cython.final
cdef class Annealer:
    cdef Arena arena
    cdef NearestNeighbours nearest
    cdef object subject     # keeps the tree or partition alive
    cdef Forest part      # this thread's view of a partitioned tree
    cdef CoreParameters parameters
    cdef Transaction tx
    cdef Sweep sweep
    cdef Changes changes
    cdef NodeList everyone, own_part, branch
    cdef int* region        # room for a step's focus
    cdef NodeList* scope    # `everyone` or `own_part`

    def __init__(self, NearestNeighbours nearest not None, Random rng not None, parameters):
        """`parameters` is a CoreParameters, from parameters.py."""
        cdef Py_ssize_t n = nearest.n
        cdef int v
        self.arena, self.nearest = Arena(), nearest
        values = asdict(parameters)
        self.parameters = values
        self.tx.parameters = &self.parameters
        assert len(values["moves"]) <= MOST_MOVES
        for name, tuning in values["moves"].items():
            self.sweep.mix[self.sweep.moves] = MixEntry(move_named(name), tuning)
            self.sweep.moves += 1
        assert self.parameters.most_seats < MOST_SEATS
        self.tx.k, self.tx.rng = nearest.k, random_bits(&rng.state)
        # No move edits a node more than four times, apart from its few repairs.
        self.tx.most_edits = 4 * n + 256 + 32 * MOST_SEATS
        self.tx.slide = <SlidePlan*>self.arena.take(1, sizeof(SlidePlan))
        self.sweep.costly = self.node_list()
        self.tx.journal = <Place*>self.arena.take(self.tx.most_edits, sizeof(Place))
        self.tx.origins = <Place*>self.arena.take(n, sizeof(Place))
        self.tx.former, self.tx.group = self.by_node(), self.node_list()
        self.everyone, self.own_part = self.node_list(), self.node_list()
        self.region, self.branch = self.by_node(), self.node_list()
        self.changes = Changes(self.by_node(), self.by_node(), self.by_node())
        self.sweep.rule.exponential = EXPONENTIAL
        for v in range(n):
            push(&self.everyone, v)

    cdef int* by_node(self) except NULL:
        return <int*>self.arena.take(self.nearest.n + 1, sizeof(int))

    cdef NodeList node_list(self) except *:
        return empty_list(self.arena, self.nearest.n)

    @property
    def work(self):
        return self.tx.work

    @property
    def evaluations(self):
        return self.tx.evaluations

    def take(self, SearchTree tree not None):
        """Work on this tree from now on."""
        self.subject, self.scope = tree, &self.everyone
        self.sweep.costly_until = 0
        self.tx.forest, self.tx.nodes = &tree.forest, tree.forest.nodes
        self.tx.neighbours = self.nearest.lists

    def take_part(self, Partition partition not None, int number):
        """Work on one part of a partitioned tree from now on. The part must have a node."""
        cdef Py_ssize_t k = self.nearest.k, v, i, count
        cdef Neighbour* inner
        self.subject, self.scope, self.part = partition, &self.own_part, partition.tree.forest
        self.part.fixed_centre, self.sweep.costly_until = True, 0
        self.tx.forest, self.tx.nodes = &self.part, self.part.nodes
        self.tx.neighbours = partition.inner.lists
        self.own_part.size = 0
        with nogil:
            for v in range(self.nearest.n):
                if partition.owner[v] != number:
                    continue
                push(&self.own_part, v)
                inner, count = partition.inner.lists + v * k, 0
                for i in range(k):
                    inner[count] = self.nearest.lists[v * k + i]
                    count += partition.owner[inner[count].node] == number
                for i in range(count, k):
                    inner[i] = no_link(v)

    def scatter(self, list centres not None):
        """Build the tree afresh: the nodes join in random order, each where it is cheapest.

        Every link must exist.
        """
        cdef Transaction* tx = &self.tx
        cdef Forest* forest = tx.forest
        cdef int* order = self.region
        cdef int i, v, centre = centres[0]
        clear(forest)
        set_centres(forest, centre, centres[1] if forest.two_centres else NONE)
        for v in centres[1 + forest.two_centres:]:
            add_gateway(forest, v)
        with nogil:
            for v in range(forest.n):
                order[v], tx.former[v] = v, centre
            shuffle(&tx.rng, order, forest.n)
            for i in range(forest.n):
                v = order[i]
                if not is_centre(forest, v) and not rehang(tx, v, INFINITY):
                    place(tx, v, centre, link_from(tx, v, centre))
                tx.edits = 0

    def cool(self, long long work, double hot, double cold):
        """Anneal while the temperature, in units of W, falls from `hot` to `cold`."""
        self.tx.focus = self.scope[0]
        with nogil:
            self.anneal(work, hot, cold)

    def improve(self, long long work, SearchTree donor):
        """Take large-neighbourhood steps: graft a branch of the donor, or else reheat a disc.

        W does not rise. The donor may be None, and must be so for a partitioned tree.
        """
        cdef long long stop = self.tx.work + work
        with nogil:
            while self.tx.work < stop:
                if (donor is None or one_in(&self.tx, self.parameters.reheat_one_in)
                        or not self.graft_from(donor)):
                    self.reheat_disc()

    cdef bint graft_from(self, SearchTree donor) noexcept nogil:
        cdef Transaction* tx = &self.tx
        cdef double before = tx.forest.power
        cdef const StepParameters* step = &self.parameters.graft
        cdef int _try, size
        for _try in range(self.parameters.graft_tries):
            tx.work += 2
            size = self.random_size(step)
            if not list_branch(tx, donor.forest.nodes, size, &self.branch):
                continue
            begin_step(tx, self.region)
            if graft(tx, donor.forest.nodes, &self.branch) and tx.focus.size > 0:
                widen_focus(tx, step.widening, 2 * tx.focus.size)
                self.finish_step(before, step)
                return True
            end_step(tx, &self.changes, before)
        return False

    cdef void reheat_disc(self) noexcept nogil:
        cdef Transaction* tx = &self.tx
        cdef const StepParameters* step = &self.parameters.reheat
        begin_step(tx, self.region)
        bring_into_focus(tx, self.scope.items[random_below(&tx.rng, self.scope.size)])
        widen_focus(tx, step.widening, self.random_size(step))
        self.finish_step(tx.forest.power, step)

    cdef int random_size(self, const StepParameters* step) noexcept nogil:
        """Small sizes are likelier, so that each scale gets a like share of the work."""
        cdef double share = random_unit(&self.tx.rng)
        cdef double spread = <double>step.most_size / step.least_size
        return <int>(step.least_size * pow(spread, share * share))

    cdef void finish_step(self, double power_before, const StepParameters* step) noexcept nogil:
        """Anneal the focus, quench it for the last sixth of the work, and keep what is better."""
        cdef const CoreParameters* tuning = &self.parameters
        cdef double scale = typical_power(&self.tx)
        self.sweep.costly_until = 0
        self.anneal(step.work * self.tx.focus.size * 5 // 6 + 1,
                    step.temperature * scale, tuning.step_cold * scale)
        self.anneal(step.work * self.tx.focus.size // 6 + 1,
                    tuning.step_quench_hot * scale, tuning.step_quench_cold * scale)
        end_step(&self.tx, &self.changes, power_before)
        self.sweep.costly_until = 0

    cdef void anneal(self, long long work, double hot, double cold) noexcept nogil:
        # The one place where the moves are compiled in.
        cool(&self.tx, &self.sweep, work, hot, cold)
