# SplitMix64 (Steele, Lea and Flood, 2014). The whole state is one word, owned by its user.

cimport cython
from libc.stdint cimport uint64_t


@cython.final
cdef class Random:
    cdef uint64_t state


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t mixed = state[0]
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
    return mixed ^ (mixed >> 31)


cdef inline int random_below(uint64_t* state, int count) noexcept nogil:
    return <int>(((random_bits(state) >> 32) * <uint64_t>count) >> 32)


cdef inline double random_unit(uint64_t* state) noexcept nogil:
    """Uniform in [0, 1)."""
    return <double><long long>(random_bits(state) >> 11) * (1.0 / 9007199254740992.0)


cdef inline void shuffle(uint64_t* state, int* items, int count) noexcept nogil:
    cdef int last, chosen
    for last in range(count - 1, 0, -1):
        chosen = random_below(state, last + 1)
        items[last], items[chosen] = items[chosen], items[last]
