cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.core.interning cimport TermTable
from tflex.engine.core.intmap cimport IntMap
from tflex.grammar.typed.copying cimport Copier
from tflex.grammar.typed.graphs cimport Cell
from tflex.grammar.typed.quickcheck cimport QuickCheck

cdef enum:
    UNKNOWN = -1
    SKETCH_SIZE = 32  # in 64 bits

cdef struct Signature:  # what has been worked out of it so far
    int slots  # where its set lies, and after that its sketch
    int first_fact, last_fact, n_watched  # read when so many paths had been added
    int first_unary, last_unary
    int is_root


@cython.final
cdef class Signatures:
    cdef TermTable graphs  # each is tagged with the number of its kind
    cdef TermTable kinds  # sets of slots
    cdef IntMap kind_of_type
    cdef QuickCheck check
    cdef vector[uint64_t] sign_slots, room
    cdef vector[Signature] rows
    cdef vector[uint64_t] sets
    cdef vector[int] facts
    cdef int n_watched
    cdef vector[uint64_t] type_bits  # by type, with one for all strings at the end

    cdef int of_sign(self, Copier copier) except -1 nogil
    cdef int of_partial_rule(self, Copier copier, int slot) except -1 nogil
    cdef const uint64_t* slots_of(self, int signature) except NULL nogil
    cdef Signature* with_facts(self, int signature) except NULL nogil
    cdef int forget(self, size_t kept_bytes) except -1
    cdef size_t bytes(self) noexcept nogil
    cdef void _sketch(
        self, const Cell* node, uint64_t path, int depth, uint64_t* sketch
    ) noexcept nogil
    cdef int _kind_in_room(self) except -1 nogil
    cdef int _intern(self, Copier copier, int kind) except -1 nogil


cdef inline const Cell* graph_of(Signatures signatures, int signature) noexcept nogil:
    return signatures.graphs.terms[signature].cells
