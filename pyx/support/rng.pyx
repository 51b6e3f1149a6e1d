cimport cython
from libc.stdint cimport uint64_t


@cython.final
cdef class Random:
    def __init__(self, uint64_t seed):
        # Hashed, so that neighbouring seeds do not give shifted copies of one stream.
        self.state = random_bits(&seed)

    def below(self, int count):
        return random_below(&self.state, count)

    def unit(self):
        return random_unit(&self.state)

    def spawn(self):
        """An independent generator, for another thread or object."""
        return Random(random_bits(&self.state))
