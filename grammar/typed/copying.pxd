cimport cython
from libcpp.vector cimport vector

from tflex.grammar.typed.graphs cimport N_FEATURES, Cell
from tflex.grammar.typed.unifier cimport Unifier


@cython.final
cdef class Copier:
    cdef Unifier unifier
    cdef char drops[N_FEATURES]
    cdef char drops_at_root[N_FEATURES]
    cdef int last_string
    cdef Cell* heap
    cdef const int* defaults
    cdef vector[int] marks
    cdef vector[Cell] cells  # the result of `copy`, and room beyond it
    cdef vector[Cell] waiting  # the arcs of the nodes that are being written
    cdef int size, n_waiting

    cdef int copy(self, int root) except -1 nogil
    cdef bint _count(self, int node, const char* drops) noexcept nogil
    cdef Cell _write(self, int node, const char* drops) noexcept nogil
