cimport cython
from libcpp.vector cimport vector

from tflex.engine.chart.passes cimport Shortlist
from tflex.engine.core.tables cimport Tables
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.network.scores cimport WordScores

cdef enum:
    UNLEARNED = 3  # the cost of a supertag or a relation that the network has no score for
    STEEP_UP_TO = 6

cdef struct Candidate:  # an entry of an edge
    int entry
    float score
    float doubt  # what the best path through the lattice loses by taking it


@cython.final
cdef class Supertagger:
    cdef Tables tables
    cdef dict numbers, relations
    cdef frozenset loose_relations
    cdef vector[vector[int]] by_category  # the supertags of each symbol
    cdef vector[int] supertags  # by entry; -1 for one that the network has not learned
    cdef float weight, arc_weight
    # Of the current utterance:
    cdef WordScores scores
    cdef Lattice lattice
    cdef vector[int] offsets  # by vertex: the characters before it
    cdef vector[int] edge_heads, token_words
    cdef vector[float] edge_doubts, before, after
    cdef vector[char] lacks_entry, is_split  # by word
    cdef vector[Candidate] candidates
    cdef vector[int] first_candidate  # by edge
    cdef Shortlist shortlist

    cdef int read(self, Lattice lattice, WordScores scores) except -1
    cdef int narrow(self, float cutoff) except -1
    cdef int _read_edge(self, int edge) except -1
    cdef inline bint _begins_word(self, size_t offset) noexcept
    cdef inline int _head_among(self, int first, int last) noexcept
    cdef float _token_cost(self, int word, int head, str relation, bint is_inner) except -1
    cdef float _add_candidates(self, int edge, bint is_whole_word) except -1
    cdef int _learn_supertags(self) except -1
    cdef void _weigh_paths(self) noexcept


cdef inline float softened(float cost) noexcept nogil:
    """Where the grammar rules out what the network is sure of, one wrong word beats several."""
    return cost if cost < STEEP_UP_TO else STEEP_UP_TO + (cost - STEEP_UP_TO) / 4
