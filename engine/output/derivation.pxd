cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.formalism cimport Attachment, Formalism, Step
from tflex.engine.input.lattice cimport Lattice
from tflex.grammar.terms.logical_form cimport LogicalForm

cdef enum:
    # In place of a category's symbol, in a sequence of fragments:
    FRAGMENTS = -3
    UNKNOWN_WORD = -4
    STRAY_WORD = -5


@cython.final
cdef class CategoryNames:
    cdef list symbols, openings

    cdef str category(self, int symbol)
    cdef str opening(self, int symbol)


@cython.final
cdef class Derivation:
    cdef Formalism formalism
    cdef CategoryNames names
    cdef Lattice lattice
    cdef vector[Step] steps
    cdef readonly double score
    # From its replay:
    cdef readonly list meanings
    cdef vector[Attachment] attachments  # by step; empty unless the grammar gives relations
    cdef list features  # by step, if they were asked for

    cdef int replay(self, bint keeps_features) except -1
    cpdef list words(self)
    cpdef list entry_uses(self)
    cdef int point_at_words(self, LogicalForm form) except -1
    cdef int _leaf_for(self, int mother, str word) except -2
