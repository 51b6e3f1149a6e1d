cimport cython

cdef enum:
    STEPS_PER_QUESTION = 100_000


@cython.final
cdef class Allowance:
    """Up to `limit` steps of work, or fewer if `stopped()` turns true."""

    def __init__(self, double limit, stopped):
        self.limit, self.stopped = limit, stopped

    cdef int review(self) except -1:
        self.next_question = self.spent + STEPS_PER_QUESTION
        self.over = self.spent >= self.limit or self.stopped()
        return 0
