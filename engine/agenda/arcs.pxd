cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.core.tables cimport Tables
from tflex.engine.network.scores cimport WordScores

cdef struct Phrase:  # in the network's words, which count from 1
    int head  # 0 if it is empty
    int start, end

cdef struct Verdict:  # on a use of a rule
    float marginal  # infinite if the rule must not be used so
    float score
    int head


@cython.final
cdef class Arcs:
    cdef Tables tables
    cdef WordScores scores
    cdef vector[uint64_t] relation_sets  # like the grammar's roles
    cdef float weight

    cdef int judge(
        self, int rule, const Phrase* daughters, int count, bint is_whole, float limit,
        Verdict* verdict,
    ) except -1 nogil
    cdef float root_score(self, int word) noexcept nogil
    cdef inline int _add_arc(
        self, int word, int head, int role, float most, float limit, Verdict* verdict
    ) except -1 nogil
