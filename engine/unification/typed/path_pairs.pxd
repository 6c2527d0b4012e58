cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.core.intmap cimport IntMap
from tflex.engine.unification.typed.signatures cimport Signatures
from tflex.grammar.typed.graphs cimport Cell
from tflex.grammar.typed.quickcheck cimport QuickCheck

cdef struct PathPair:  # numbers of the quick check's paths
    int left, right

cdef struct SharedValue:  # where two daughters have the same node
    vector[int] left, right


@cython.final
cdef class PathPairs:
    cdef Signatures signatures
    cdef QuickCheck check
    cdef vector[vector[PathPair]] pairs  # by join
    cdef vector[vector[SharedValue]] shared
    cdef vector[char] is_left  # by path
    cdef IntMap n_clashes
    cdef vector[int] path, shortest
    cdef size_t most_steps

    cdef int learn(self, int join, int left, int right) except -1 nogil
    cdef int _find_clash(self, const Cell* left, const Cell* right) except -1 nogil
    cdef int _watched(self, vector[int]& opening) except -1 nogil
