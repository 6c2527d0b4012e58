cimport cython
from libcpp.deque cimport deque
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest
from tflex.engine.chart.passes cimport SpanObserver
from tflex.engine.core.formalism cimport RAISED, Replayer, Step
from tflex.engine.core.intmap cimport IntMap

cdef enum Unpacking:  # which of the forest's analyses are ranked
    SYNTACTIC  # those within the beam
    WHOLE  # those of them that hold with the whole rules
    EVERY_WHOLE  # all that hold, however many better ones of a constituent fail further up

cdef struct Ranked:  # one analysis of a node: a link, and the ranks of its children's analyses
    double score
    int order  # breaks ties
    int link, left_rank, right_rank
    int sign  # NO_SIGN if the unpacking is SYNTACTIC
    bint is_bound  # its children have not been ranked yet, so it may score less or fail

cdef struct NodeAnalyses:
    vector[Ranked] found
    vector[Ranked] candidates  # a heap
    int n_pushed
    Ranked last  # the latest to leave the heap
    bint lacks_successors  # the candidates that follow `last` are not on the heap yet

cdef struct Pick:
    int node, rank


@cython.final
cdef class KBest(SpanObserver):
    cdef Forest forest
    cdef Replayer replayer
    cdef int n_interleaved  # analyses of each constituent that are built whole at once
    cdef bint has_failed_replay
    cdef vector[int] daughters
    cdef Unpacking unpacking
    cdef deque[NodeAnalyses] by_node
    cdef IntMap number_of_node
    cdef vector[Pick] stack
    cdef vector[Step] steps  # the result of `unpack`
    cdef double score

    cdef int reset(self, Unpacking unpacking) except -1 nogil
    cdef int count(self, int node, int most) except -1 nogil
    cdef int has_rank(self, int node, int rank) except -1 nogil
    cdef int unpack(self, int node, int rank) except -1 nogil
    cdef int _find(self, int node, int rank, Ranked* result, int depth) except -1 nogil
    cdef int _build_sign(self, Ranked ranked, int depth) except RAISED nogil
    cdef NodeAnalyses* _analyses_of(self, int node) except NULL nogil
    cdef int _offer(self, NodeAnalyses* analyses, Ranked bound) except -1 nogil
    cdef int _score_exactly(self, Ranked* candidate, int depth) except -1 nogil
