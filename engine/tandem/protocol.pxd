cimport cython
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest
from tflex.engine.chart.passes cimport SpanObserver
from tflex.engine.core.histories cimport Histories
from tflex.engine.tandem.semantic_parser cimport SemanticParser


@cython.final
cdef class Tandem(SpanObserver):
    cdef readonly SemanticParser semantic_parser
    cdef Forest forest
    cdef Histories histories
    cdef size_t most_histories
    cdef bint is_stale  # the signs are those of another utterance
    cdef int last_end  # the vertex that the chart had reached at the last post
    cdef vector[int] history_of_node
    cdef vector[pair[double, int]] ranked  # the span's constituents
    cdef vector[int] daughters  # a stack, for all the histories that are being numbered
    cdef vector[int] failed
    cdef object __weakref__

    cdef int begin_search(self) except -1
    cdef int forget(self) except -1
    cdef int _number_best(self, int first_node) except -1 nogil
    cdef int _post(self) except -1 nogil
    cdef bint _is_full(self) noexcept nogil
    cdef int _history_of(self, int node, int depth, int* history) except -1 nogil
    cdef int _history_of_link(self, int link, int depth, int* history) except -1 nogil
