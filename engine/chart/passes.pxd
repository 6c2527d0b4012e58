cimport cython
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Link
from tflex.engine.chart.guide cimport Guide
from tflex.engine.chart.pruning cimport Pruning
from tflex.engine.core.budget cimport Budget, charge
from tflex.engine.input.lattice cimport Lattice

cdef enum:
    NOTHING = 0  # the view of no words, and the sequence of no daughters

cdef struct NodeView:
    int view  # a sequence, for a partial rule
    int rival  # the node before it with the same span and key
    double coarse_score  # in the pass that guides this one

cdef struct Outcome:  # of a use of a rule
    int view
    float score


cdef class Scorer:
    cdef Budget budget
    cdef vector[int] edge_views
    cdef vector[NodeView] node_views

    cdef int begin(self) except -1 nogil
    cdef int look_at(self, Lattice lattice) except -1
    cdef int sequence(self, int left, int right) except -1 nogil
    cdef const Outcome* outcome(self, const Link* link, int symbol, int word) except NULL nogil


cdef class SpanObserver:
    cdef int span_finished(self, int first_node) except -1 nogil
    cdef int chart_finished(self) except -1 nogil


@cython.final
cdef class Pass:
    cdef bint top_down, keeps_links
    cdef Pruning pruning
    cdef Scorer scorer
    cdef Guide guide
    cdef SpanObserver observer


cdef inline int note_view(Scorer scorer, int node, NodeView view) except -1 nogil:
    charge(scorer.budget, sizeof(NodeView))
    if <size_t>node >= scorer.node_views.size():
        scorer.node_views.resize(2 * node + 64)
    scorer.node_views[node] = view
    return 0
