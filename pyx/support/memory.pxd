# Scratch memory that lives as long as its owner, so that no class needs a __dealloc__.

cimport cython
from libc.stdio cimport fprintf, stderr
from libc.stdlib cimport abort


@cython.final
cdef class Arena:
    cdef list blocks

    # Zeroed room for `count` items, aligned to a cache line.
    cdef void* take(self, Py_ssize_t count, size_t item_size) except NULL


cdef extern from *:
    const bint DEBUG "MPBH_DEBUG"  # a compile-time constant: checks under it cost nothing


cdef inline void check(bint holds, const char* fault) noexcept nogil:
    """An assertion for code that cannot raise. Only the checked build makes it."""
    if DEBUG and not holds:
        fprintf(stderr, "mpbh: %s\n", fault)
        abort()
