# Scratch memory that lives as long as its owner, so that no class needs a __dealloc__.

cimport cython


@cython.final
cdef class Arena:
    cdef list blocks

    # Zeroed room for `count` items, aligned to a cache line.
    cdef void* take(self, Py_ssize_t count, size_t item_size) except NULL


cdef extern from *:
    const bint DEBUG "MPBH_DEBUG"  # a compile-time constant: checks under it cost nothing
