cimport cython

cdef enum:
    STEPS_PER_QUESTION = 100_000


class SpentError(Exception):
    """Unwinds the work up to the budget's `with` block."""


@cython.final
cdef class WorkBudget:
    """Up to `limit` steps of work, or fewer if `stopped()` turns true. Then a `with` block ends."""

    def __init__(self, double limit, stopped):
        self.limit, self.stopped = limit, stopped

    def __enter__(self):
        return self

    def __exit__(self, kind, error, traceback):
        return kind is SpentError and self.over

    def spend(self, double steps):
        """Book work that is about to be done outside the core."""
        self.spent += steps
        self.review()

    cdef int review(self) except -1:
        self.over = self.over or self.spent >= self.limit or self.stopped()
        if self.over:
            raise SpentError
        self.next_question = self.spent + STEPS_PER_QUESTION
        return 0
