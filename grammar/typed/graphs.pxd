# How a feature structure lies in memory: 32-bit cells, the first of which says where its root is.
#
# A node is its type and its number of arcs, followed by the arcs in the order of their features.
# An arc holds the distance to its value, so a graph can be moved by copying its bytes; or it holds
# the type itself, if the value has no arcs and is not shared. Such an arc is left out if it has
# the type that its feature has anyway (unfilling: Götz 1993, Callmeier 2000). Nodes stand after
# their values, the root last, and equal structures have equal bytes.

from libc.stdint cimport uint32_t

ctypedef uint32_t Cell

cdef enum:
    VALUE_BITS = 21
    VALUE_MASK = 0x1fffff
    HOLDS_TYPE = 0x200000
    FEATURE_SHIFT = 22
    NO_DISTANCE = 0x100000
    N_FEATURES = 1024
    STAMP = 1023  # a feature whose values are plain numbers that never clash
    TOP = 0


cdef inline int type_in(Cell cell) noexcept nogil:
    """Of a node, or of an arc that holds one."""
    return cell & VALUE_MASK


cdef inline int n_arcs_of(Cell node) noexcept nogil:
    return node >> VALUE_BITS


cdef inline int feature_of(Cell arc) noexcept nogil:
    return arc >> FEATURE_SHIFT


cdef inline int distance_in(Cell arc) noexcept nogil:
    return <int>(arc & VALUE_MASK) - NO_DISTANCE


cdef inline Cell arc_to(int feature, int distance) noexcept nogil:
    return <Cell>feature << FEATURE_SHIFT | <Cell>(distance + NO_DISTANCE)


cdef inline Cell arc_holding(int feature, int type) noexcept nogil:
    return <Cell>feature << FEATURE_SHIFT | HOLDS_TYPE | type


cdef inline int type_at(const Cell* arc) noexcept nogil:
    return type_in(arc[0] if arc[0] & HOLDS_TYPE else arc[distance_in(arc[0])])


cdef inline const Cell* root_of(const Cell* graph) noexcept nogil:
    return graph + graph[0]


cdef inline size_t size_of(const Cell* graph) noexcept nogil:
    return graph[0] + 1 + n_arcs_of(graph[graph[0]])


cdef inline const Cell* cells_of(bytes graph) noexcept:
    return <const Cell*><const char*>graph
