# The annealing loop: the mix of moves, where they start, and when they are accepted.
#
# Each move draws its allowance first: the heat times an exponential variate. That is the Metropolis
# rule, but it gives the move a limit to prune with.

from libc.math cimport pow
from libc.stdint cimport uint64_t

from .nearest cimport Neighbour
from .relay_moves cimport (
    bridge, demote, dissolve, is_pliant, one_in, promote, rebuild_disc, reverse_path, shift_centre,
    take_over
)
from .rng cimport random_bits
from .tree cimport Forest, Node, change_if_moved, is_centre, may_hang
from .trial cimport NodeList, Trial, around, commit, conclude, place

cdef enum:
    QUANTILES = 1024
    REATTACHMENTS = 48  # in one sweep
    WINDOW = 512        # a larger focus is swept a window at a time, which stays in the cache
    WINDOW_STEP = 8


cdef struct Sweep:
    const double* exponential  # QUANTILES of them
    int cursor                 # the end of the window
    double heat
    long long stop             # in units of work


cdef inline int start_of(const Trial* trial, uint64_t bits) noexcept nogil:
    return trial.window.items[((bits >> 40) * trial.window.size) >> 24]


cdef inline double allowance_of(const Sweep* sweep, uint64_t bits) noexcept nogil:
    return sweep.heat * sweep.exponential[bits % QUANTILES]


cdef inline void reattach_some(Trial* trial, const Sweep* sweep) noexcept nogil:
    """Try single changes of parent. Few pass, so all are priced first, without a branch."""
    cdef Forest* forest = trial.forest
    cdef const Node* nodes = trial.nodes
    cdef int[REATTACHMENTS] movers
    cdef const Neighbour* targets[REATTACHMENTS]
    cdef double[REATTACHMENTS] allowances
    cdef int _draw, i, v, u, count = 0, reach = min(trial.k, 14)
    cdef const Neighbour* near
    cdef uint64_t bits
    cdef double allowance
    for _draw in range(REATTACHMENTS):
        bits = random_bits(&trial.rng)
        v = start_of(trial, bits)
        near = around(trial, v) + ((((bits >> 10) & 1023) * ((bits >> 20) & 1023) * reach) >> 20)
        u = near.node
        # Levels saved are worth a little: without this the heat uses up all spare depth.
        allowance = allowance_of(sweep, bits) + 0.7 * sweep.heat * max(
            min(nodes[v].level - nodes[u].level - 1, 2), -2
        )
        movers[count], targets[count], allowances[count] = v, near, allowance
        count += ((nodes[u].level + nodes[v].height < forest.depth)
                  & (u != nodes[v].parent) & (nodes[u].parent != v)
                  & (change_if_moved(forest, v, u, near.cost) < allowance))
    for i in range(count):
        v, near = movers[i], targets[i]
        u = near.node
        if u == nodes[v].parent or is_centre(forest, v):
            continue
        if change_if_moved(forest, v, u, near.cost) < allowances[i] and may_hang(forest, v, u):
            place(trial, v, u, near.cost)
            commit(trial)
    trial.work += REATTACHMENTS // 6 + count
    trial.evaluations += REATTACHMENTS


ctypedef bint (*Move)(Trial*, int) noexcept nogil


cdef inline void attempt(Trial* trial, const Sweep* sweep, Move move, int tries, double warmth,
                         int at_relays) noexcept nogil:
    """Try a move at `warmth` times the heat. `at_relays` of 16 tries start at an ancestor."""
    cdef Forest* forest = trial.forest
    cdef double before
    cdef uint64_t bits, climbs
    cdef int v
    cdef bint valid
    while tries > 0 and trial.work < sweep.stop:
        tries -= 1
        bits = random_bits(&trial.rng)
        v = start_of(trial, bits)
        # Each further step up is half as likely, about as the nodes get fewer.
        climbs = ((bits >> 14) & 0xFFFFFF) << 1 | (((bits >> 10) & 15) < <uint64_t>at_relays)
        while climbs & 1 and not is_centre(forest, v):
            v = trial.nodes[v].parent
            climbs >>= 1
        before = forest.power
        trial.limit = before * (1 + 1e-14) + warmth * allowance_of(sweep, bits)
        valid = move(trial, v)
        if trial.edits > 0:
            conclude(trial, valid, before)
        trial.work += 1
        trial.evaluations += 1


cdef inline void aim(Trial* trial, Sweep* sweep) noexcept nogil:
    cdef int first = 0, last = trial.focus.size
    if last > WINDOW and not trial.in_episode:
        # The window slides in from before the start and out past the end, so all get equal turns.
        sweep.cursor = sweep.cursor % (last + WINDOW - 2 * WINDOW_STEP) + WINDOW_STEP
        first, last = max(0, sweep.cursor - WINDOW), min(sweep.cursor, last)
    trial.window = NodeList(trial.focus.items + first, last - first, 0)


cdef inline void cool(Trial* trial, Sweep* sweep, long long work, double hot,
                      double cold) noexcept nogil:
    """Anneal for `work` units, while the heat falls geometrically."""
    cdef bint pliant = is_pliant(trial.forest)
    sweep.stop = trial.work + work
    while trial.work < sweep.stop:
        sweep.heat = cold * pow(hot / cold, <double>(sweep.stop - trial.work) / work) if cold else 0
        aim(trial, sweep)
        reattach_some(trial, sweep)
        attempt(trial, sweep, take_over, tries=20, warmth=1, at_relays=16)
        attempt(trial, sweep, demote, tries=10, warmth=1, at_relays=8)
        attempt(trial, sweep, promote, tries=10, warmth=0.7, at_relays=6)
        attempt(trial, sweep, reverse_path, tries=10, warmth=1, at_relays=0)
        attempt(trial, sweep, bridge, tries=12 if pliant else 4, warmth=1, at_relays=16)
        attempt(trial, sweep, rebuild_disc, tries=2, warmth=0.3, at_relays=0)
        attempt(trial, sweep, dissolve, tries=3 if pliant else 1, warmth=1, at_relays=16)
        attempt(trial, sweep, shift_centre, tries=one_in(trial, 8), warmth=1, at_relays=0)
