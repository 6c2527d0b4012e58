cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.core.intmap cimport IntMap

cdef enum:
    MOST_SKIMS = 3
    A_STEP = -2  # in place of a node: `Pruner.step` is to be tried

cdef struct Group:  # the rivals in one span: one category, or one rule prefix
    uint64_t span
    double best, worst  # of those that are built on
    int size

cdef struct Prospect:  # of a prefix
    int mother  # the category of all its rules if they need no more words; otherwise ANY
    double rule_score  # then the best of theirs; otherwise 0


@cython.final
cdef class Pruning:
    cdef double cutoff  # within spans, and for a guide
    cdef int width  # 0 for no pruning within spans
    cdef int round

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
    cdef double last_score  # of the entry that was last taken
    cdef public bint may_postpone  # off only to check that it loses nothing
    cdef bint postpones
    cdef vector[Prospect] prospects
    cdef vector[Link] postponed  # not unified yet: they have a branch in place of a rule
    cdef vector[pair[double, int]] bounds  # on their scores, with negated numbers; the best last
    cdef Link step  # the last of them to come up
    cdef vector[Group] groups
    cdef uint64_t span
    cdef IntMap permitted

    cdef int begin(self, Pruning pruning, int skims, bint may_drop_links) except -1 nogil
    cdef int _work_out_prospects(self) except -1
    cdef int skim(self) except -1 nogil
    cdef int offer(self, int node) except -1 nogil
    cdef int postpone(self, int first_link) except -1 nogil
    cdef int take(self) except -1 nogil
    cdef inline int _next(self) noexcept nogil
    cdef inline bint _admits(self, int number, double score) noexcept nogil
    cdef inline bint _is_hopeless(self, double bound) noexcept nogil
    cdef inline bint _is_closed(self, int number, double score) noexcept nogil
    cdef bint permits(self, Link link, int start, int end) noexcept nogil
