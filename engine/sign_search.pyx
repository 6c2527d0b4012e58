"""What `search.pyx` does, for a grammar of signs: the chart, then its readings or its fragments."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int64_t
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest
from tflex.engine.chart.fragments cimport best_fragments
from tflex.engine.chart.sign_chart cimport SignChart
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport FAILED, Step
from tflex.engine.core.sign_formalism cimport SignFormalism, SignReplayer
from tflex.engine.core.tables cimport LEAF, Tables
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.output.derivation cimport (
    FRAGMENTS, STRAY_WORD, UNKNOWN_WORD, CategoryNames, Derivation,
)
from tflex.engine.ranking.hypotheses cimport Hypotheses
from tflex.engine.ranking.kbest cimport EVERY_WHOLE, KBest
from tflex.engine.ranking.maxent cimport Maxent
from tflex.engine.ranking.ubertags cimport Ubertagger
from tflex.engine.ranking.unfolding cimport Unfolder
from tflex.engine.tandem.protocol cimport Tandem

from tflex.engine.chart.chart import EndlessRulesError
from tflex.engine.core.budget import LimitError
from tflex.engine.ranking.borders import border_cues, neighbours
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.typed.models import LABELS

cdef float TAG_WEIGHT = 0.3  # of the supertagger's score, beside the ranker's


@cython.final
cdef class SignSearch:
    """A forest's count includes analyses that fail as whole signs, so readings are counted as they
    are unpacked: as many as the beam or `n_best` asks for, and all if the beam is 0."""

    cdef readonly Tables tables
    cdef readonly str status, limit_hit, error
    cdef readonly int64_t n_parses, chart_edges, chart_bytes
    cdef readonly SignChart chart
    cdef readonly SignFormalism formalism
    cdef Budget budget
    cdef readonly Forest forest
    cdef KBest kbest
    cdef readonly Tandem tandem  # None unless that is how semantics is built
    cdef CategoryNames names
    cdef int n_best, most_counted
    cdef readonly int goal  # of the last chart, before any model scored it; -1 if there is none
    cdef readonly Maxent model
    cdef Unfolder unfolder
    cdef Ubertagger tagger
    cdef tuple cutoffs  # of the rounds
    cdef list rows  # of the lattice
    cdef bint ranks

    def __init__(self, SignFormalism formalism, options):
        self.formalism, self.tables, self.budget = formalism, formalism.tables, formalism.budget
        self.forest = Forest(self.tables, self.budget, 0)
        self.chart = SignChart(formalism, self.forest)
        self.kbest = KBest(self.forest, None, options.beam or options.n_best)
        if options.semantics == "interleaved":
            self.chart.observer = self.kbest
        elif options.semantics == "tandem":
            self.chart.observer = self.tandem = Tandem(self.forest, formalism.rebuilder(options))
        self.names, self.n_best = CategoryNames(self.tables.compiled.symbols), options.n_best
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

    def run(
        self, Lattice lattice not None, double spent, bint fragments, int unchanged_up_to,
        Hypotheses hypotheses, scores=None,
    ):
        """As `Search.run`, but the chart is never kept. The model is used if it is in `scores`."""
        cdef list found = []
        self.ranks, self.goal = scores is not None, -1
        self.status, self.limit_hit, self.error = "none", None, None
        self.n_parses = self.chart_edges = self.chart_bytes = 0
        if self.formalism.must_forget():
            self.formalism.forget(self.formalism.notation.cache_bytes)
        if self.tandem is not None:
            self.tandem.begin_search()
        self.budget.start()
        self.budget.deadline -= spent
        try:
            self._search(lattice, fragments, hypotheses, found)
        except LimitError as limit:  # even reading off one analysis took too much
            self.limit_hit = self.limit_hit or limit.args[0]
        except EndlessRulesError as endless:
            self.status, self.error = "error", self._loop_message(endless.args[0])
        except EndlessLexiconError as endless:
            self.status, self.error = "error", str(endless)
        except RecursionError:
            self.status, self.error = "error", "the analysis is nested too deeply"
        except MemoryError:
            self.limit_hit = "memory"
            self.formalism.forget(0)  # it may have stopped between two of its tables
        self._pause_tandem()  # in case an error ended the chart
        self.chart_edges, self.chart_bytes = self.budget.edges, self.budget.bytes
        if found:
            self.status = "complete" if self.n_parses else "fragments"
        return found

    cdef int _search(
        self, Lattice lattice, bint fragments, Hypotheses hypotheses, list found
    ) except -1:
        cdef vector[int] signatures
        cdef vector[float] tag_scores
        cdef int n_tried = -1
        self.rows = lattice.rows()
        self.formalism.begin(self.rows, signatures)
        self.kbest.replayer = self.formalism.replayer
        self._tag(signatures, tag_scores)
        for cutoff in self.cutoffs if self.ranks else (INFINITY,):
            n_words = self._choose_words(signatures, tag_scores, cutoff)
            if n_words > n_tried:
                n_tried = n_words
                self._fill(lattice)
                if hypotheses is not None:
                    return self.goal >= 0 and hypotheses.score(self.forest, self.goal)
                if self.goal >= 0:
                    self._take_readings(lattice, found)
            if found or self.limit_hit:
                break
        if fragments and lattice.size and not found:
            self._take_fragments(lattice, found)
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

    cdef int _fill(self, Lattice lattice) except -1:
        self.kbest.reset(EVERY_WHOLE)
        self.goal = -1
        self.budget.bytes = self.budget.edges = 0  # each round has the whole of these limits
        self.budget.most_edges = self.budget.chart_limit
        if self.ranks:
            self.unfolder.begin(self._labels_of_edge, self._border_cues())
        try:
            self.chart.fill(lattice)
            self.goal = self.chart.goal()
        except LimitError as limit:
            self.limit_hit, self.ranks = limit.args[0], False
            self.budget.extend()
            self.chart.fall_back_on_words()
            self.kbest.reset(EVERY_WHOLE)  # interleaving may have ranked nodes that are now gone
        return self._pause_tandem()

    cdef int _pause_tandem(self) except -1:
        if self.tandem is not None:
            self.tandem.semantic_parser.pause()
        return 0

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

    cdef int _take_readings(self, Lattice lattice, list found) except -1:
        cdef int goal = self._ranked(self.goal)
        self.budget.extend()
        try:
            while self.n_parses < self.most_counted and self.kbest.has_rank(goal, self.n_parses):
                if self.n_parses < self.n_best:
                    self.kbest.unpack(goal, self.n_parses)
                    found.append(self._derivation(lattice, self.kbest.steps, self.kbest.score))
                self.n_parses += 1
        except LimitError as limit:
            self.limit_hit = limit.args[0]
            self.kbest.reset(EVERY_WHOLE)
        if self.forest.nodes[self.goal].loop:
            self.error = self._loop_message(self.forest.nodes[self.goal].loop)
            self.error += "; the loop was cut"
        return 0

    cdef int _take_fragments(self, Lattice lattice, list found) except -1:
        cdef vector[int] pieces
        cdef vector[Step] steps
        cdef double score = 0
        cdef int piece
        self.budget.extend()
        while steps.empty():
            best_fragments(self.tables, self.forest, lattice, False, &pieces)
            steps.push_back(Step(FRAGMENTS, 0, pieces.size()))
            score = 0
            for piece in pieces:
                if piece < 0:
                    is_known = lattice.edges[~piece].word >= 0
                    steps.push_back(Step(STRAY_WORD if is_known else UNKNOWN_WORD, 0, 1))
                    steps.push_back(Step(LEAF, ~piece, 0))
                    score += lattice.edges[~piece].score
                elif self.kbest.unpack(self._ranked(piece), 0):
                    steps.insert(steps.end(), self.kbest.steps.begin(), self.kbest.steps.end())
                    score += self.kbest.score
                else:
                    self.forest.nodes[piece].end = 0  # `best_fragments` takes no empty piece
                    steps.clear()
                    break
        if any([piece >= 0 for piece in pieces]):
            found.append(self._derivation(lattice, steps, score))
        return 0

    cdef Derivation _derivation(self, Lattice lattice, vector[Step]& steps, double score):
        cdef Derivation derivation = Derivation.__new__(Derivation)
        derivation.formalism, derivation.names = self.formalism, self.names
        derivation.lattice, derivation.steps, derivation.score = lattice, steps, score
        derivation.meanings = self.formalism.replayer.meanings(steps)
        (<SignReplayer>self.formalism.replayer).spell_out(derivation.steps)
        return derivation

    cdef str _loop_message(self, int rule):
        return f"unary rules never end, among them the rule at {self.tables.place(rule)}"
