"""The search with a network: one chart, which widens until it has a complete analysis."""

cimport cython

from tflex.engine.agenda.chart cimport AgendaChart
from tflex.engine.core.formalism cimport Formalism
from tflex.engine.core.tables cimport LEFT_OUT, is_tentative
from tflex.engine.network.scores cimport WordScores
from tflex.engine.output.derivation cimport Derivation
from tflex.engine.ranking.kbest cimport SYNTACTIC, WHOLE
from tflex.engine.search.backbone cimport BackboneSearch

from tflex.engine.core.budget import LimitError

cdef double GRAPH_CUTOFF = 8
# An analysis is implausible if the network's surprise, plus this share of the score that the
# analysis has lost, is over so much for each word.
cdef float SHARE_OF_SCORE = 0.25, MOST_SURPRISE = 1
cdef int SPARE_WORDS = 2  # gives a short utterance the benefit of the doubt


@cython.final
cdef class GuidedSearch(BackboneSearch):
    """The `scores` of a run are a network's `WordScores`.

    A network cannot read a graph of words, so a run without scores takes the backbone's passes.
    """

    cdef readonly AgendaChart agenda
    cdef bint is_exhaustive
    cdef WordScores scores

    def __init__(self, Formalism formalism, options):
        super().__init__(formalism, options)
        self.is_exhaustive = options.cutoff == 0
        cutoff = options.cutoff or self.tables.compiled.cutoff
        self.agenda = AgendaChart(self.automaton, self.forest, cutoff, self.is_exhaustive)

    cdef double _cutoff(self, options) except -1:
        return 0 if options.cutoff == 0 else GRAPH_CUTOFF

    cdef int _prepare(self, scores, bint may_grow) except -1:
        self.scores = scores
        return BackboneSearch._prepare(self, scores, may_grow)

    cdef int _search(self, bint fragments, int unchanged_up_to) except -1:
        if self.scores is None:
            return BackboneSearch._search(self, fragments, unchanged_up_to)
        cdef bint may_widen = True
        self.agenda.begin(self.lattice, self.scores)
        while may_widen and not self.found:
            may_widen = self._widen()
            if not (may_widen and self.is_exhaustive):
                self._take_complete()
        if self.found and self._is_doubtful(self.found[0]) and not self._find_firm(may_widen):
            self.found, self.status, self.n_parses = [], "none", 0
        if fragments and not self.found:
            self.budget.extend()
            self.agenda.add_missing_words()
            self._build_signs()
            self._score_all()
            self._take_fragments(True)
        return 0

    cdef int _widen(self) except -1:
        """Work off the agenda's next level. Return whether the search may go on after it."""
        try:
            with nogil:
                return self.agenda.widen()
        except LimitError as limit:
            self.limit_hit = limit.args[0]
            self.budget.extend()
            return False
        finally:
            self._note_work()

    cdef int _take_complete(self) except -1:
        """Add the best complete analyses to `found`, if the chart has any."""
        if self.agenda.find_complete():
            self._build_signs()
            self._take_best(self.agenda.goal())
            if not self.found:
                self.forest.forget_scores()
        return 0

    cdef int _build_signs(self) except -1:
        """Show the chart to interleaved or tandem semantics, if that is asked for."""
        self.kbest.reset(WHOLE if self.observer is self.kbest else SYNTACTIC)
        if self.observer is None or self.limit_hit is not None:
            return 0
        try:
            self._score_all()
            self.observer.chart_finished()
        except LimitError as limit:
            self.limit_hit = limit.args[0]
            self.budget.extend()
            self.forest.forget_scores()
            self.kbest.reset(SYNTACTIC)
        return self._pause_tandem()

    cdef int _score_all(self) except -1:
        cdef int node
        for node in range(<int>self.forest.nodes.size()):
            self.forest.score_below(node)
        return 0

    cdef int _is_doubtful(self, Derivation derivation) except -1:
        """Return whether it has a tentative rule, which could join nearly any words, and is
        implausible as a whole.
        """
        cdef float surprise
        for step in derivation.steps:
            if step.symbol > LEFT_OUT and is_tentative(self.tables, step.rule):
                surprise = self.scores.surprise() - SHARE_OF_SCORE * derivation.score
                return surprise > MOST_SURPRISE * (self.scores.n_words() + SPARE_WORDS)
        return False

    cdef int _find_firm(self, bint may_widen) except -1:
        """Widen until some complete analysis has no tentative rule. Return whether one has."""
        self.forest.forget_scores()
        self.agenda.takes_tentative = False
        while not self.agenda.has_firm_analysis():
            if not may_widen:
                return False
            may_widen = self._widen()
        return True
