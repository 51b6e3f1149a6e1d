cimport cython


@cython.final
cdef class Meter:
    def __init__(self, poll):
        self.poll = poll

    def take_evaluations(self):
        """The candidates priced since the last call."""
        taken, self.evaluations = self.evaluations, 0
        return taken

    cdef int pause(self) except -1 nogil:
        self.work = 0
        with gil:
            self.poll()
        return 0
