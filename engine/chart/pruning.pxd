cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.core.intmap cimport IntMap

cdef enum:
    MOST_SKIMS = 3

cdef struct Group:  # the rivals in one span: one category, or one rule prefix
    uint64_t span
    double best
    int size


@cython.final
cdef class Pruning:
    cdef double cutoff  # within spans, and for a guide
    cdef int width  # 0 for no pruning within spans
    cdef int round
    cdef double word_cutoff  # for a network's scores; 0 in a round that it does not prune

    cdef Pruning widened(self, bint needs_pruning, int64_t edges)


@cython.final
cdef class Pruner:
    cdef Automaton automaton
    cdef Forest forest
    cdef bint is_on, has_pruned, is_restricted
    cdef double cutoff, skimming_cutoff
    cdef int width
    cdef int skims  # how often it has narrowed this pass for the sake of a limit
    cdef vector[pair[double, int]] agenda  # a heap of scores and negated nodes
    cdef vector[pair[double, int]] queue  # those that came in order, and so need no heap
    cdef size_t n_dequeued
    cdef double last_score  # of the node that was last taken
    cdef vector[Group] groups
    cdef uint64_t span
    cdef IntMap permitted

    cdef int begin(self, Pruning pruning, int skims) except -1 nogil
    cdef int skim(self) except -1 nogil
    cdef int offer(self, int node) except -1 nogil
    cdef inline int _best_node(self) noexcept nogil
    cdef int take(self) except -1 nogil
    cdef bint permits(self, Link link, int start, int end) noexcept nogil
