cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from tflex.engine.core.tables cimport Tables
from tflex.engine.core.value_tests cimport ValueTests
from tflex.engine.input.lattice cimport Lattice


@cython.final
cdef class Viability:
    cdef Tables tables
    cdef ValueTests tests
    cdef vector[int] parents  # by prefix
    cdef vector[char] ends_a_rule
    cdef vector[vector[int]] takers  # by symbol: the branches that take it
    cdef vector[int] empty_branches  # those whose daughter may cover no words, the last first
    # By rule of the filter, of its mother as written:
    cdef vector[uint32_t] failed_as_written
    cdef vector[vector[int]] mother_takers
    cdef vector[int] last_lattice, this_lattice  # the size, and each edge's vertices and word

    # By vertex and prefix:
    cdef vector[char] viable  # its daughter may start here, and the rest of a rule come after that
    cdef vector[char] can_finish  # the rest of a rule may start here
    cdef vector[char] can_finish_later  # by prefix: at some vertex after the current one

    # Of the current vertex:
    cdef char* viable_here
    cdef char* can_finish_here
    cdef vector[char] begins, is_queued  # by rule
    cdef vector[uint32_t] failed  # by rule: the tests that all its mothers from here fail
    cdef vector[int] queue
    cdef vector[uint32_t] failed_by_word, failed_by_none

    cdef int work_out(self, Lattice lattice) except -1 nogil
    cdef int _is_the_last(self, Lattice lattice) except -1 nogil
    cdef int _work_out_vertex(self, Lattice lattice, int vertex) except -1 nogil
    cdef int _offer_word(self, int word, const char* can_finish) except -1 nogil
    cdef int _offer(
        self, vector[int]& takers, const uint32_t* failed, const char* can_finish
    ) except -1 nogil
    cdef inline int _take(self, int branch, const uint32_t* failed) except -1 nogil
    cdef inline int _begin(self, int rule, const uint32_t* failed) except -1 nogil


cdef inline const char* viable_at(Viability viability, int vertex) noexcept nogil:
    return &viability.viable[<size_t>vertex * viability.tables.n_prefixes]
