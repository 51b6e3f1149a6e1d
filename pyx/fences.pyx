cimport cython

from .costs cimport larger
from .nearest cimport Nearest
from .tree cimport NONE, Forest, Node, SearchTree, cut, is_centre, link_to, raise_heights, relevel

import numpy as np


cdef inline void hold(Forest* forest, int v, double link, int height) noexcept nogil:
    """Make v keep the power and the height for a child that is gone from its list."""
    cdef Node* node = forest.nodes + v
    node.floor, node.reserve = larger(node.floor, link), max(node.reserve, height)
    node.down, node.down2 = larger(node.down, link), larger(node.down2, link)
    raise_heights(forest, v, height)


@cython.final
cdef class Fences:
    def __init__(self, Nearest nearest not None):
        self.inner = Nearest(nearest.n, nearest.k)

    def put_up(self, SearchTree tree not None, const int[::1] owner):
        """Split the tree by each node's `owner`. Only annealers may use it until `take_down`."""
        cdef Forest* forest = &tree.forest
        cdef Node* nodes = forest.nodes
        cdef int[::1] agreed = np.zeros(forest.hub, np.int32)
        cdef int v, parent, child
        cdef double link
        self.tree, self.owner, self.parent = tree, owner, tree.parents()
        with nogil:
            nodes[forest.hub].height = 2 * forest.hub  # out of reach, so that no thread writes it
            for v in range(forest.hub):
                if not is_centre(forest, v) and owner[v] != owner[nodes[v].parent]:
                    # Spare depth is shared out in proportion, above and below the fence.
                    agreed[v] = (
                        <long long>forest.depth * nodes[v].level
                        // (nodes[v].level + nodes[v].height)
                    )
            for v in range(forest.hub):
                if agreed[v]:
                    parent, link = nodes[v].parent, nodes[v].up
                    cut(forest, v)
                    hold(forest, parent, link, forest.depth - agreed[v] + 1)
                    link_to(forest, v, forest.hub, link)
            for v in range(forest.hub):
                if agreed[v]:
                    nodes[v].level = agreed[v]
                    child = nodes[v].first_child
                    while child != NONE:
                        relevel(forest, child)
                        child = nodes[child].next_sibling

    def take_down(self):
        cdef Forest* forest = &self.tree.forest
        cdef int v
        with nogil:
            for v in range(forest.hub):
                if not is_centre(forest, v):
                    self.parent[v] = forest.nodes[v].parent
        self.tree.load(self.parent)
