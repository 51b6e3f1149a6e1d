# The best solution so far. Saving it takes time only for the nodes that changed since the last.

from ...support.memory cimport Arena
from ...support.node_list cimport NodeList, empty_list, push
from .assignment cimport Assignment, keep_step


cdef struct Record:
    double power      # W
    double* powers    # by node
    int* parents
    NodeList unsaved  # the nodes that may differ from it
    char* is_unsaved


cdef inline Record empty_record(Arena arena, int n) except *:
    return Record(0, <double*>arena.take(n, sizeof(double)), <int*>arena.take(n, sizeof(int)),
                  empty_list(arena, n), <char*>arena.take(n, sizeof(char)))


cdef inline void save(Assignment* state, Record* record) noexcept nogil:
    """Make the latest solution the record, even if it is worse."""
    cdef int i, v
    for i in range(record.unsaved.size):
        v = record.unsaved.items[i]
        record.powers[v], record.parents[v] = state.stations[v].power, state.stations[v].parent
        record.is_unsaved[v] = False
    record.power, record.unsaved.size = state.power, 0


cdef inline void keep_and_record(Assignment* state, Record* record) noexcept nogil:
    """End the step, and save the solution if it is the best."""
    cdef int i, v
    for i in range(state.edits):
        v = state.journal[i].node
        if not record.is_unsaved[v]:
            record.is_unsaved[v] = True
            push(&record.unsaved, v)
    keep_step(state)
    if state.power < record.power:
        save(state, record)
