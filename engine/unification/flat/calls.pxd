cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.interning cimport TermTable
from tflex.engine.unification.flat.unifier cimport Heap
from tflex.grammar.terms.cells cimport Cell

cdef struct Effect:  # of a predicate on its arguments
    int outcome  # a term in `outcomes`, or FAILED, or UNKNOWN
    double score


@cython.final
cdef class PredicateCalls:
    cdef Heap heap
    cdef object workspace
    cdef dict predicates  # by the cell of their name
    cdef bint remembers
    cdef TermTable arguments, outcomes
    cdef vector[Effect] effects  # by arguments
    cdef vector[Cell] originals, scratch

    cdef int call(self, Cell name, Cell arguments) except -1 nogil
    cdef int _forget(self) except -1 nogil
    cdef int _work_out(self, Cell name, Effect* effect) except -1 nogil
    cdef int _apply(self, int outcome) except -1 nogil
    cdef int _run(self, Cell name, Cell arguments) except -1 with gil
