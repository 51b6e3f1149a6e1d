# Meters a computation that cannot be cut into slices, such as a recursion. A step of work is
# about one link priced or one arc scanned.

cimport cython


@cython.final
cdef class Allowance:
    cdef object stopped  # asked about once a millisecond; it may also raise
    cdef double limit, next_question
    cdef readonly double spent
    cdef readonly bint over

    cdef int review(self) except -1


cdef inline int spend(Allowance allowance, double steps) except -1 nogil:
    """Book the steps, and say whether the computation must end."""
    allowance.spent += steps
    if allowance.spent >= allowance.next_question and not allowance.over:
        with gil:
            allowance.review()
    return allowance.over
