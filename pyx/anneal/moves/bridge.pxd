# A relay tries a parent from anywhere, since in a cluster its list names no node outside.

from ...graph.costs cimport cost
from ...support.rng cimport random_below
from ..parameters cimport MoveParameters
from ..transaction cimport Transaction, one_in
from .demote cimport hang_above
from .reverse_path cimport hang_reversed


cdef inline bint bridge(Transaction* tx, const MoveParameters* tuning, int v) noexcept nogil:
    cdef int u = tx.window.items[random_below(&tx.rng, tx.window.size)]
    if one_in(tx, 2):
        return hang_above(tx, v, u, tuning.repairs)
    return hang_reversed(tx, v, u, cost(&tx.forest.metric, v, u))
