"""What every search does: keep to the limits, turn errors into results, and join fragments."""

from tflex.engine.chart.fragments cimport best_fragments
from tflex.engine.core.formalism cimport Step
from tflex.engine.core.tables cimport LEAF
from tflex.engine.input.lattice cimport Edge
from tflex.engine.output.derivation cimport FRAGMENTS, STRAY_WORD, UNKNOWN_WORD

from tflex.engine.chart.forest import EndlessRulesError
from tflex.engine.core.budget import LimitError
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.terms.expressions import EndlessReductionError


cdef class Search:
    """Not for two threads at once. After `run`, the attributes describe that utterance."""

    def __init__(self, Formalism formalism, options, int beam):
        self.formalism, self.tables, self.budget = formalism, formalism.tables, formalism.budget
        self.forest = Forest(self.tables, self.budget, beam)
        self.names = CategoryNames(self.tables.compiled.symbols)
        self.n_best = options.n_best
        # Asking for a rebuilder changes the formalism's replayer, so it comes first.
        if options.semantics == "tandem" and (rebuilder := formalism.rebuilder(options)):
            self.observer = self.tandem = Tandem(self.forest, rebuilder)
        self.kbest = KBest(self.forest, formalism.replayer, options.beam or options.n_best)

    def run(
        self, Lattice lattice not None, double spent, bint fragments, int unchanged_up_to,
        Hypotheses hypotheses, scores=None,
    ):
        """The derivations, best first. `spent` seconds of the time limit are gone already.

        If `unchanged_up_to` is not -1, more words may come, and the last lattice was the same
        up to that vertex. `hypotheses`, if given, are only scored. `scores` are a model's.
        """
        self._begin(lattice, hypotheses, scores, unchanged_up_to >= 0)
        self.budget.deadline -= spent
        try:
            self._search(fragments, unchanged_up_to)
        except LimitError as limit:  # even reading off one analysis took too much
            self.limit_hit = self.limit_hit or limit.args[0]
        except EndlessRulesError as endless:
            self.status, self.error = "error", self._loop_message(endless.args[0])
        except (EndlessLexiconError, EndlessReductionError) as endless:
            self.status, self.error = "error", str(endless)
        except RecursionError:
            self.status, self.error = "error", "the analysis is nested too deeply"
        except MemoryError:
            self.limit_hit = "memory"
            self._forget(0)  # it may have stopped between two of its tables
        self._pause_tandem()  # in case an error ended the chart
        if self.status != "error":
            return self.found
        self._note_work()
        self.n_parses = 0
        return []

    def keep_features(self):
        """Have each replay note its constituents' features, for a caller that reads them all."""
        self.keeps_features = True

    cdef int _prepare(self, scores, bint may_grow) except -1:
        """Get ready for `lattice`, before the limits begin to count."""
        raise NotImplementedError

    cdef int _search(self, bint fragments, int unchanged_up_to) except -1:
        """Fill `found`, and set the status."""
        raise NotImplementedError

    cdef int _unpack_piece(self, int node) except -1:
        """Have `kbest` unpack a fragment's best analysis; False if it fails its replay."""
        raise NotImplementedError

    cdef int _forget(self, size_t kept_bytes) except -1:
        """Empty what is remembered from one utterance to the next."""
        raise NotImplementedError

    cdef int _begin(self, Lattice lattice, Hypotheses hypotheses, scores, bint may_grow) except -1:
        self.lattice, self.hypotheses, self.found = lattice, hypotheses, []
        self.status, self.limit_hit, self.error = "none", None, None
        self.n_parses = self.chart_edges = self.chart_bytes = 0
        self.goal = -1
        self._prepare(scores, may_grow)
        if self.tandem is not None:
            self.tandem.begin_search()
        self.budget.start()
        return 0

    cdef int _pause_tandem(self) except -1:
        """The chart has stopped, and this thread takes the signs over. Ctrl-C goes past this."""
        if self.tandem is not None:
            self.tandem.semantic_parser.pause()
        return 0

    cdef void _note_work(self) noexcept:
        self.chart_edges = self.budget.edges
        self.chart_bytes = max(self.chart_bytes, self.budget.bytes)

    cdef int _note_loop(self, int node) except -1:
        cdef int rule = self.forest.nodes[node].loop
        # Inserted categories make loops as a matter of course.
        if rule and not self.tables.compiled.inserts_categories:
            self.error = self._loop_message(rule) + "; the loop was cut"
        return 0

    cdef str _loop_message(self, int rule):
        kinds = "unary or empty" if self.tables.has_empties else "unary"
        return f"{kinds} rules never end, among them the rule at {self.tables.place(rule)}"

    cdef Derivation _new_derivation(self):
        cdef Derivation derivation = Derivation.__new__(Derivation)
        derivation.formalism, derivation.names = self.formalism, self.names
        derivation.lattice = self.lattice
        return derivation

    cdef Derivation _last_unpacked(self):
        """As yet without its meanings."""
        cdef Derivation derivation = self._new_derivation()
        derivation.steps, derivation.score = self.kbest.steps, self.kbest.score
        return derivation

    cdef Derivation _best_fragments(self, bint by_score):
        """As yet without its meanings; None if there is no constituent at all."""
        cdef vector[int] pieces
        cdef Derivation derivation = None
        while derivation is None:
            best_fragments(self.tables, self.forest, self.lattice, by_score, &pieces)
            derivation = self._joined(pieces)
        return derivation if any([piece >= 0 for piece in pieces]) else None

    cdef Derivation _joined(self, vector[int]& pieces):
        """The pieces under one root; None if one fails its replay, which rules it out."""
        cdef Derivation whole = self._new_derivation()
        cdef vector[Step]* unpacked = &self.kbest.steps
        cdef const Edge* edge
        cdef int piece
        whole.steps.push_back(Step(FRAGMENTS, 0, pieces.size()))
        for piece in pieces:
            if piece < 0:
                edge = &self.lattice.edges[~piece]
                whole.steps.push_back(Step(UNKNOWN_WORD if edge.word < 0 else STRAY_WORD, 0, 1))
                whole.steps.push_back(Step(LEAF, ~piece, 0))
                whole.score += edge.score
            elif self._unpack_piece(piece):
                whole.steps.insert(whole.steps.end(), unpacked.begin(), unpacked.end())
                whole.score += self.kbest.score
            else:
                self.forest.nodes[piece].end = 0  # `best_fragments` takes no empty piece
                return None
        return whole
