cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.grammar.typed.graphs cimport N_FEATURES, VALUE_BITS, VALUE_MASK, Cell

cdef enum:
    NO_TYPE = -1
    MEET_CACHE_BITS = 16


@cython.final
cdef class TypeSystem:
    cdef readonly list names, features, strings
    cdef readonly dict numbers, feature_numbers
    cdef readonly int n_types, string_type
    cdef public object expand
    cdef dict string_numbers, features_by_type
    cdef list held
    cdef const int* first_subtype
    cdef const int* subtypes
    cdef vector[const Cell*] constraints  # NULL for one that says nothing
    cdef vector[char] is_expanded
    cdef int introducers[N_FEATURES]
    cdef int defaults[N_FEATURES]  # the most general value of each feature
    cdef vector[uint64_t] meets  # two types, and then their meet plus one

    cdef const void* _hold(self, buffer) except? NULL
    cdef int work_out_meet(self, int first, int second) noexcept nogil


cdef inline int meet(TypeSystem types, int first, int second) noexcept nogil:
    """The greatest lower bound, or NO_TYPE."""
    if first == second:
        return first
    cdef uint64_t key = <uint64_t>first << VALUE_BITS | second
    cdef uint64_t* known = &types.meets[key * 0x9e3779b97f4a7c15ULL >> (64 - MEET_CACHE_BITS)]
    if known[0] >> VALUE_BITS != key:
        known[0] = key << VALUE_BITS | (types.work_out_meet(first, second) + 1)
    return <int>(known[0] & VALUE_MASK) - 1
