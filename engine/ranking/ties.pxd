cimport cython
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.core.formalism cimport Step
from tflex.engine.core.intmap cimport IntMap
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.ranking.kbest cimport KBest

cdef struct Item:  # one analysis of a node, as the agenda would hold it
    int node, rule
    int left, right  # the items of its link, or NO_ITEM
    int cause  # the one of those that came later, and so put it on the agenda
    float probability, priority

cdef enum:
    KEPT = 4

cdef struct Extremes:  # of a node's best analyses, the first two and the last two, in order
    int items[KEPT + 1]
    int size


@cython.final
cdef class TieBreaker:
    cdef KBest kbest
    cdef Forest forest
    cdef double length_boost
    cdef vector[int] characters  # before each vertex
    cdef vector[Item] items
    cdef vector[Extremes] extremes
    cdef IntMap extremes_of  # by node and rule
    cdef vector[Step] winner

    cdef int unpack(self, int node, int rank, Lattice lattice) except -1
    cdef int unpack_fragment(self, int node, Lattice lattice) except -1
    cdef bint _displaces(self, int second, int first) noexcept
    cdef float _cost(self, int item) noexcept
    cdef int _begin(self, Lattice lattice) except -1
    cdef Extremes _extremes(self, int node, int rule, int depth) except *
    cdef int _insert(self, Extremes* extremes, int item) except -1
    cdef int _add_item(self, int node, int rule, const Link* link, int left, int right) except -1
    cdef float _priority(self, int node, float probability) noexcept
    cdef bint _comes_before(self, int one, int other) except -1
    cdef bint _is_queued_before(self, int one, int other) except -1
    cdef int _write_steps(self, int top, vector[Step]& steps) except -1
