from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

cdef enum:
    MOST_RELATIONS = 64  # so that a set of them is one machine word, with the last bit to spare
    # The first two supertags are for words without an entry of their own:
    WITHIN_PHRASE = 0
    PASSED_OVER = 1
    HOPELESS = 40  # greater max-marginals are not told apart


cdef class WordScores:
    cdef readonly int size
    cdef int n_supertags
    cdef vector[int] word_at  # by character
    cdef vector[char] is_mark  # by word
    cdef vector[float] head_costs, supertag_costs  # a row for each word
    cdef vector[char] is_loose  # by word: it may lie within another's leaf, so trees leave it out
    cdef vector[char] is_split  # by word: some leaf that it heads is no phrase of the tree
    cdef vector[int] best_heads
    # Max-marginals: of an arc, by dependent and head; and of a word's phrase
    # reaching to another word, by both their places among the words that are not loose.
    cdef vector[float] arc_marginals, edge_marginals
    cdef vector[int] places  # by word, and one more: how many before it are not loose
    cdef vector[int] members  # by place
    cdef vector[float] halves, arcs, half_outsides, arc_outsides

    cdef int resize(self, vector[int]& lengths, int n_supertags) except -1
    cdef int find_marginals(self) except -1
    cdef int n_words(self) noexcept
    cdef float surprise(self) except -1
    cdef inline float _cost_between(self, int dependent, int head) noexcept
    cdef float _fill_inside(self, int size) noexcept
    cdef void _fill_outside(self, int size, float best) noexcept
    cdef const float* relation_costs(self, int dependent, int head) except NULL nogil


cdef inline float head_cost(WordScores scores, int dependent, int head) noexcept nogil:
    return scores.head_costs[dependent * (scores.size + 1) + head]


cdef inline float arc_marginal(WordScores scores, int dependent, int head) noexcept nogil:
    return min(scores.arc_marginals[dependent * (scores.size + 1) + head], <float>HOPELESS)


cdef inline float start_marginal(WordScores scores, int word, int start) noexcept nogil:
    """Return that of the word's whole phrase starting at that word."""
    if scores.is_loose[word] or scores.is_split[word]:
        return 0
    cdef size_t row = 2 * scores.places[word] * scores.members.size()
    return min(scores.edge_marginals[row + scores.places[start]], <float>HOPELESS)


cdef inline float end_marginal(WordScores scores, int word, int end) noexcept nogil:
    """Return that of its ending before that word."""
    if scores.is_loose[word] or scores.is_split[word]:
        return 0
    cdef size_t row = (2 * scores.places[word] + 1) * scores.members.size()
    return min(scores.edge_marginals[row + scores.places[end] - 1], <float>HOPELESS)


cdef inline float phrase_marginal(WordScores scores, int word, int start, int end) noexcept nogil:
    return max(start_marginal(scores, word, start), end_marginal(scores, word, end))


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
