"""The best score of each hypothesis of an n-best list, from one forest that they all share."""

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from tflex.engine.budget cimport charge, tick
from tflex.engine.chart cimport Chart
from tflex.engine.forest cimport LEAF, NO_LINK, Forest, Link, Node


def best_scores(Chart chart not None, int goal, int count, list heard, list paths):
    """Minus infinity for one with no complete analysis. `heard` and `paths` are as in `Heard`."""
    cdef Scorer scorer = Scorer.__new__(Scorer)
    scorer.forest, scorer.count, scorer.heard, scorer.paths = chart.forest, count, heard, paths
    scorer.places.assign(chart.forest.nodes.size(), -1)
    cdef int first = scorer.visit(goal)
    return [scorer.scores[first + at] for at in range(count)]


@cython.final
cdef class Scorer:
    cdef Forest forest
    cdef int count
    cdef list heard, paths
    cdef vector[int] places  # by node: where its scores are, one for each hypothesis
    cdef vector[double] scores

    cdef int visit(self, int node) except -1:
        if self.places[node] >= 0:
            return self.places[node]
        cdef Node row = self.forest.nodes[node]
        cdef Link link
        cdef int at, left, right, number = row.first_link, first = self.scores.size()
        cdef double own
        cdef double* scores
        charge(self.forest.budget, self.count * sizeof(double))
        self.places[node] = first
        self.scores.resize(first + self.count, 0 if number == NO_LINK else -INFINITY)
        if row.symbol == LEAF:
            own, bits = row.score - self.heard[row.key], format(self.paths[row.key], "b")[::-1]
            for at in range(self.count):
                self.scores[first + at] = own if bits[at:at + 1] == "1" else -INFINITY
        while number != NO_LINK:
            tick(self.forest.budget)
            link = self.forest.links[number]
            left, right = self.visit(link.left), self.visit(link.right)
            own, scores = self.forest.scores[link.rule] + link.score, self.scores.data()
            for at in range(self.count):
                scores[first + at] = max(
                    scores[first + at], scores[left + at] + scores[right + at] + own
                )
            number = link.next
        return first
