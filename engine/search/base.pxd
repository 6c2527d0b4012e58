from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest
from tflex.engine.chart.passes cimport SpanObserver
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport Formalism
from tflex.engine.core.tables cimport Tables
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.output.derivation cimport CategoryNames, Derivation
from tflex.engine.ranking.hypotheses cimport Hypotheses
from tflex.engine.ranking.kbest cimport KBest
from tflex.engine.tandem.protocol cimport Tandem


cdef class Search:
    cdef readonly Formalism formalism
    cdef readonly Tables tables
    cdef readonly Forest forest
    cdef readonly Tandem tandem  # None unless that is how semantics is built
    cdef Budget budget
    cdef KBest kbest
    cdef SpanObserver observer  # the tandem or the k-best, unless semantics is deferred
    cdef CategoryNames names
    cdef int n_best
    cdef bint keeps_features
    # Of the current utterance:
    cdef readonly str status, limit_hit, error
    cdef readonly int64_t n_parses, chart_edges, chart_bytes
    cdef readonly int goal  # the node of the complete analyses, or -1
    cdef Lattice lattice
    cdef Hypotheses hypotheses
    cdef list found

    # Each kind of search has its own:
    cdef int _prepare(self, scores, bint may_grow) except -1
    cdef int _search(self, bint fragments, int unchanged_up_to) except -1
    cdef int _unpack_piece(self, int node) except -1
    cdef int _forget(self, size_t kept_bytes) except -1

    cdef int _begin(self, Lattice lattice, Hypotheses hypotheses, scores, bint may_grow) except -1
    cdef int _pause_tandem(self) except -1
    cdef void _note_work(self) noexcept
    cdef int _note_loop(self, int node) except -1
    cdef str _loop_message(self, int rule)
    cdef Derivation _new_derivation(self)
    cdef Derivation _last_unpacked(self)
    cdef Derivation _best_fragments(self, bint by_score)
    cdef Derivation _joined(self, vector[int]& pieces)
