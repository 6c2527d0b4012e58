from tflex.engine.chart.best_first cimport BestFirst
from tflex.engine.chart.chart cimport Chart
from tflex.engine.chart.guide cimport Guide
from tflex.engine.chart.passes cimport Pass
from tflex.engine.chart.pruning cimport Pruning
from tflex.engine.ranking.ranker cimport Ranker
from tflex.engine.search.flat cimport FlatSearch


cdef class BackboneSearch(FlatSearch):
    cdef readonly Chart chart
    cdef readonly Pruning pruning  # of the first round
    cdef BestFirst best_first  # None unless it takes the chart's place
    cdef Ranker ranker  # None without a model of features
    cdef Guide guide
    cdef bint needs_pruning
    # Of the current utterance:
    cdef Pruning last_pruning
    cdef bint needs_all_links  # since the best analyses within the beam have failed their replay

    cdef double _cutoff(self, options) except -1
    cdef int _has_known_path(self) except -1
    cdef int _search_in_rounds(self) except -1
    cdef int _score_hypotheses(self) except -1
    cdef int _search_after(self, int vertex) except -1
    cdef int _take_chart_fragments(self) except -1
    cdef Pruning _widened(self, Pruning pruning)
    cdef int _fill(self, bint top_down, Pruning pruning) except -2
    cdef int _run(self, Pass this_pass, int skims=*) except -2
    cdef int _fill_best_first(self) except -2
