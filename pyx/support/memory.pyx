cimport cython
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree

cdef enum:
    CACHE_LINE = 64

CHECKED = DEBUG


@cython.final
@cython.no_gc_clear
cdef class Arena:
    def __cinit__(self):
        self.blocks = []

    def __dealloc__(self):
        for address in self.blocks or ():
            PyMem_RawFree(<void*><size_t>address)

    cdef void* take(self, Py_ssize_t count, size_t item_size) except NULL:
        # Padding would hide a small overrun from the sanitizer.
        cdef size_t padding = 0 if DEBUG else CACHE_LINE
        cdef size_t address = <size_t>PyMem_RawCalloc(count * item_size + padding, 1)
        if address == 0:
            raise MemoryError(f"no room for {count * item_size} bytes")
        self.blocks.append(address)
        return <void*>(address + (padding - address % padding if padding else 0))
