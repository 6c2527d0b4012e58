cimport cython
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from tflex.engine.forest cimport Forest
from tflex.engine.intmap cimport IntMap

cdef struct Step:  # a derivation is its steps in preorder
    int symbol  # a category, LEFT_OUT or LEAF
    int rule  # for a leaf, its edge
    int n_daughters

cdef struct Ranked:  # one analysis of a node: a link, and the ranks of its children's analyses
    double score
    int order  # breaks ties
    int link, left_rank, right_rank

cdef struct Ranking:
    vector[Ranked] found
    vector[Ranked] candidates  # a heap
    int n_pushed

cdef struct Pick:
    int node, rank


@cython.final
cdef class KBest:
    cdef Forest forest
    cdef deque[Ranking] rankings
    cdef IntMap ranking_of_node
    cdef vector[Pick] stack
    cdef vector[Step] steps  # the result of `unpack`
    cdef double score

    cdef int reset(self) except -1 nogil
    cdef int unpack(self, int node, int rank) except -1 nogil
    cdef int _find(self, int node, int rank, Ranked* result, int depth) except -1 nogil
    cdef Ranking* _ranking(self, int node) except NULL nogil
    cdef int _offer(
        self, Ranking* ranking, int link, int left_rank, int right_rank, int depth
    ) except -1 nogil
