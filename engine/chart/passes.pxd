cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Link
from tflex.engine.chart.guide cimport Guide
from tflex.engine.chart.pruning cimport Pruning
from tflex.engine.core.budget cimport Budget, charge
from tflex.engine.input.lattice cimport Lattice

cdef enum:
    NOTHING = 0  # the view of no words, and the sequence of no daughters
    TERMINAL = -1  # in place of an entry: the word itself, as some rule names it

cdef struct NodeView:
    int view  # a sequence, for a partial rule
    int rival  # the node before it with the same span and key
    double coarse_score  # in the pass that guides this one

cdef struct Outcome:  # of a use of a rule
    int view
    float score

cdef struct Valence:  # sets of relations: those that a constituent may have, or a daughter needs
    uint64_t to_left, to_right  # to a head on that side
    uint64_t from_left, from_right  # from a dependent on that side

cdef struct Listed:
    int entry
    float score


@cython.final
cdef class Shortlist:
    cdef vector[Listed] entries
    cdef vector[int] first_entry  # by edge, and one more
    cdef vector[float] edge_scores


cdef class Scorer:
    cdef Budget budget
    cdef bint prunes  # so `allows` is worth asking
    cdef bint takes_tentative
    cdef vector[Valence] needs  # by branch: one of these; empty unless it prunes
    cdef vector[int] edge_views
    cdef vector[NodeView] node_views

    cdef int begin(self) except -1 nogil
    cdef int look_at(self, Lattice lattice) except -1
    cdef int sequence(self, int left, int right) except -1 nogil
    cdef Valence valence(self, int node) noexcept nogil
    cdef int allows(self, const Link* link) except -1 nogil
    cdef const Outcome* outcome(self, const Link* link, int symbol, int word) except NULL nogil
    cdef float as_root(self, int node) noexcept nogil


cdef class SpanObserver:
    cdef int span_finished(self, int first_node) except -1 nogil


@cython.final
cdef class Pass:
    cdef bint top_down, keeps_links
    cdef Pruning pruning
    cdef Scorer scorer
    cdef Shortlist shortlist
    cdef Guide guide
    cdef SpanObserver observer


cdef inline bint fits(const Valence* needs, const Valence* has) noexcept nogil:
    return (
        needs.to_left & has.to_left | needs.to_right & has.to_right
        | needs.from_left & has.from_left | needs.from_right & has.from_right
    ) != 0


cdef inline int note_view(Scorer scorer, int node, NodeView view) except -1 nogil:
    charge(scorer.budget, sizeof(NodeView))
    if <size_t>node >= scorer.node_views.size():
        scorer.node_views.resize(2 * node + 64)
    scorer.node_views[node] = view
    return 0
