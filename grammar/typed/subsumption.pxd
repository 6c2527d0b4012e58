# Whether one graph says no more than another (Malouf, Carroll and Copestake 2000).

from libc.string cimport memset
from libcpp.vector cimport vector

from tflex.grammar.typed.graphs cimport (
    HOLDS_TYPE, Cell, distance_in, feature_of, n_arcs_of, size_of, type_at, type_in,
)
from tflex.grammar.typed.type_system cimport TypeSystem, meet


cdef inline int subsumes(
    TypeSystem types, const Cell* general, const Cell* specific, vector[int]& images
) except -1 nogil:
    """`images` is room to work in."""
    if images.size() < size_of(general):
        images.resize(size_of(general))
    memset(images.data(), 0, size_of(general) * sizeof(int))
    return _maps_onto(types, general, general[0], specific, specific[0], images.data())


cdef inline bint _maps_onto(
    TypeSystem types, const Cell* general, int node, const Cell* specific, int image, int* images
) noexcept nogil:
    if images[node]:
        return images[node] == image
    images[node] = image
    cdef int type = type_in(specific[image])
    if meet(types, type_in(general[node]), type) != type:
        return False
    cdef int at, other = image + 1, end = other + n_arcs_of(specific[image])
    cdef Cell arc
    # What unfilling has left of the general graph says something, so the other must have it too.
    for at in range(node + 1, node + 1 + n_arcs_of(general[node])):
        arc = general[at]
        while other < end and feature_of(specific[other]) < feature_of(arc):
            other += 1
        if other == end or feature_of(specific[other]) != feature_of(arc):
            return False
        if arc & HOLDS_TYPE:
            type = type_at(specific + other)
            if meet(types, type_in(arc), type) != type:
                return False
        elif specific[other] & HOLDS_TYPE or not _maps_onto(
            types, general, at + distance_in(arc), specific, other + distance_in(specific[other]),
            images,
        ):
            return False
    return True
