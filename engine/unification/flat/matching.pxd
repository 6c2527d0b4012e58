cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.budget cimport Budget
from tflex.engine.core.tables cimport Tables
from tflex.engine.unification.flat.calls cimport PredicateCalls
from tflex.engine.unification.flat.unifier cimport Heap
from tflex.grammar.terms.cells cimport Cell


@cython.final
cdef class Matcher:
    cdef Tables tables
    cdef Budget budget
    cdef Heap heap
    cdef bint merges_roots, computes, has_predicates
    cdef PredicateCalls calls
    cdef vector[char] is_predicate  # by atom

    cdef int match(self, Cell pattern, Cell daughter) except -1 nogil
    cdef int percolate(self, Cell mother) except -1 nogil
    cdef int evaluate(self, Cell root) except -1 nogil
    cdef Cell main_pattern(self, Cell pattern) noexcept nogil
    cdef bint is_optional(self, Cell pattern) noexcept nogil
    cdef int may_be_empty(self, Cell pattern) except -1 nogil
    cdef int _leave_out(self, Cell pattern) except -1 nogil
    cdef Cell _empty(self) except 0 nogil
    cdef int _evaluate(self, Cell root) except -1 with gil
