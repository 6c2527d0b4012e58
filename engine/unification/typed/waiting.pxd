cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.core.intmap cimport IntMap
from tflex.engine.unification.typed.path_pairs cimport PathPairs
from tflex.engine.unification.typed.signatures cimport Signatures
from tflex.grammar.typed.quickcheck cimport QuickCheck

cdef struct Vertex:
    vector[int] signatures
    int set_size
    vector[uint64_t] sets  # of its signs: first by join, and then as they are needed
    vector[char] has_join

cdef struct Holders:  # the signs of a vertex with one type at a path
    int type, set, next


@cython.final
cdef class WaitingSigns:
    cdef Signatures signatures
    cdef PathPairs pairs
    cdef QuickCheck check
    cdef int n_joins, first_left_slot
    cdef vector[Vertex] vertices
    cdef vector[Holders] holders
    cdef IntMap first_holders, clashing
    cdef vector[int] set_of_fact
    cdef vector[int] right_types  # by path, of the sign that is being asked about; or TOP
    cdef vector[int] right_paths
    cdef vector[uint64_t] partners  # the result of `find_partners`

    cdef int clear(self) except -1 nogil
    cdef int add(self, int vertex, vector[int]& signatures) except -1 nogil
    cdef int ask_about(self, int signature) except -1 nogil
    cdef int find_partners(self, int vertex, int join) except -1 nogil
    cdef void rule_out(self, int vertex, int join, int left) noexcept nogil
    cdef int _new_set(self, int vertex) except -1 nogil
    cdef int _clashing(self, int vertex, int path, int type) except -2 nogil


cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t)
