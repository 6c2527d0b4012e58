cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.tables cimport Tables
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.network.scores cimport WordScores

cdef enum:
    UNLEARNED = 3  # the cost of a supertag or a relation that the network has no score for
    STEEP_UP_TO = 6
    TERMINAL = -1  # in place of an entry: the word itself, as some rule names it

cdef struct Candidate:  # an entry of an edge
    int edge, entry
    float score
    float marginal  # what the best path through the lattice loses by taking it


@cython.final
cdef class Supertagger:
    cdef Tables tables
    cdef dict numbers  # of the supertags, by label
    cdef dict relations  # their numbers, by name
    cdef vector[vector[int]] by_category  # the supertags of each symbol
    cdef vector[int] supertags  # by entry; -1 for one that the network has not learned
    cdef float weight, arc_weight
    # Of the current utterance:
    cdef WordScores scores
    cdef Lattice lattice
    cdef vector[int] offsets  # by vertex: the characters before it
    cdef vector[int] first_words, end_words  # by vertex: of a span that starts or ends there
    cdef vector[float] before, after  # by vertex: the costs of the best paths to it and from it
    cdef vector[int] edge_heads
    cdef vector[float] edge_scores  # for the tokens of an edge other than its head
    cdef vector[float] edge_costs  # with that of its likeliest entry
    cdef vector[int] token_words  # of the current edge
    cdef vector[char] lacks_entry  # by word
    cdef vector[Candidate] candidates  # by their edges

    cdef int read(self, Lattice lattice, WordScores scores) except -1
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
