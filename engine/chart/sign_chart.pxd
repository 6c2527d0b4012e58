cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.chart.passes cimport SpanObserver
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.intmap cimport IntMap
from tflex.engine.core.sign_formalism cimport Mother, SignFormalism
from tflex.engine.input.lattice cimport Lattice

cdef struct Arrival:  # an analysis that waits for its span to be built
    int signature
    Link link


@cython.final
cdef class SignChart:
    cdef SignFormalism formalism
    cdef Forest forest
    cdef Budget budget
    cdef SpanObserver observer  # or None
    cdef Lattice lattice
    cdef vector[int] word_signatures  # by edge
    cdef vector[float] word_scores
    cdef vector[vector[Arrival]] arrivals  # by start, for the current end
    cdef vector[vector[int]] waiting  # by vertex, the nodes that end there
    cdef vector[int] openings  # by node, that of a rule which has it as its first daughter
    cdef vector[Mother] mothers
    cdef int first_node  # of the span that is being built
    cdef int start, end
    # Of that span:
    cdef vector[int] hosts  # the nodes that no other subsumes
    cdef vector[uint64_t] host_slots
    cdef IntMap node_of_signature
    cdef vector[int] subsumer  # by node less `first_node`, or NO_NODE
    cdef vector[int] subsumed, stack
    cdef int first_unused  # no rule has been applied to the nodes from here on

    cdef int fill(self, Lattice lattice) except -1
    cdef int goal(self) except -2
    cdef int fall_back_on_words(self) except -1
    cdef int _build_span(self) except -1 nogil
    cdef int _apply_unary_rules(self) except -1 nogil
    cdef int _pack(self, int signature, Link link) except -1 nogil
    cdef int _replace_host(self, int place, int subsumer) except -1 nogil
    cdef int _host_of(self, int node) noexcept nogil
    cdef int _find_host(self, int signature, int daughter) except -1 nogil
    cdef int _add_link(self, int node, Link link) except -1 nogil
    cdef int _lies_under(self, int lower, int node) except -1 nogil
    cdef int _gather(self) except -1 nogil
    cdef int _copy_links(self, int source, int target) except -1 nogil
    cdef int _offer(self, int node) except -1 nogil
    cdef int _opening(self, int node) except -1 nogil
