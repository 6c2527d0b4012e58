"""What is likely for each word of an utterance: its supertag, its head, and its relation.

Each is a cost: a logarithm of how much likelier the word's best choice is. Words count from 1,
and 0 is the root. A lattice may split the text otherwise, so words are found by their characters.

A part's max-marginal is how much worse the best tree with it is than the best of all, among the
trees without crossing arcs (Eisner 1996). No grammar is asked, so it bounds what any analysis with
that part must lose, and the chart's agenda is ordered by it.
"""

from libc.math cimport INFINITY
from libcpp.algorithm cimport count

from tflex.engine.network.kernels cimport best_of

cdef int MOST_IN_TREE = 250  # words; the time grows with their cube


cdef class WordScores:
    def arcs_of(self, int word):
        """For each head of the word, its cost and its max-marginal."""
        if not 0 < word <= self.size:
            raise IndexError(word)
        return [
            (head_cost(self, word, head), arc_marginal(self, word, head))
            for head in range(self.size + 1)
        ]

    cdef int resize(self, vector[int]& lengths, int n_supertags) except -1:
        """For words of these lengths."""
        cdef int word
        self.size, self.n_supertags = lengths.size(), n_supertags
        self.word_at.clear()
        for word in range(self.size):
            self.word_at.resize(self.word_at.size() + lengths[word], word + 1)
        self.is_mark.assign(self.size + 1, False)
        self.is_loose.assign(self.size + 1, False)
        self.best_heads.assign(self.size + 1, 0)
        self.head_costs.resize((self.size + 1) * (self.size + 1))
        self.supertag_costs.resize((self.size + 1) * n_supertags)
        return 0

    cdef int find_marginals(self) except -1:
        cdef int word, size, width = self.size + 1
        self.places.assign(width + 1, 0)
        self.members.clear()
        for word in range(1, width):
            self.is_loose[word] |= self.is_mark[word] or self.size > MOST_IN_TREE
            if not self.is_loose[word]:
                self.members.push_back(word)
            self.places[word + 1] = self.members.size()
        self.arc_marginals, size = self.head_costs, self.members.size()
        self.halves.assign(size * size, 0)
        self.arcs.resize(size * size)
        self.half_outsides.assign(size * size, INFINITY)
        self.arc_outsides.assign(size * size, INFINITY)
        self.edge_marginals.assign(2 * size * size, INFINITY)
        self._fill_outside(size, self._fill_inside(size))
        return 0

    cdef int n_words(self) noexcept:
        """Return the number of words that are not marks."""
        return self.size - count(self.is_mark.begin(), self.is_mark.end(), <char>True)

    cdef float surprise(self) except -1:
        """Return the negative logarithm of the chance of all the words' best choices."""
        return 0

    cdef inline float _cost_between(self, int dependent, int head) noexcept:
        return head_cost(self, self.members[dependent], self.members[head])

    cdef float _fill_inside(self, int size) noexcept:
        """The least costs of half a phrase, by its head and its far end; and of the words under an
        arc, by head and dependent. The best tree's is returned.
        """
        cdef float* halves = self.halves.data()
        cdef float* arcs = self.arcs.data()
        cdef float least, rightward, leftward, best = INFINITY
        cdef int length, left, right, at
        for length in range(1, size):
            for left in range(size - length):
                right, least, rightward, leftward = left + length, INFINITY, INFINITY, INFINITY
                for at in range(left, right):
                    least = min(least, halves[left * size + at] + halves[right * size + at + 1])
                arcs[left * size + right] = least + self._cost_between(right, left)
                arcs[right * size + left] = least + self._cost_between(left, right)
                for at in range(left + 1, right + 1):
                    rightward = min(rightward, arcs[left * size + at] + halves[at * size + right])
                for at in range(left, right):
                    leftward = min(leftward, arcs[right * size + at] + halves[at * size + left])
                halves[left * size + right], halves[right * size + left] = rightward, leftward
        for at in range(size):
            least = halves[at * size] + halves[at * size + size - 1]
            best = min(best, least + head_cost(self, self.members[at], 0))
        return best

    cdef void _fill_outside(self, int size, float best) noexcept:
        """From the longest spans down, less the best tree's cost."""
        cdef const float* halves = self.halves.data()
        cdef const float* arcs = self.arcs.data()
        cdef float* outsides = self.half_outsides.data()
        cdef float* arc_outsides = self.arc_outsides.data()
        cdef float* edges = self.edge_marginals.data()
        cdef float outside, total
        cdef int length, left, at, way, head, far, step, width = self.size + 1
        for at in range(size):
            outside = head_cost(self, self.members[at], 0) - best
            total = outside + halves[at * size] + halves[at * size + size - 1]
            self.arc_marginals[self.members[at] * width] = total
            outsides[at * size] = total - halves[at * size]
            outsides[at * size + size - 1] = total - halves[at * size + size - 1]
            edges[2 * at * size] = edges[(2 * at + 2) * size - 1] = total
        for length in reversed(range(1, size)):
            for left in range(size - length):
                for way in range(2):  # 1 if the head is on the left
                    head, far = (left, left + length) if way else (left + length, left)
                    step, outside = 2 * way - 1, outsides[head * size + far]
                    at = head if outside + halves[head * size + far] < HOPELESS else far
                    while at != far:
                        at += step
                        total = outside + arcs[head * size + at] + halves[at * size + far]
                        lower(&arc_outsides[head * size + at], total - arcs[head * size + at])
                        lower(&outsides[at * size + far], total - halves[at * size + far])
                        lower(&edges[(2 * at + way) * size + far], total)
                    total = arc_outsides[head * size + far] + arcs[head * size + far]
                    self.arc_marginals[self.members[far] * width + self.members[head]] = total
                    outside = arc_outsides[head * size + far] + self._cost_between(far, head)
                    at = head if total < HOPELESS else far
                    while at != far:
                        total = outside + halves[head * size + at] + halves[far * size + at + step]
                        lower(&outsides[head * size + at], total - halves[head * size + at])
                        at += step
                        lower(&outsides[far * size + at], total - halves[far * size + at])
                        lower(&edges[(2 * far + 1 - way) * size + at], total)

    cdef const float* relation_costs(self, int dependent, int head) except NULL nogil:
        """By relation. Valid until the next call."""
        with gil:
            raise NotImplementedError


cdef class GivenScores(WordScores):
    """Costs that come from Python, as a treebank's and a teacher's do."""

    cdef vector[float] relation_rows  # by word
    cdef vector[char] takes_any_relation  # like the head costs
    cdef float[MOST_RELATIONS] no_costs

    def __init__(
        self, list lengths, list marks, list loose, heads, relations, free_arcs=(), supertags=None
    ):
        """A word's row is a buffer of floats. Any relation fits the (word, head) `free_arcs`.

        Without `supertags`, none costs anything.
        """
        cdef vector[int] sizes = lengths
        cdef int word
        self.resize(sizes, len(supertags[0]) if supertags else PASSED_OVER + 1)
        if supertags:
            fill(self.supertag_costs, supertags, self.n_supertags)
        self.is_mark = [False, *marks]
        self.is_loose = [False, *loose]
        fill(self.head_costs, heads, self.size + 1)
        fill(self.relation_rows, relations, MOST_RELATIONS)
        for word in range(1, self.size + 1):
            self.best_heads[word] = best_of(&self.head_costs[word * (self.size + 1)], self.size + 1)
        self.takes_any_relation.assign(self.head_costs.size(), False)
        for dependent, head in free_arcs:
            self.takes_any_relation[dependent * (self.size + 1) + head] = True
        self.find_marginals()

    cdef const float* relation_costs(self, int dependent, int head) except NULL nogil:
        if self.takes_any_relation[dependent * (self.size + 1) + head]:
            return self.no_costs
        return &self.relation_rows[dependent * MOST_RELATIONS]


cdef inline void lower(float* least, float value) noexcept:
    least[0] = min(least[0], value)


cdef int fill(vector[float]& table, list rows, size_t width) except -1:
    cdef bytes data = b"".join([bytes(width * sizeof(float)), *rows])
    if <size_t>len(data) != (len(rows) + 1) * width * sizeof(float):
        raise ValueError(f"each row needs {width} floats")
    cdef const float* values = <const float*><const char*>data
    table.assign(values, values + (len(rows) + 1) * width)
    return 0
