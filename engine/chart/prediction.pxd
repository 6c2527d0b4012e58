cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from tflex.engine.chart.viability cimport Viability
from tflex.engine.core.tables cimport Prefix, Tables, Word
from tflex.engine.input.lattice cimport Lattice

cdef struct Lookahead:  # what a prefix can do at the current vertex
    uint64_t vertex  # the visit that this was worked out in
    int first, last  # its branches that the next word allows, in `open_branches`
    bint is_alive  # it has such a branch, or ends a rule that the next word can follow


@cython.final
cdef class Prediction:
    cdef Tables tables
    cdef vector[char] is_firm  # by prefix: whether it begins a rule that is not tentative
    cdef bint top_down
    cdef bint is_open_ended  # more words may come, so nothing is known of the next
    cdef vector[uint64_t] expected_sets  # by vertex
    cdef vector[uint64_t] everything, begins_union, follows_union, begins_or_nullable
    cdef const uint64_t* begins  # what can begin with a word at the current vertex
    cdef const uint64_t* follows  # what can end there
    cdef const uint64_t* nullable
    cdef const uint64_t* possible  # as a next daughter: what begins there, or is empty
    cdef Viability viability  # None without a rule filter
    cdef const char* viable  # by branch, at the current vertex; NULL if that is not known
    cdef uint64_t visit
    cdef vector[Lookahead] lookaheads  # by prefix
    cdef vector[int] open_branches
    cdef int n_open

    cdef int reset(self, Lattice lattice, bint top_down) except -1 nogil
    cdef void look_nowhere(self) noexcept nogil
    cdef void look_at(self, Lattice lattice, int vertex) noexcept nogil
    cdef inline void _add_word(self, const Word* word) noexcept nogil
    cdef void expect(self, int vertex, int symbol) noexcept nogil
    cdef int work_out_lookahead(self, int prefix) except -1 nogil


cdef inline const uint64_t* expected_at(Prediction prediction, int vertex) noexcept nogil:
    """The categories that may start at `vertex`."""
    if not prediction.top_down:
        return prediction.everything.data()
    return &prediction.expected_sets[<size_t>vertex * prediction.tables.set_size]


cdef inline const Lookahead* lookahead_of(Prediction prediction, int prefix) except NULL nogil:
    if prediction.lookaheads[prefix].vertex != prediction.visit:
        prediction.work_out_lookahead(prefix)
    return &prediction.lookaheads[prefix]


cdef inline bint leads_to(Tables tables, int prefix, const uint64_t* expected) noexcept nogil:
    """Whether some rule with this prefix has an expected mother."""
    cdef const Prefix* row = &tables.prefixes[prefix]
    cdef int at
    for at in range(row.first_mother, row.last_mother):
        if (<const uint32_t*>expected)[tables.mothers[at].index] & tables.mothers[at].bits:
            return True
    return False
