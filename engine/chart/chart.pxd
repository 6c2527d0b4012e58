cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.chart.guide cimport Guide
from tflex.engine.chart.passes cimport Pass, Scorer
from tflex.engine.chart.prediction cimport Prediction
from tflex.engine.chart.pruning cimport Pruner
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport Check
from tflex.engine.core.intmap cimport IntMap
from tflex.engine.core.tables cimport Tables
from tflex.engine.input.lattice cimport Lattice

cdef struct Waiting:  # a partial rule waiting for a daughter, or an empty constituent on offer
    Check bits
    int node, branch, start, next

cdef struct Checkpoint:  # how far the chart had grown at a vertex
    size_t nodes, links, waiting
    int64_t bytes


@cython.final
cdef class Chart:
    cdef Tables tables
    cdef Budget budget
    cdef Automaton automaton
    cdef Forest forest
    cdef Prediction prediction
    cdef readonly Pruner pruner
    cdef Pass this_pass  # the current pass, or the last
    cdef Scorer scorer  # that pass's, where the inner loops find them at once
    cdef Guide guide
    cdef double coarse_score  # of the node that the guide last kept
    cdef vector[Checkpoint] checkpoints  # by vertex, while the lattice may still grow
    cdef Lattice lattice
    cdef public bint packs  # off only to measure what packing buys

    # The span being built. Its nodes are those from `first_node` on.
    cdef int start, end, first_node
    cdef const uint64_t* expected
    cdef vector[int] agenda
    cdef vector[int] node_of_signature, node_of_state  # hints, checked before use

    cdef vector[int] pending  # by start: links into longer spans with the current end
    cdef vector[Waiting] waiting
    cdef IntMap first_waiting  # by vertex and symbol

    cdef int fill(self, Pass this_pass, int skims) except -1
    cdef int fill_after(self, Pass this_pass, int vertex) except -1
    cdef int goal(self) except -2 nogil
    cdef int fall_back_on_words(self) except -1 nogil

    cdef int _clear(self) except -1 nogil
    cdef int _begin_pass(self, Pass this_pass, int skims) except -1
    cdef int _look_at_lattice(self) except -1 with gil
    cdef int _checkpoint(self) except -1 nogil
    cdef int _go_back(self, int vertex) except -1 nogil
    cdef inline int _build_empties(self) except -1 nogil
    cdef inline int _build_spans_to(self, int end, int edge) except -1 nogil
    cdef inline int _add_word(self, int edge) except -1 nogil
    cdef inline int _add_entry(self, int entry, int leaf, int word) except -1 nogil
    cdef inline int _next_node(self) except -1 nogil
    cdef inline int _try_step(self, Link link) except -1 nogil
    cdef inline int _finish_span(self) except -1 nogil
    cdef inline int _use_constituent(self, int node, int symbol, int signature) except -1 nogil
    cdef inline int _begin_rules(self, int node, int symbol, int signature) except -1 nogil
    cdef inline int _begin(self, int branch, int node, int signature) except -1 nogil
    cdef inline int _offer_at(
        self, int vertex, int node, int symbol, int signature
    ) except -1 nogil
    cdef inline int _continue_rules(
        self, int vertex, int at, int node, int signature
    ) except -1 nogil
    cdef inline int _use_partial(self, int node, int state) except -1 nogil
    cdef inline int _take_empties(
        self, int node, int state, int branch, int symbol, Check rules_out
    ) except -1 nogil
    cdef inline int _wait(self, int vertex, int symbol, Waiting entry) except -1 nogil
    cdef inline int _advance(self, Link* link, int state) except -1 nogil
    cdef inline int _add_constituent(self, int signature, Link* link, int word) except -1 nogil
    cdef inline bint _is_kept(self, int symbol, int key, Link* link) noexcept nogil
    cdef inline int _attach(self, int node, Link* link) except -1 nogil
    cdef inline int _node_for(
        self, vector[int]* hints, int symbol, int key, Link* link
    ) except -1 nogil
    cdef int _node_with_view(
        self, vector[int]* hints, int symbol, int key, int view, Link* link
    ) except -1 nogil
    cdef inline int _open_node(self, int symbol, int key, Link* link) except -1 nogil
