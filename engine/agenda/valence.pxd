cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from tflex.engine.agenda.arcs cimport Arcs, Phrase
from tflex.engine.core.tables cimport Tables
from tflex.engine.network.scores cimport WordScores

cdef struct Valence:  # sets of relations, one of which a phrase's next arc must have
    uint64_t to_left, to_right  # to a head on that side; the root is on the left
    uint64_t from_left, from_right  # from a dependent on that side
    bint is_open  # its next step may need no arc

cdef struct LikelyArc:
    uint64_t relations
    float marginal
    int other  # the word at its other end

cdef struct Answer:  # of `of_mother`, kept because many rules ask the same
    int symbol
    Phrase phrase
    float marginal


@cython.final
cdef class Valences:
    cdef Tables tables
    cdef Arcs arcs
    cdef uint64_t punctuation  # that relation, as a set
    cdef int n_relations
    cdef vector[Valence] of_symbols
    cdef bint has_grown
    # Of the current utterance:
    cdef WordScores scores
    cdef float limit  # the arcs up to this max-marginal are listed
    cdef vector[vector[LikelyArc]] to_heads, from_dependents  # by word
    cdef vector[Answer] answers

    cdef int begin(self, WordScores scores) except -1
    cdef int64_t widen(self, float limit, int64_t most) except -1 nogil
    cdef float of_mother(self, int symbol, Phrase phrase) noexcept nogil
    cdef inline float _of_mother(self, int symbol, Phrase phrase) noexcept nogil
    cdef float of_partial(self, int rule, const Phrase* daughters, int count) noexcept nogil
    cdef inline float _to_head(self, int word, uint64_t left, uint64_t right) noexcept nogil
    cdef inline float _from_dependent(
        self, Phrase phrase, uint64_t left, uint64_t right
    ) noexcept nogil
    cdef int _add_uses(self, int prefix, list symbols) except -1
    cdef Valence _use(self, int rule, int mother, int place, int size) noexcept
    cdef inline uint64_t _relations(self, int rule, int place) noexcept nogil
    cdef inline bint _is_on_next(self, int rule, int place) noexcept nogil
