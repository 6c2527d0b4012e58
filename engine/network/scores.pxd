from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

cdef enum:
    MOST_RELATIONS = 64  # so that a set of them is one machine word, with the last bit to spare
    # The first two supertags are for words without an entry of their own:
    WITHIN_PHRASE = 0
    PASSED_OVER = 1


cdef class WordScores:
    cdef readonly int size
    cdef readonly float surprise  # the negative logarithm of the chance of all best choices
    cdef int n_supertags
    cdef vector[int] word_at  # by character
    cdef vector[char] is_mark  # by word
    cdef vector[float] head_costs, supertag_costs  # a row for each word
    cdef vector[char] is_loose  # by word: it may lie within another's leaf, so trees leave it out
    cdef vector[int] best_heads
    # What the best tree with it loses: of an arc, by dependent and head; and of a word's phrase
    # reaching to another word, by both their places among the words that are not loose.
    cdef vector[float] arc_doubts, edge_doubts
    cdef vector[int] places  # by word, and one more: how many before it are not loose
    cdef vector[int] members  # by place
    cdef vector[float] halves, arcs, half_outsides, arc_outsides

    cdef int resize(self, list lengths, int n_supertags) except -1
    cdef int find_doubts(self) except -1
    cdef inline float _cost_between(self, int dependent, int head) noexcept
    cdef float _fill_inside(self, int size) noexcept
    cdef void _fill_outside(self, int size, float best) noexcept
    cdef const float* relation_costs(self, int dependent, int head) except NULL nogil


cdef inline float head_cost(WordScores scores, int dependent, int head) noexcept nogil:
    return scores.head_costs[dependent * (scores.size + 1) + head]


cdef inline float arc_doubt(WordScores scores, int dependent, int head) noexcept nogil:
    return scores.arc_doubts[dependent * (scores.size + 1) + head]


cdef inline float start_doubt(WordScores scores, int word, int start) noexcept nogil:
    """Of the word's whole phrase starting at that word."""
    if scores.is_loose[word]:
        return 0
    cdef size_t row = 2 * scores.places[word]
    return scores.edge_doubts[row * scores.members.size() + scores.places[start]]


cdef inline float end_doubt(WordScores scores, int word, int end) noexcept nogil:
    """Of its ending before that word."""
    if scores.is_loose[word]:
        return 0
    cdef size_t row = 2 * scores.places[word] + 1
    return scores.edge_doubts[row * scores.members.size() + scores.places[end] - 1]


cdef inline const float* supertag_row(WordScores scores, int word) noexcept nogil:
    return &scores.supertag_costs[word * scores.n_supertags]


cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t)


cdef inline float relation_cost(
    WordScores scores, int dependent, int head, uint64_t relations
) except -1 nogil:
    """Of the likeliest in a set, which must not be empty."""
    cdef const float* costs = scores.relation_costs(dependent, head)
    cdef float least = costs[lowest_bit(relations)]
    while relations:
        least = min(least, costs[lowest_bit(relations)])
        relations &= relations - 1
    return least
