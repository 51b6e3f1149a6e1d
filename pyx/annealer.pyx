"""One thread's annealing workbench. Every call does a given amount of work and returns."""

cimport cython
from libc.math cimport INFINITY, log, pow

from .cooling cimport QUANTILES, Sweep, cool
from .costs cimport cost
from .episode cimport (
    Parts, begin_episode, end_episode, graft, list_branch, typical_power, widen_focus
)
from .fences cimport Fences
from .memory cimport Arena
from .nearest cimport Nearest, Neighbour
from .relay_moves cimport one_in
from .repair cimport rehang
from .rng cimport Random, random_below, random_bits, random_unit, shuffle
from .tree cimport NONE, Forest, SearchTree, clear, is_centre, set_centres
from .trial cimport NodeList, Place, Trial, bring_into_focus, place, push

cdef double[QUANTILES] EXPONENTIAL
for quantile in range(QUANTILES):
    EXPONENTIAL[quantile] = -log((quantile + 0.5) / QUANTILES)


@cython.final
cdef class Annealer:
    cdef Arena arena
    cdef Nearest nearest
    cdef object subject     # keeps the tree or fences alive
    cdef Forest fenced      # this thread's view of a fenced tree
    cdef Trial trial
    cdef Sweep sweep
    cdef Parts parts
    cdef NodeList everyone, own_part, branch
    cdef int* region        # room for an episode's focus
    cdef NodeList* scope    # `everyone` or `own_part`

    def __init__(self, Nearest nearest not None, Random rng not None):
        cdef Py_ssize_t n = nearest.n
        cdef int v
        self.arena, self.nearest = Arena(), nearest
        self.trial.k, self.trial.rng = nearest.k, random_bits(&rng.state)
        # No move edits a node more than four times, apart from its few repairs.
        self.trial.most_edits = 4 * n + 256
        self.trial.journal = <Place*>self.arena.take(self.trial.most_edits, sizeof(Place))
        self.trial.origins = <Place*>self.arena.take(n, sizeof(Place))
        self.trial.former, self.trial.group = self.by_node(), self.node_list()
        self.everyone, self.own_part = self.node_list(), self.node_list()
        self.region, self.branch = self.by_node(), self.node_list()
        self.parts = Parts(self.by_node(), self.by_node(), self.by_node())
        self.sweep.exponential = EXPONENTIAL
        for v in range(n):
            push(&self.everyone, v)

    cdef int* by_node(self) except NULL:
        return <int*>self.arena.take(self.nearest.n + 1, sizeof(int))

    cdef NodeList node_list(self) except *:
        return NodeList(self.by_node(), 0, self.nearest.n)

    @property
    def work(self):
        return self.trial.work

    @property
    def evaluations(self):
        return self.trial.evaluations

    def take(self, SearchTree tree not None):
        """Work on this tree from now on."""
        self.subject, self.scope = tree, &self.everyone
        self.trial.forest, self.trial.nodes = &tree.forest, tree.forest.nodes
        self.trial.neighbours = self.nearest.lists

    def take_part(self, Fences fences not None, int part):
        """Work on one part of a fenced tree from now on. The part must have a node."""
        cdef Py_ssize_t k = self.nearest.k, v, i, count
        cdef Neighbour* inner
        self.subject, self.scope, self.fenced = fences, &self.own_part, fences.tree.forest
        self.fenced.fixed_centre = True
        self.trial.forest, self.trial.nodes = &self.fenced, self.fenced.nodes
        self.trial.neighbours = fences.inner.lists
        self.own_part.size = 0
        with nogil:
            for v in range(self.nearest.n):
                if fences.owner[v] != part:
                    continue
                push(&self.own_part, v)
                inner, count = fences.inner.lists + v * k, 0
                for i in range(k):
                    inner[count] = self.nearest.lists[v * k + i]
                    count += fences.owner[inner[count].node] == part
                for i in range(count, k):
                    inner[i] = Neighbour(INFINITY, v)

    def scatter(self, int centre, int second=NONE):
        """Build the tree afresh: the nodes join in random order, each where it is cheapest.

        `second` is -1 for a single centre. Every link must exist.
        """
        cdef Trial* trial = &self.trial
        cdef Forest* forest = trial.forest
        cdef int* order = self.region
        cdef int i, v
        with nogil:
            clear(forest)
            set_centres(forest, centre, second)
            for v in range(forest.hub):
                order[v], trial.former[v] = v, centre
            shuffle(&trial.rng, order, forest.hub)
            for i in range(forest.hub):
                v = order[i]
                if not is_centre(forest, v) and not rehang(trial, v, INFINITY):
                    place(trial, v, centre, cost(&forest.metric, v, centre))
                trial.edits = 0

    def cool(self, long long work, double hot, double cold):
        """Anneal while the heat, in units of W, falls from `hot` to `cold`."""
        self.trial.focus = self.scope[0]
        with nogil:
            self.anneal(work, hot, cold)

    def improve(self, long long work, SearchTree donor):
        """Run episodes that graft the donor's branches or, failing that, reheat a disc.

        W does not rise. The donor may be None, and must be so for a fenced tree.
        """
        cdef long long stop = self.trial.work + work
        with nogil:
            while self.trial.work < stop:
                if donor is None or one_in(&self.trial, 12) or not self.graft_from(donor):
                    self.reheat_disc()

    cdef bint graft_from(self, SearchTree donor) noexcept nogil:
        cdef Trial* trial = &self.trial
        cdef double before = trial.forest.power
        cdef int _try, size
        for _try in range(12):
            trial.work += 2
            size = self.size_between(14, max(14, min(trial.forest.hub // 7, 400)))
            if not list_branch(trial, donor.forest.nodes, size, &self.branch):
                continue
            begin_episode(trial, self.region)
            if graft(trial, donor.forest.nodes, &self.branch) and trial.focus.size > 0:
                widen_focus(trial, 3, 2 * trial.focus.size)
                self.finish_episode(before, heat=0.28, effort=30)
                return True
            end_episode(trial, &self.parts, before)
        return False

    cdef void reheat_disc(self) noexcept nogil:
        cdef Trial* trial = &self.trial
        begin_episode(trial, self.region)
        bring_into_focus(trial, self.scope.items[random_below(&trial.rng, self.scope.size)])
        widen_focus(trial, 8, self.size_between(12, 100))
        self.finish_episode(trial.forest.power, heat=1.5, effort=100)

    cdef int size_between(self, double least, double most) noexcept nogil:
        """Small sizes are likelier, so that each scale gets a like share of the work."""
        cdef double share = random_unit(&self.trial.rng)
        return <int>(least * pow(most / least, share * share))

    cdef void finish_episode(self, double power_before, double heat, int effort) noexcept nogil:
        """`heat` is relative to the powers in focus, and `effort` is the work for each node."""
        cdef double scale = typical_power(&self.trial)
        self.anneal(effort * self.trial.focus.size * 5 // 6 + 1, heat * scale, 0.2 * scale)
        self.anneal(effort * self.trial.focus.size // 6 + 1, 0.12 * scale, 0.01 * scale)
        end_episode(&self.trial, &self.parts, power_before)

    cdef void anneal(self, long long work, double hot, double cold) noexcept nogil:
        # The one place where the moves are compiled in.
        cool(&self.trial, &self.sweep, work, hot, cold)
