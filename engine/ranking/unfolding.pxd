cimport cython
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.core.intmap cimport IntMap
from tflex.engine.ranking.maxent cimport Maxent

cdef struct Variant:  # the analyses of a node that look alike from above
    int look  # a sign's label; for a partial rule, the beginning of its local tree
    int node

cdef struct Pending:
    int look
    Link link

cdef struct Range:
    int first, last

cdef struct WordLabels:
    vector[int] chain  # its rules from the last one applied, and then its lexical type
    vector[int] terminals


@cython.final
cdef class Unfolder:
    cdef Forest forest
    cdef Maxent model
    cdef vector[int] rule_labels
    cdef object labels_of_edge
    cdef vector[WordLabels] words  # by edge
    cdef vector[vector[int]] cues  # as beginnings of features, in the order of `border_cues`
    cdef vector[Variant] variants
    cdef IntMap known  # by node and setting, the number of its range
    cdef IntMap settings  # by the mother's label and an ancestry
    cdef vector[Range] ranges

    cdef int begin(self, labels_of_edge, list cues) except -1
    cdef int unfolded(self, int node) except -1
    cdef int _variants_of(self, int node, int mother, int ancestry, Range* found) except -1 nogil
    cdef int _unfold_link(
        self, Link link, int mother, int ancestry, vector[Pending]& pending
    ) except -1 nogil
    cdef float _score_of_borders(self, int node, Link link) noexcept nogil
    cdef int _unfold_word(self, Link link, int ancestry, vector[Pending]& pending) except -1 nogil
    cdef int _make_variants(self, int symbol, vector[Pending]& pending) except -1 nogil
