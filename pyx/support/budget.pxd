# Meters a computation that cannot be cut into slices, such as a recursion. A step of work is
# about one link priced or one arc scanned.
#
# `spend` unwinds the computation once the budget is over, so call it only at points where the
# work so far may be left as it is.

cimport cython


@cython.final
cdef class WorkBudget:
    cdef object stopped  # asked about once a millisecond; it may also raise
    cdef double next_question
    cdef readonly double limit, spent
    cdef readonly bint over

    cdef int review(self) except -1


cdef inline int spend(WorkBudget budget, double steps) except -1 nogil:
    budget.spent += steps
    if budget.spent >= budget.next_question:
        with gil:
            budget.review()
    return 0
