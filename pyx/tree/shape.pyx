"""Linear-time questions about a parent array, whose root holds -1."""

import numpy as np

cdef enum:
    UNSEEN = -2
    ON_CYCLE = -1


def depths(const int[::1] parent):
    """Hops from each node up to a root; -1 where the parents run into a cycle."""
    cdef int n = parent.shape[0], start, v, length, depth
    cdef int[::1] result = np.full(n, UNSEEN, np.int32), path = np.empty(n, np.int32)
    with nogil:
        for start in range(n):
            v, length = start, 0
            while v >= 0 and result[v] == UNSEEN:
                result[v] = ON_CYCLE  # until the walk is known to end at a root
                path[length] = v
                length += 1
                v = parent[v]
            if v >= 0 and result[v] == ON_CYCLE:
                continue
            depth = -1 if v < 0 else result[v]
            while length > 0:
                length -= 1
                depth += 1
                result[path[length]] = depth
    return np.asarray(result)


def rerooted(const int[::1] parent, int root):
    """The same tree, hung from `root`."""
    cdef int[::1] result = np.array(parent)
    cdef int below = -1
    while root >= 0:
        result[root] = below
        below, root = root, parent[root]
    return np.asarray(result)


def ancestor(const int[::1] parent, int v, int steps):
    for _ in range(steps):
        v = parent[v]
    return v


def longest_path(parent):
    """The diameter in hops, and a node in the middle of a path that long."""
    from_one_end = rerooted(parent, depths(parent).argmax())
    distance = depths(from_one_end)
    hops = int(distance.max())
    return hops, ancestor(from_one_end, distance.argmax(), hops // 2)


def tallest_branch(parent):
    """The root's child above the deepest node: the second centre of an odd bound."""
    depth = depths(parent)
    return ancestor(parent, depth.argmax(), depth.max() - 1)
