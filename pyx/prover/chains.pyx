cimport cython

import numpy as np


def _grouped(ports, count):
    """Where each port's items begin, and the items in that order."""
    first = np.append(0, np.bincount(ports, minlength=count).cumsum())
    return first.astype(np.int32), np.argsort(ports, kind="stable").astype(np.int32)


@cython.final
cdef class Chains:
    def __init__(self, int terminals, node, first_port, centres, tails, heads):
        """`centres`, `tails` and `heads` hold ports, by choice of centres and by link."""
        self.terminals, self.count, self.ports = terminals, len(node), first_port[len(node)]
        self.node, self.first_port = node, first_port
        self.root_choices, self.centres_each = centres.shape
        self.root_entries, self.entries = centres.size, centres.size + len(heads)
        self.head = head = np.concatenate([centres.ravel(), heads])
        first_in, self.incoming = _grouped(head, self.ports)
        first_out, outgoing = _grouped(tails, self.ports)
        self.first_in, self.first_out = first_in, first_out
        self.outgoing = outgoing + np.int32(self.root_entries)

        lengths = np.diff(first_port)
        self.longest = lengths.max()
        bottom = first_port[:self.count].repeat(lengths)
        top = first_port[1:].repeat(lengths)
        useful = first_in[bottom] < first_in[:self.ports]
        useful &= first_out[:self.ports] < first_out[top]
        choices = self.root_choices + len(heads)
        self.climb_row = np.where(useful, choices - 1 + useful.cumsum(), -1).astype(np.int32)
        self.rows = choices + np.count_nonzero(useful)

    def climbs(self):
        """The ports whose climbs have rows, in the order of those."""
        return np.flatnonzero(np.asarray(self.climb_row) >= 0)

    def work(self):
        """The entries and ports that come before each chain, and before the end."""
        first_port = np.asarray(self.first_port)
        return np.asarray(self.first_in)[first_port] + first_port
