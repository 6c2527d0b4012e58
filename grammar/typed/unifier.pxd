cimport cython
from libcpp.vector cimport vector

from tflex.grammar.typed.graphs cimport Cell
from tflex.grammar.typed.type_system cimport TypeSystem

cdef enum:
    NO_NODE = -1
    FORWARDED = 0x80000000  # in place of a node: the rest of the cell says where it is now

cdef struct Equation:
    int node
    int other  # a node, or ~type

cdef struct Clash:
    int node, feature  # the feature is -1 if the clash is at the node itself
    int own, other  # the two types


@cython.final
cdef class Unifier:
    cdef readonly TypeSystem types
    cdef Cell* heap
    cdef int top
    cdef Equation* equations
    cdef int n_equations
    cdef Clash last_clash
    cdef vector[Cell] saved

    cdef int put(self, const Cell* graph) except -1 nogil
    cdef int equate(self, int node, int other) except -1 nogil
    cdef int value_of(self, int node, int feature) except -2 nogil
    cdef int value_along(self, int node, vector[int]& path) except -2 nogil
    cdef int add_arc(self, int node, Cell arc) except -1 nogil
    cdef int save(self) except -1 nogil
    cdef void restore(self) noexcept nogil
    cdef inline int _allocate(self, int size) except -1 nogil
    cdef inline int _apply_constraint(self, int node, int type) except -1 nogil
    cdef inline int _merge(self, int first, int second, int type) except -2 nogil
    cdef int _expand(self, int type) except -1 with gil
    cpdef int enter(self, int node, int feature) except -2


cdef inline int current(const Cell* heap, int node) noexcept nogil:
    """The node that this one has been merged into."""
    while heap[node] & FORWARDED:
        node = heap[node] ^ FORWARDED
    return node
