from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.ranking.ties cimport TieBreaker
from tflex.engine.search.base cimport Search


cdef class FlatSearch(Search):
    cdef Automaton automaton
    cdef size_t cache_limit  # of the automaton, in bytes
    cdef TieBreaker ties  # None unless the grammar comes from a best-first parser

    cdef int _take_best(self, int goal) except -1
    cdef int _fill_with_all_links(self) except -2
    cdef int _unpack_best(self) except -1
    cdef int _unpack(self, int rank) except -1
    cdef int _keep_unpacked(self) except -1
    cdef int _take_fragments(self, bint by_score) except -1
