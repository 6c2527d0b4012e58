cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest, Link
from tflex.engine.chart.passes cimport Outcome, Scorer, Shortlist, Valence
from tflex.engine.core.formalism cimport Step
from tflex.engine.core.tables cimport Completion, Tables
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.network.scores cimport WordScores
from tflex.engine.ranking.supertags cimport Supertagger

cdef struct Arc:  # that is within the cutoff
    int dependent, next  # the head's next arc, or -1
    uint64_t relations


@cython.final
cdef class ArcScorer(Scorer):
    cdef Tables tables
    cdef Forest forest
    cdef Supertagger supertagger
    cdef WordScores scores
    cdef vector[uint64_t] relation_sets  # like the grammar's roles
    cdef vector[int] first_words, end_words  # by vertex: of a span that starts or ends there
    cdef vector[Valence] all_needs, uses  # by branch; and by symbol, of all its branches
    cdef bint has_grown, has_refused, takes_fragments
    cdef float cutoff, weight, least_score
    cdef vector[Arc] arcs
    cdef vector[int] first_arc  # by head
    cdef vector[Valence] valences  # by word; the relations to its heads only
    cdef int n_relations, n_compiled
    cdef uint64_t punctuation  # its relation, as a set
    cdef Link last_link  # whose cost was last worked out
    cdef Outcome last_outcome

    cdef int read(self, Lattice lattice, WordScores scores) except -1
    cdef Shortlist narrow(self, float cutoff, bint takes_fragments)
    cdef int _find_needs(self, int prefix, list path) except -1
    cdef Valence _need(self, const Completion* completion, int place, int size) noexcept
    cdef inline int _role_of(self, int rule, int place) noexcept nogil
    cdef uint64_t _relations_of(self, int rule, int place) noexcept
    cdef inline bint _is_on_next(self, int rule, int place) noexcept nogil
    cdef bint refuses(self, vector[Step]& steps, double score) noexcept
    cdef int _find_arcs(self) except -1
    cdef inline int _weigh(self, const Link* link) except -1 nogil
    cdef float _cost(self, const Link* link, int* head) except -1 nogil
    cdef inline float _arc_cost(
        self, int word, int head, int role, int start, int end, float most
    ) except -1 nogil
