# A node takes a cheaper parent, at the price of rehanging what then lies too deep.

from ....model.costs cimport NONE, Link
from ...tree.prices cimport change_if_moved
from ...tree.rules cimport too_deep_for
from ...tree.search_tree cimport Forest, is_centre, is_within
from ..parameters cimport MoveParameters
from ..repairs cimport shed_overflow
from ..transaction cimport Transaction, close_to, headroom, link_from, place, shallow_ancestor


cdef inline bint demote(Transaction* tx, const MoveParameters* tuning, int v) noexcept nogil:
    """Hang v on a neighbour or its ancestor, up to one level too deep, and rehang the overflow."""
    cdef Forest* forest = tx.forest
    cdef int below = close_to(tx, v, tuning.candidates).node
    cdef int u = shallow_ancestor(tx, below, min(too_deep_for(forest, v) + 1, forest.depth))
    if is_centre(forest, v) or u == NONE or u == tx.nodes[v].parent:
        return False
    cdef Link link = link_from(tx, v, u)
    if not change_if_moved(forest, v, u, link) <= headroom(tx) or is_within(forest, u, v):
        return False
    place(tx, v, u, link)
    return shed_overflow(tx, v, tuning.repairs)
