cimport cython
from libcpp.vector cimport vector

from tflex.engine.core.formalism cimport Step
from tflex.engine.output.derivation cimport Derivation

cdef struct Subtree:
    int step
    int head  # a leaf, counted from 1; 0 if it has none
    int size

cdef struct Move:  # of a gap's filler
    int leaf, anchor
    bint replaces  # it takes the place of the anchor's head, and does not just depend on it


@cython.final
cdef class Dependencies:
    cdef readonly list heads, relations  # by word
    cdef Derivation derivation
    # By leaf, counted from 1:
    cdef vector[int] leaf_heads, leaf_roles
    cdef list leaf_relations, leaves
    cdef vector[int] head_tokens
    cdef vector[Move] moves
    cdef dict anchors  # their head leaves

    cdef int _link_leaves(self) except -1
    cdef int _link_daughters(self, int step, const Subtree* daughters, int head) except -1
    cdef int _head_daughter(self, const Step* step, const Subtree* daughters) except -1
    cdef int _move(self, Move move) except -1
    cdef int _spread_over_tokens(self) except -1
    cdef int _head_within(self, int leaf, int at, int before) except -1
    cdef int _host(self, int following, str relation) except -1
