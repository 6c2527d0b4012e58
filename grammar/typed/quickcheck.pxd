cimport cython
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from tflex.grammar.typed.graphs cimport Cell
from tflex.grammar.typed.type_system cimport TypeSystem

cdef enum:
    EMPTY_PATH = 0
    FACT_CACHE_BITS = 14

cdef struct Branch:
    int feature, path

cdef struct Demand:
    int slot, type

cdef struct Path:
    vector[Branch] branches  # in the order of their features
    vector[Demand] demands
    bint is_watched

cdef struct Fact:  # a type at a path
    int path, type
    int ruled_out  # where its set of slots lies, or -1 if that is empty

cdef struct KnownFact:
    uint64_t key
    int number


@cython.final
cdef class QuickCheck:
    cdef TypeSystem types
    cdef int n_slots, set_size
    cdef vector[Path] paths
    cdef vector[Fact] facts
    cdef vector[uint64_t] sets
    cdef unordered_map[uint64_t, int] fact_numbers
    cdef vector[KnownFact] recent
    cdef vector[int] found  # the result of `read`

    cdef int longer_path(self, int path, int feature) except -1 nogil
    cdef int fact(self, int path, int type) except -1 nogil
    cdef int read(self, const Cell* node, int path) except -1 nogil
    cdef void rule_out(self, int fact, uint64_t* slots) noexcept nogil
    cdef int _add_demands(self, int slot, const Cell* node, int path, int depth) except -1
    cdef int _new_fact(self, int path, int type) except -1 nogil
