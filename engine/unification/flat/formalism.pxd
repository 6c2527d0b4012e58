cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.formalism cimport RAISED, Formalism
from tflex.engine.core.tables cimport Completion
from tflex.engine.unification.flat.matching cimport Matcher
from tflex.engine.unification.flat.quickcheck cimport CheckPaths
from tflex.engine.unification.flat.unifier cimport Heap
from tflex.grammar.terms.cells cimport Cell, Kind


@cython.final
cdef class FlatFormalism(Formalism):
    cdef Matcher matcher
    cdef Heap heap
    cdef CheckPaths paths
    cdef Kind record_kind
    cdef const int* twins
    cdef vector[int] symbol_of_atom, history
    cdef vector[Cell] scratch

    cdef Cell load_signature(self, int signature) except? 0 nogil
    cdef Cell load_with_state(self, int clause, int state) except 0 nogil
    cdef int state_after(
        self, int state, int branch, int signature, Cell clause, Cell daughter
    ) except RAISED nogil
    cdef int _signature_of(self, const Completion* completion, Cell clause) except RAISED nogil
    cdef inline void _bind(self, Cell clause, Cell values) noexcept nogil
    cdef inline bint _only_ends_a_rule(self, int branch) noexcept nogil
    cdef int _final_state(self, int branch, Cell values) except RAISED nogil
    cdef int _symbol_of(self, Cell constituent) noexcept nogil
    cdef int _repeats_a_twin(self, int state, int rule) except -1 nogil
    cdef int _instantiate(self, int clause) except -1 nogil
