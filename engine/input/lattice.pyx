"""A word lattice: vertices in order from 0, and scored words between them."""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair

from tflex.grammar.lexicon.leaves import Leaf


@cython.final
cdef class Lattice:
    @staticmethod
    def of_words(list forms, words):
        """A lattice with one path. `words` are the lexicon's numbers, -1 for a word it lacks."""
        cdef Lattice lattice = Lattice.__new__(Lattice)
        cdef int word
        if len(forms) != len(words):
            raise ValueError("each form needs a word")
        lattice.forms = forms
        lattice.edges.reserve(len(words))
        for word in words:
            lattice._add(lattice.size, lattice.size + 1, word, 0.0)
        lattice._index()
        return lattice

    @staticmethod
    def of_leaves(edges):
        """From lexical edges. Its paths end at the highest vertex."""
        cdef Lattice lattice = Lattice.__new__(Lattice)
        lattice.forms, lattice.leaves = [], []
        cdef list rows = list(edges)
        cdef vector[pair[int64_t, int]] order
        cdef vector[char] reached = [True]
        cdef int at, start, end, word, first, last
        cdef double score
        order.reserve(len(rows))
        lattice.edges.reserve(len(rows))
        for at in range(len(rows)):
            start, end = (<tuple?>rows[at])[0], (<tuple>rows[at])[1]
            order.push_back(pair[int64_t, int]((<int64_t>end << 32) - start, at))
        sort(order.begin(), order.end())
        for at in range(len(rows)):
            start, end, leaf, word, score = <tuple>rows[order[at].second]
            if not (0 <= start < end and isfinite(score)):
                raise ValueError(f"the edge {leaf.form!r} must lead forward, with a finite score")
            reached.resize(end + 1)
            reached[end] |= reached[start]
            tokens, first, last = <tuple>(<tuple>leaf)[0], (<tuple>leaf)[2], (<tuple>leaf)[3]
            lattice.forms.append(tokens[first] if last == first + 1 else leaf.form)
            lattice.leaves.append(leaf)
            lattice._add(start, end, word, score)
        if not reached[lattice.size]:
            raise ValueError("no path leads through the lattice")
        lattice._index()
        return lattice

    def rows(self):
        """What `of_leaves` would make it from."""
        cdef size_t at
        leaves = self.leaves or [Leaf((form,), ("",), 0, 1) for form in self.forms]
        return [
            (self.edges[at].start, self.edges[at].end, leaves[at], self.edges[at].word,
             self.edges[at].score)
            for at in range(self.edges.size())
        ]

    cdef int _add(self, int start, int end, int word, double score) except -1:
        self.edges.push_back(Edge(start, end, word, score))
        self.size = end
        return 0

    cdef int _index(self) except -1:
        cdef size_t edge
        self.first_leaving.assign(self.size + 1, -1)
        self.next_leaving.resize(self.edges.size())
        for edge in range(self.edges.size()):
            self.next_leaving[edge] = self.first_leaving[self.edges[edge].start]
            self.first_leaving[self.edges[edge].start] = edge
        return 0
