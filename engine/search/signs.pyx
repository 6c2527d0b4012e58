"""The search for a grammar of signs: a chart from the likelier words, then from more of them."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX
from libcpp.vector cimport vector

from tflex.engine.chart.sign_chart cimport SignChart
from tflex.engine.core.formalism cimport FAILED
from tflex.engine.core.sign_formalism cimport SignFormalism, SignReplayer
from tflex.engine.output.derivation cimport Derivation
from tflex.engine.ranking.kbest cimport EVERY_WHOLE
from tflex.engine.ranking.maxent cimport Maxent
from tflex.engine.ranking.ubertags cimport Ubertagger
from tflex.engine.ranking.unfolding cimport Unfolder
from tflex.engine.search.base cimport Search

from tflex.engine.core.budget import LimitError
from tflex.engine.ranking.borders import border_cues, neighbours
from tflex.grammar.typed.models import LABELS

cdef float TAG_WEIGHT = 0.3  # of the supertagger's score, beside the ranker's


@cython.final
cdef class SignSearch(Search):
    """The chart is never kept between runs, and the model is used if it is given as `scores`.

    A forest's count includes analyses that fail as whole signs, so readings are counted as they
    are unpacked: as many as the beam or `n_best` asks for, and all if the beam is 0.
    """

    cdef readonly SignChart chart
    cdef readonly Maxent model
    cdef Unfolder unfolder
    cdef Ubertagger tagger
    cdef tuple cutoffs  # of the rounds
    cdef int most_counted
    # Of the current utterance:
    cdef list rows  # of the lattice
    cdef bint ranks

    def __init__(self, SignFormalism formalism, options):
        super().__init__(formalism, options, 0)
        if options.semantics == "interleaved":
            self.observer = self.kbest
        self.chart = SignChart(formalism, self.forest)
        self.chart.observer = self.observer
        self.most_counted = max(options.beam or INT32_MAX, options.n_best)
        compiled, grammar = self.tables.compiled, formalism.lexicon.grammar
        self.cutoffs = (INFINITY,)
        if LABELS in compiled.arrays:
            self.model = Maxent(compiled.arrays)
            labels = list(map(self.model.label, grammar.names[:grammar.first_entry]))
            self.unfolder = Unfolder(self.forest, self.model, labels)
        if compiled.cutoff:
            self.tagger = Ubertagger(self.model, grammar, self.model.label)
            cutoff = compiled.cutoff if options.cutoff is None else options.cutoff
            self.cutoffs = (cutoff, 2 * cutoff, INFINITY) if cutoff else (INFINITY,)

    cdef int _prepare(self, scores, bint may_grow) except -1:
        self.ranks = scores is not None
        if self.formalism.must_forget():
            self._forget(self.formalism.notation.cache_bytes)
        return 0

    cdef int _forget(self, size_t kept_bytes) except -1:
        return self.formalism.forget(kept_bytes)

    cdef int _search(self, bint fragments, int unchanged_up_to) except -1:
        try:
            self._search_in_rounds()
            if fragments and self.lattice.size and not self.found and self.hypotheses is None:
                self._take_fragments()
        finally:
            self._note_work()
        return 0

    cdef int _search_in_rounds(self) except -1:
        cdef vector[int] signatures
        cdef vector[float] tag_scores
        cdef int n_tried = -1
        self.rows = self.lattice.rows()
        self.chart.formalism.begin(self.rows, signatures)
        self.kbest.replayer = self.formalism.replayer
        self._tag(signatures, tag_scores)
        for cutoff in self.cutoffs if self.ranks else (INFINITY,):
            n_words = self._choose_words(signatures, tag_scores, cutoff)
            if n_words > n_tried:
                n_tried = n_words
                self._fill()
                if self.hypotheses is not None:
                    return self.goal >= 0 and self.hypotheses.score(self.forest, self.goal)
                if self.goal >= 0:
                    self._take_readings()
            if self.found or self.limit_hit:
                break
        return 0

    cdef int _tag(self, vector[int]& signatures, vector[float]& scores) except -1:
        scores.assign(signatures.size(), 0)
        if not self.ranks or self.tagger is None:
            return 0
        derivation = self.formalism.lexicon.derivation
        derivations = [
            derivation(self.rows[at][3]) if signatures[at] >= 0 else None
            for at in range(<int>signatures.size())
        ]
        return self.tagger.score_edges(self.rows, derivations, scores)

    cdef int _choose_words(
        self, vector[int]& signatures, vector[float]& tag_scores, double cutoff
    ) except -1:
        """Give the chart those within the cutoff, and count them."""
        cdef int at, count = 0
        self.chart.word_signatures = signatures
        self.chart.word_scores.clear()
        for at in range(<int>signatures.size()):
            self.chart.word_scores.push_back(TAG_WEIGHT * tag_scores[at])
            if tag_scores[at] < -cutoff:
                self.chart.word_signatures[at] = FAILED
            else:
                count += 1
        return count

    cdef int _fill(self) except -1:
        self.kbest.reset(EVERY_WHOLE)
        self.goal = -1
        self.budget.bytes = self.budget.edges = 0  # each round has the whole of these limits
        self.budget.most_edges = self.budget.chart_limit
        if self.ranks:
            self.unfolder.begin(self._labels_of_edge, self._border_cues())
        try:
            self.chart.fill(self.lattice)
            self.goal = self.chart.goal()
        except LimitError as limit:
            self.limit_hit, self.ranks = limit.args[0], False
            self.budget.extend()
            self.chart.fall_back_on_words()
            self.kbest.reset(EVERY_WHOLE)  # interleaving may have ranked nodes that are now gone
        return self._pause_tandem()

    cdef list _border_cues(self):
        if self.tagger is None:  # a .mem model has none
            return []
        cues = border_cues(neighbours([(row[0], row[1], row[2][0]) for row in self.rows]))
        return [list(map(self.model.label, own)) for own in cues]

    def _labels_of_edge(self, int edge):
        lexicon, word = self.formalism.lexicon, self.rows[edge][3]
        names = lexicon.grammar.word_labels(lexicon.derivation(word), lexicon.forms(word))
        return [list(map(self.model.label, own)) for own in names]

    cdef int _ranked(self, int node) except -1:
        """One with its analyses, which the model has scored if the limits allow."""
        try:
            return self.unfolder.unfolded(node) if self.ranks else node
        except LimitError as limit:
            self.limit_hit, self.ranks = limit.args[0], False
            self.budget.extend()
            return node

    cdef int _take_readings(self) except -1:
        cdef int goal = self._ranked(self.goal)
        self.budget.extend()
        try:
            while self.n_parses < self.most_counted and self.kbest.has_rank(goal, self.n_parses):
                if self.n_parses < self.n_best:
                    self.kbest.unpack(goal, self.n_parses)
                    self._keep(self._last_unpacked(), "complete")
                self.n_parses += 1
        except LimitError as limit:
            self.limit_hit = limit.args[0]
            self.kbest.reset(EVERY_WHOLE)
        return self._note_loop(self.goal)

    cdef int _take_fragments(self) except -1:
        self.budget.extend()
        cdef Derivation derivation = self._best_fragments(False)
        return 0 if derivation is None else self._keep(derivation, "fragments")

    cdef int _unpack_piece(self, int node) except -1:
        return self.kbest.unpack(self._ranked(node), 0)

    cdef int _keep(self, Derivation derivation, str status) except -1:
        derivation.replay(False)
        (<SignReplayer>self.formalism.replayer).spell_out(derivation.steps)
        self.found.append(derivation)
        self.status = status
        return 0
