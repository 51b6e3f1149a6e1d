# What a move does to W. A price is a rise of W, a saving is a fall, and a change is either.
#
# A node pays for its most expensive link. A `link` that is a number is what a link, which is to be
# made or cut, costs the node in question. A Link is as seen from the child.

from ...model.costs cimport Link, larger
from .search_tree cimport Forest, Node, power_of


cdef inline double uplink_of(const Node* node) noexcept nogil:
    """What the link to its parent costs it; 0 while it is loose."""
    return node.up


cdef inline Link link_above(const Node* node) noexcept nogil:
    return Link(node.up, node.above)


cdef inline double power_if_loose(const Node* node) noexcept nogil:
    """The power that its children alone need."""
    return node.down


cdef inline double power_without(const Node* node, double link) noexcept nogil:
    """The node's power once the child with this link has left."""
    return larger(node.up, node.down2 if link == node.down else node.down)


cdef inline double price_of_uplink(const Node* node, double link) noexcept nogil:
    """The rise of a loose node's own power when it takes a parent."""
    return larger(link, node.down) - node.down


cdef inline double price_of_child(const Node* node, double link) noexcept nogil:
    """The rise of a node's own power when it takes a child."""
    cdef double power = power_of(node)
    return larger(link, power) - power


cdef inline double change_of_uplink(const Node* node, double link) noexcept nogil:
    """The change of a node's own power when this link replaces the one to its parent."""
    return larger(link, node.down) - power_of(node)


cdef inline double change_of_child(const Node* node, double old_link, double link) noexcept nogil:
    """The change of a node's own power when one child replaces another."""
    return larger(link, power_without(node, old_link)) - power_of(node)


cdef inline double price_floor(const Node* node, double link) noexcept nogil:
    """No link that costs this or more hangs the loose node for less. It ends neighbour scans."""
    return link - node.down


cdef inline double price_of_leaf(const Node* parent, double link) noexcept nogil:
    """The price of hanging a loose node that has no children, in an even network."""
    return link + price_of_child(parent, link)


cdef inline double price_of_link(const Forest* forest, int v, int u, Link link) noexcept nogil:
    """The price of hanging v, once cut, under u, which was not its parent."""
    return price_of_uplink(forest.nodes + v, link.own) + price_of_child(forest.nodes + u, link.far)


cdef inline double saving_if_cut(const Forest* forest, int v) noexcept nogil:
    """The saving from cutting the link above v, which is no centre."""
    cdef const Node* node = forest.nodes + v
    cdef const Node* parent = forest.nodes + node.parent
    return power_of(node) - node.down + power_of(parent) - power_without(parent, node.above)


cdef inline double change_if_moved(const Forest* forest, int v, int u, Link link) noexcept nogil:
    return price_of_link(forest, v, u, link) - saving_if_cut(forest, v)
