# Disjoint sets. `leader` holds, for each item, another of its set; a set's leader holds itself.


cdef inline int leader_of(int* leader, int item) noexcept nogil:
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item


cdef inline bint unite(int* leader, int item, int other) noexcept nogil:
    """Put item's set under the other's leader. False if they were one set already."""
    cdef int first = leader_of(leader, item), second = leader_of(leader, other)
    leader[first] = second
    return first != second
