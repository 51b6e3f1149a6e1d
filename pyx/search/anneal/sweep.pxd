# The annealing loop. A sweep tries each move a few times, from random nodes of the focus.
#
# A compound move starts at one node, edits the tree through the transaction, and returns whether it
# ended in a valid tree. The sweep then keeps the edits or undoes them. Most moves first test a
# cheap estimate against the acceptance threshold, and so fail before they edit anything.

from libc.math cimport INFINITY, pow, sqrt
from libc.stdint cimport uint64_t

from ...support.node_list cimport NodeList, push
from ...support.rng cimport random_below, random_bits, random_unit
from ..tree.search_tree cimport Forest, is_centre, power_of
from .metropolis cimport Metropolis, threshold_of
from .moves.demote cimport demote
from .moves.promote cimport promote
from .moves.reattach cimport reattach_batch
from .moves.reverse_path cimport reverse_path
from .moves.shift_centre cimport shift_centre
from .moves.slide cimport slide
from .moves.take_over cimport take_over
from .parameters cimport MoveParameters
from .transaction cimport Transaction, conclude, one_in, start_in_window

ctypedef bint (*Move)(Transaction*, const MoveParameters*, int) noexcept nogil

cdef enum:
    MOST_MOVES = 16


cdef struct MixEntry:
    Move move  # NULL for the batch of reattachments
    MoveParameters tuning


cdef struct Sweep:
    Metropolis rule
    MixEntry[MOST_MOVES] mix
    int moves
    NodeList costly         # a sample of the focus, in which costly nodes stand often
    long long costly_until  # it is drawn afresh then
    double costly_power     # a move from a costlier node is hotter in proportion
    int cursor            # the end of the window
    long long stop        # in units of work


cdef inline Move move_named(str name) except? NULL:
    if name == "take_over":
        return take_over
    if name == "demote":
        return demote
    if name == "promote":
        return promote
    if name == "reverse_path":
        return reverse_path
    if name == "shift_centre":
        return shift_centre
    if name == "slide":
        return slide
    if name == "reattach":
        return NULL
    raise ValueError(f"there is no move {name!r}")


cdef inline void attempt(Transaction* tx, const Sweep* sweep, const MixEntry* entry) noexcept nogil:
    cdef Forest* forest = tx.forest
    cdef const MoveParameters* tuning = &entry.tuning
    cdef double before, heat
    cdef uint64_t bits, climbs
    cdef int v, tries = tuning.tries
    cdef bint valid
    while tries > 0 and tx.work < sweep.stop:
        tries -= 1
        bits = random_bits(&tx.rng)
        v = start_in_window(tx, bits)
        # Each further step up is half as likely, about as the nodes get fewer.
        climbs = (bits >> 14) & 0xFFFFFF
        climbs = climbs << 1 | (((bits >> 10) & 15) < <uint64_t>tuning.from_ancestors)
        while climbs & 1 and not is_centre(forest, v):
            v = tx.nodes[v].parent
            climbs >>= 1
        if ((bits >> 36) & 15) < <uint64_t>tuning.from_costly:
            v = sweep.costly.items[random_below(&tx.rng, sweep.costly.size)]
        before = forest.power
        heat = tuning.temperature
        if power_of(tx.nodes + v) > sweep.costly_power:
            heat *= pow(power_of(tx.nodes + v) / sweep.costly_power, tx.parameters.costly_exponent)
        tx.temperature = heat * sweep.rule.temperature
        tx.limit = before * (1 + 1e-14) + heat * threshold_of(&sweep.rule, bits)
        valid = entry.move(tx, tuning, v)
        if tx.edits > 0:
            conclude(tx, valid, before)
        tx.work += 1
        tx.evaluations += 1


cdef inline void slide_window(Transaction* tx, Sweep* sweep) noexcept nogil:
    cdef int first = 0, last = tx.focus.size
    cdef int width = tx.parameters.window, step = tx.parameters.window_step
    if last > width and not tx.in_step:
        # The window slides in from before the start and out past the end, so all get equal turns.
        sweep.cursor = sweep.cursor % (last + width - 2 * step) + step
        first, last = max(0, sweep.cursor - width), min(sweep.cursor, last)
    tx.window = NodeList(tx.focus.items + first, last - first, 0)


cdef inline void draw_costly(Transaction* tx, Sweep* sweep) noexcept nogil:
    """Sample the focus evenly by the root of each node's power."""
    cdef double total = 0, mark, power = 0
    cdef int i, size = tx.focus.size
    for i in range(size):
        total += sqrt(power_of(tx.nodes + tx.focus.items[i]))
        power += power_of(tx.nodes + tx.focus.items[i])
    sweep.costly_power = tx.parameters.costly_power * power / size if power > 0 else INFINITY
    mark, sweep.costly.size = -random_unit(&tx.rng) * total / size, 0
    for i in range(size):
        mark += sqrt(power_of(tx.nodes + tx.focus.items[i]))
        while mark >= 0 and sweep.costly.size < size:
            push(&sweep.costly, tx.focus.items[i])
            mark -= total / size
    if sweep.costly.size == 0:  # by rounding
        push(&sweep.costly, tx.focus.items[0])
    tx.work += size >> 3
    sweep.costly_until = tx.work + 6 * size


cdef inline void cool(Transaction* tx, Sweep* sweep, long long work, double hot,
                      double cold) noexcept nogil:
    """Anneal for `work` units, while the temperature falls geometrically."""
    cdef const MixEntry* entry
    cdef int i
    sweep.stop = tx.work + work
    while tx.work < sweep.stop:
        sweep.rule.temperature = (
            cold * pow(hot / cold, <double>(sweep.stop - tx.work) / work) if cold else 0
        )
        slide_window(tx, sweep)
        if tx.work >= sweep.costly_until:
            draw_costly(tx, sweep)
        for i in range(sweep.moves):
            entry = sweep.mix + i
            if entry.move == NULL:
                reattach_batch(tx, &entry.tuning, &sweep.rule)
            elif entry.tuning.one_sweep_in == 1 or one_in(tx, entry.tuning.one_sweep_in):
                attempt(tx, sweep, entry)
