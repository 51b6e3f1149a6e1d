# Meters a computation that cannot be cut into slices, such as a recursion. A step of work is
# about one link priced or one arc scanned.
#
# `spend` unwinds the computation once the allowance is over, so call it only at points where the
# work so far may be left as it is.

cimport cython


@cython.final
cdef class Allowance:
    cdef object stopped  # asked about once a millisecond; it may also raise
    cdef double next_question
    cdef readonly double limit, spent
    cdef readonly bint over

    cdef int review(self) except -1


cdef inline int spend(Allowance allowance, double steps) except -1 nogil:
    allowance.spent += steps
    if allowance.spent >= allowance.next_question:
        with gil:
            allowance.review()
    return 0
