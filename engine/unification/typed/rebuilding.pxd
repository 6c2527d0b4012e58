cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.histories cimport Rebuilder
from tflex.engine.unification.typed.whole_rules cimport Graph, WholeRules
from tflex.grammar.typed.graphs cimport Cell


@cython.final
cdef class TypedRebuilder(Rebuilder):
    cdef WholeRules rules
    cdef object lexicon
    cdef list words  # the lexicon's, by ~daughter
    cdef dict word_numbers
    cdef vector[vector[Cell]] signs  # by history
    cdef vector[Graph] daughters

    cdef int look_at(self, list edges, vector[int]& signatures) except -1
    cdef bytes sign(self, int history)
    cdef int note(self, int history, bint holds) except -1
    cdef int _keep_last_sign(self, int history) except -1 nogil
