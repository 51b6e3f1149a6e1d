# Counts the work of long loops, and lets Python end them.
#
# After each slice of work the meter calls `poll`. That runs signal handlers, and whatever it
# raises unwinds the loop, so a loop spends only at points where its tree may be left as it is.

cimport cython

cdef enum:
    SLICE = 100_000  # links looked at: a few tenths of a millisecond


@cython.final
cdef class Meter:
    cdef long long evaluations  # since they were last taken
    cdef long long work         # since the last poll
    cdef object poll

    cdef int pause(self) except -1 nogil


cdef inline int spend(Meter meter, long long work) except -1 nogil:
    meter.work += work
    return meter.pause() if meter.work >= SLICE else 0


cdef inline int spend_on_prices(Meter meter, long long candidates) except -1 nogil:
    meter.evaluations += candidates
    return spend(meter, candidates)
