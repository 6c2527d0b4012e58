cimport cython
from libcpp.vector cimport vector

from tflex.grammar.typed.copying cimport Copier
from tflex.grammar.typed.graphs cimport Cell
from tflex.grammar.typed.unifier cimport Unifier

ctypedef const Cell* Graph

cdef struct WholeRule:
    Graph graph
    vector[vector[int]] daughters  # the path to each


@cython.final
cdef class WholeRules:
    cdef object grammar
    cdef vector[WholeRule] rules  # by number
    cdef Unifier unifier
    cdef Copier copier  # has the sign that was built last
    cdef vector[int] predications_path
    cdef int first_feature, rest_feature

    cdef int build_word(self, bytes sign, int stamp) except -1
    cdef int build_mother(self, int number, vector[Graph]& daughters, int stamp) except -1 nogil
    cdef bytes last_sign(self)
    cdef int is_root(self, bytes sign) except -1
    cdef int _copy_stamped(self, int root, int stamp) except -1 nogil
