"""One utterance from start to end: the chart, then its best analyses or else its fragments."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.chart.best_first cimport BestFirst
from tflex.engine.chart.chart cimport Chart
from tflex.engine.chart.forest cimport Forest, add_goal
from tflex.engine.chart.fragments cimport best_fragments
from tflex.engine.chart.guide cimport Guide
from tflex.engine.chart.passes cimport Pass, Scorer, Shortlist, SpanObserver
from tflex.engine.chart.pruning cimport MOST_SKIMS, Pruning
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport Formalism, Step
from tflex.engine.core.tables cimport LEAF, Tables
from tflex.engine.input.lattice cimport Edge, Lattice
from tflex.engine.network.scores cimport WordScores
from tflex.engine.output.derivation cimport (
    FRAGMENTS, STRAY_WORD, UNKNOWN_WORD, CategoryNames, Derivation,
)
from tflex.engine.ranking.arcs cimport ArcScorer
from tflex.engine.ranking.hypotheses cimport Hypotheses
from tflex.engine.ranking.kbest cimport EVERY_WHOLE, SYNTACTIC, WHOLE, KBest
from tflex.engine.ranking.ranker cimport Ranker
from tflex.engine.ranking.ties cimport TieBreaker
from tflex.engine.tandem.protocol cimport Tandem

from tflex.engine.chart.chart import EndlessRulesError
from tflex.engine.chart.pruning import BACKBONE_CUTOFF, NO_PRUNING, first_pruning
from tflex.engine.core.budget import LimitError
from tflex.grammar.terms.expressions import EndlessReductionError

cdef int MOST_RECOUNTED = 1000  # analyses, once some have failed their replay


@cython.final
cdef class Search:
    """Not for two threads at once. After `run`, the attributes describe that utterance."""

    cdef readonly Tables tables
    cdef readonly str status, limit_hit, error
    cdef readonly int64_t n_parses, chart_edges, chart_bytes
    cdef readonly int n_passes
    cdef readonly int goal  # the node of the complete analyses
    cdef readonly Chart chart
    cdef readonly Pruning first_pruning
    cdef Pruning network_pruning, backbone_pruning
    cdef Formalism formalism
    cdef Budget budget
    cdef Automaton automaton
    cdef Forest forest
    cdef BestFirst best_first  # None unless it takes the chart's place
    cdef Ranker ranker  # None without a model of features
    cdef ArcScorer arcs  # None without a network
    cdef Guide guide
    cdef KBest kbest
    cdef readonly Tandem tandem  # None unless that is how semantics is built
    cdef SpanObserver observer  # one of those two, unless semantics is deferred
    cdef TieBreaker ties  # None unless the grammar comes from a best-first parser
    cdef CategoryNames names
    cdef int n_best
    cdef bint needs_pruning, inserts_categories
    cdef size_t cache_limit
    # Of the current utterance:
    cdef Scorer scorer  # one of those two, or None
    cdef Hypotheses hypotheses
    cdef bint needs_all_links  # since the best analyses within the beam have failed their replay

    def __init__(self, Formalism formalism, options):
        compiled = formalism.tables.compiled
        self.formalism, self.tables, self.budget = formalism, formalism.tables, formalism.budget
        self.needs_pruning = compiled.needs_pruning
        self.inserts_categories = compiled.inserts_categories
        # Without scores that were meant for it, a cutoff would prune at random.
        cutoff = compiled.cutoff and (compiled.cutoff if options.cutoff is None else options.cutoff)
        if compiled.network is not None:
            self.network_pruning = first_pruning(cutoff, self.needs_pruning, True)
            cutoff = cutoff and BACKBONE_CUTOFF
        self.first_pruning = self.backbone_pruning = first_pruning(cutoff, self.needs_pruning)
        self.automaton = Automaton(formalism)
        self.forest = Forest(self.tables, self.budget, options.beam)
        self.chart = Chart(self.automaton, self.forest, cutoff)
        if options.algorithm == "best-first":
            self.best_first = BestFirst(self.automaton, self.forest, options.n_best)
        self.guide = Guide(self.forest)
        if compiled.has_feature_model:
            self.ranker = Ranker(self.tables, self.budget)
        if compiled.network is not None:
            self.arcs = ArcScorer(self.forest, formalism.lexicon.loose_relations)
        if options.semantics == "tandem" and (rebuilder := formalism.rebuilder(options)):
            self.observer = self.tandem = Tandem(self.forest, rebuilder)
        self.kbest = KBest(self.forest, formalism.replayer, options.beam or options.n_best)
        if compiled.length_boost and not (compiled.has_feature_model or compiled.network):
            self.ties = TieBreaker(self.kbest, compiled.length_boost)
        self.names, self.n_best = CategoryNames(compiled.symbols), options.n_best
        if options.semantics == "interleaved" and self.tables.has_features:
            self.observer = self.kbest
        self.cache_limit = formalism.notation.cache_bytes

    @property
    def cache_bytes(self):
        return self.automaton.bytes()

    def run(
        self, Lattice lattice not None, double spent, bint fragments, int unchanged_up_to,
        Hypotheses hypotheses, WordScores scores=None,
    ):
        """The derivations, best first. `spent` seconds of the time limit are gone already.

        If `unchanged_up_to` is not -1, more words may come, and the last lattice was the same
        up to that vertex. `hypotheses`, if given, are only scored. `scores` are a network's.
        """
        cdef list found = []
        if unchanged_up_to < 0:
            self.chart.checkpoints.clear()
        self._begin(lattice, hypotheses, scores)
        self.budget.deadline -= spent
        try:
            if unchanged_up_to >= 0:
                self._search_after(unchanged_up_to, found)
            elif hypotheses is not None:
                self._score_hypotheses()
            else:
                self._search(lattice, fragments, found)
        except LimitError as limit:  # even reading off one analysis took too much
            self.limit_hit = self.limit_hit or limit.args[0]
        except EndlessRulesError as endless:
            self.status, self.error = "error", self._loop_message(endless.args[0])
        except EndlessReductionError as endless:
            self.status, self.error = "error", str(endless)
        except RecursionError:
            self.status, self.error = "error", "the analysis is nested too deeply"
        except MemoryError:
            self.limit_hit = "memory"
            self._forget(0)  # it may have stopped between two of its tables
            self.chart.checkpoints.clear()
        if self.status == "error":
            self._pause_tandem()
            self._note_work()
            self.n_parses = 0
            found.clear()
        return found

    def spanning(self, Lattice lattice not None, str category, int most, bint is_fragment):
        """Derivations of this category over the whole lattice, best first. For benchmarks.

        A fragment's ties are broken in another way, and its first derivation comes twice.
        """
        cdef vector[int] nodes
        cdef int node, goal, rank
        cdef list found = []
        cdef Derivation derivation
        self.chart.checkpoints.clear()
        self._begin(lattice, None, None)
        self._fill(False, self.first_pruning)
        for node in range(<int>self.forest.nodes.size()):
            row = self.forest.nodes[node]
            if row.start == 0 and row.end == lattice.size and row.symbol >= 0 and row.count > 0:
                if self.names.category(row.symbol) == category:
                    nodes.push_back(node)
        goal = add_goal(self.forest, nodes, NULL)
        for rank in range(-1 if is_fragment else 0, most if goal >= 0 else -1):
            if rank < 0:
                self.ties.unpack_fragment(goal, lattice)
            elif not self._unpack(goal, rank):
                break
            derivation = self._new_derivation()
            derivation.steps, derivation.score = self.kbest.steps, self.kbest.score
            derivation.meanings = self.formalism.replayer.meanings(derivation.steps)
            if derivation.meanings is not None:
                found.append(derivation)
        return found

    cdef int _begin(self, Lattice lattice, Hypotheses hypotheses, WordScores scores) except -1:
        cdef size_t at
        for at in range(lattice.edges.size()):
            if lattice.edges[at].word >= self.tables.n_words:
                raise ValueError(f"the lexicon has no word {lattice.edges[at].word}")
        if self.chart.checkpoints.empty() and (
            self.automaton.bytes() > self.cache_limit or self.formalism.must_forget()
        ):
            self._forget(self.cache_limit)
        if self.tandem is not None:
            self.tandem.begin_search()
        self.status, self.limit_hit, self.error = "none", None, None
        self.n_parses = self.chart_edges = self.chart_bytes = self.n_passes = 0
        self.chart.lattice, self.hypotheses, self.needs_all_links = lattice, hypotheses, False
        self.scorer, self.first_pruning = self.ranker, self.backbone_pruning
        if scores is not None:
            self.arcs.read(lattice, scores)
            self.scorer, self.first_pruning = self.arcs, self.network_pruning
        self.budget.start()
        return 0

    cdef int _forget(self, size_t kept_bytes) except -1:
        if self.tandem is not None:  # computed atoms in its signs are about to lose their numbers
            self.tandem.forget()
        return self.automaton.forget(kept_bytes)

    cdef int _search(self, Lattice lattice, bint fragments, list found) except -1:
        cdef Pruning pruning = self.first_pruning
        if not lattice.size and self.inserts_categories:
            return 0  # there is nothing to repair
        if self.best_first is not None:
            self._take_best(self._fill_best_first(), pruning, found)
        elif has_known_path(lattice):
            while pruning is not None:
                self._take_best(self._fill(True, pruning), pruning, found)
                if found and self._is_refused(found[0]):
                    self.status, self.n_parses = "none", 0
                    found.clear()
                else:
                    pruning = None if found else self._widened(pruning)
        if found or not lattice.size or not fragments:
            return 0
        if self.limit_hit is None and self.best_first is None:
            self._fill(False, self.first_pruning)
        return self._take_fragments(lattice, found)

    cdef bint _is_refused(self, Derivation best) noexcept:
        if self.scorer is None or self.scorer is not self.arcs or self.limit_hit is not None:
            return False
        return self.arcs.refuses(best.steps, best.score)

    cdef int _score_hypotheses(self) except -1:
        # Pruning within spans would let paths that nobody listed crowd out those that were.
        cdef int goal, width = self.first_pruning.width if self.needs_pruning else 0
        cdef Pruning pruning = Pruning(self.first_pruning.cutoff or INFINITY, width)
        while pruning is not None:
            goal = self._fill(True, pruning)
            if goal >= 0 and self.hypotheses.score(self.forest, goal):
                break
            pruning = self._widened(pruning)
        return 0

    cdef int _search_after(self, int vertex, list found) except -1:
        cdef Pass this_pass = Pass(
            False, self.first_pruning, scorer=self.ranker, observer=self.observer,
            keeps_links=self.tables.may_fail_replay,
        )
        self.kbest.reset(WHOLE if self.observer is self.kbest else SYNTACTIC)
        try:
            self.chart.fill_after(this_pass, vertex)
        except LimitError as limit:
            self.limit_hit = limit.args[0]
        self._pause_tandem()
        self._note_work()
        if self.limit_hit is None:
            self._take_best(self.chart.goal(), self.first_pruning, found)
        if found or not self.chart.lattice.size:
            return 0
        return self._take_fragments(self.chart.lattice, found)

    cdef Pruning _widened(self, Pruning pruning):
        """For another round, or None if that could find no more."""
        cdef bint has_pruned = self.chart.pruner.has_pruned or pruning.word_cutoff > 0
        if self.chart.this_pass.guide is not None:
            has_pruned = pruning.cutoff < INFINITY
        if self.limit_hit is not None or not has_pruned:
            return None
        return pruning.widened(self.needs_pruning, self.budget.edges)

    cdef int _fill(self, bint top_down, Pruning pruning) except -2:
        """Fill the chart; return the node of the complete analyses, or -1.

        Unless a network prunes, a pass that the backbone scores finds what is worth ranking.
        """
        cdef bint keeps_links = self.needs_all_links or self.hypotheses is not None
        observer = None if keeps_links else self.observer
        cdef Shortlist shortlist = None
        if self.scorer is not None and self.scorer is self.arcs:
            shortlist = self.arcs.narrow(pruning.word_cutoff or INFINITY, not top_down)
        if self.scorer is None or pruning.cutoff == 0 or pruning.word_cutoff:
            return self._run(Pass(
                top_down, pruning, scorer=self.scorer, shortlist=shortlist, observer=observer,
                keeps_links=keeps_links,
            ))
        cdef int goal = self._run(Pass(top_down, pruning, observer=observer, keeps_links=True))
        if self.limit_hit is not None or (top_down and goal < 0):
            return goal
        if self.hypotheses is not None:
            if not self.hypotheses.score(self.forest, goal):
                return -1
            self.hypotheses.fill_guide(self.guide, goal, pruning.cutoff)
        elif top_down:
            self.guide.learn_from_goal(goal, pruning.cutoff)
        else:
            self.guide.learn_from_fragments(self.chart.lattice, pruning.cutoff)
        return self._run(Pass(
            top_down, NO_PRUNING, scorer=self.scorer, guide=self.guide, shortlist=shortlist,
            observer=observer, keeps_links=keeps_links,
        ))

    cdef int _run(self, Pass this_pass, int skims=0) except -2:
        """One pass. Near a limit it starts again, and skims more."""
        cdef int goal = -1
        self.budget.bytes = 0
        self.n_passes += 1
        self.kbest.reset(WHOLE if this_pass.observer is self.kbest else SYNTACTIC)
        # Once features have multiplied the nodes, skimming the later spans alone is too slow.
        self.budget.warns = self.tables.has_features
        try:
            self.chart.fill(this_pass, skims)
            goal = self.chart.goal() if this_pass.top_down else -1
        except LimitError as limit:
            cause = limit.args[0]
            self.limit_hit = self.limit_hit or ("time" if cause == "late" else cause)
            self._note_work()
            if cause in ("late", "memory") and self.chart.pruner.skims < MOST_SKIMS:
                return self._run(this_pass, self.chart.pruner.skims + 1)
        finally:
            self.budget.warns = False
        self._pause_tandem()
        if self.chart.pruner.skims:
            self.limit_hit = self.limit_hit or "time"
        self._note_work()
        return goal

    cdef int _fill_best_first(self) except -2:
        cdef int goal = -1
        self.kbest.reset(SYNTACTIC)
        try:
            with nogil:
                goal = self.best_first.fill(self.chart.lattice)
        except LimitError as limit:
            self.limit_hit = limit.args[0]
        self._note_work()
        if self.forest.nodes.back().count == 0:  # the limit came while it was being entered
            self.forest.nodes.pop_back()
        self.chart.first_node = self.forest.nodes.size()
        if goal < 0 and not self.best_first.complete.empty():
            self.budget.extend()
            goal = add_goal(self.forest, self.best_first.complete, NULL)
        return goal

    cdef int _pause_tandem(self) except -1:
        """The chart has stopped, and this thread takes the signs over. Ctrl-C goes past this."""
        if self.tandem is not None:
            self.tandem.semantic_parser.pause()
        return 0

    cdef void _note_work(self) noexcept:
        self.chart_edges = self.budget.edges
        self.chart_bytes = max(self.chart_bytes, self.budget.bytes)

    cdef int _take_best(self, int goal, Pruning pruning, list found) except -1:
        if goal < 0:
            return 0
        if self.kbest.has_failed_replay:  # what failed has taken up places in the beam
            self.kbest.reset(SYNTACTIC)
        self.goal, self.n_parses = goal, self.forest.nodes[goal].count
        if not self._unpack_best(found):
            # A feature that the grammar declared local has failed after all. The best analyses
            # that hold may need links that the beam has dropped.
            found.clear()
            if self.forest.has_dropped_links and self.limit_hit is None:
                self.needs_all_links = True
                self.goal = self._fill(True, pruning)
            self.kbest.reset(EVERY_WHOLE)
            if self.goal >= 0:
                self._unpack_best(found)
        if not found:
            self.n_parses = 0
            return 0
        self.status = "complete"
        return self._note_loop(self.goal)

    cdef int _unpack_best(self, list found) except -1:
        """False if one of the best analyses failed its replay."""
        cdef int64_t most_edges = self.budget.most_edges
        cdef int count, most = min(self.n_parses, MOST_RECOUNTED)
        cdef Derivation derivation
        self.budget.extend()
        # Restore the edge limit: if every analysis fails its replay, the search runs again.
        self.budget.most_edges = most_edges
        try:
            while len(found) < self.n_best and self._unpack(self.goal, len(found)):
                derivation = self._new_derivation()
                derivation.steps, derivation.score = self.kbest.steps, self.kbest.score
                derivation.meanings = self.formalism.replayer.meanings(derivation.steps)
                if derivation.meanings is None:
                    return False
                found.append(derivation)
            if self.kbest.unpacking == EVERY_WHOLE:
                count = self.kbest.count(self.goal, most)
                self.n_parses = max(count if count < most else self.n_parses, len(found))
        except LimitError as limit:
            self.limit_hit = limit.args[0]
        return True

    cdef int _unpack(self, int node, int rank) except -1:
        """As `KBest.unpack`, but ties are broken as the grammar's own parser would."""
        if self.ties is None or self.kbest.unpacking == EVERY_WHOLE:
            return self.kbest.unpack(node, rank)
        return self.ties.unpack(node, rank, self.chart.lattice)

    cdef int _take_fragments(self, Lattice lattice, list found) except -1:
        cdef vector[int] pieces
        cdef Derivation derivation = None
        cdef bint is_ranked = self.chart.this_pass.scorer is not None
        self.budget.extend()
        if self.limit_hit is not None:
            self.chart.fall_back_on_words()
        self.kbest.reset(SYNTACTIC)
        while derivation is None:
            best_fragments(self.tables, self.forest, lattice, is_ranked, &pieces)
            derivation = self._joined(lattice, pieces)
        if any([piece >= 0 for piece in pieces]):
            derivation.meanings = self.formalism.replayer.meanings(derivation.steps) or []
            found.append(derivation)
            self.status = "fragments"
        return 0

    cdef Derivation _joined(self, Lattice lattice, vector[int]& pieces):
        """The pieces under one root; None if one fails its replay, which rules it out."""
        cdef Derivation whole = self._new_derivation()
        cdef const Edge* edge
        cdef int piece
        whole.steps.push_back(Step(FRAGMENTS, 0, pieces.size()))
        for piece in pieces:
            if piece < 0:
                edge = &lattice.edges[~piece]
                whole.steps.push_back(Step(UNKNOWN_WORD if edge.word < 0 else STRAY_WORD, 0, 1))
                whole.steps.push_back(Step(LEAF, ~piece, 0))
                whole.score += edge.score
                continue
            if self.ties is None:
                self.kbest.unpack(piece, 0)
            else:
                self.ties.unpack_fragment(piece, lattice)
            if self.tables.may_fail_replay and not self._holds():
                self.forest.nodes[piece].end = 0  # `best_fragments` takes no empty piece
                return None
            whole.steps.insert(whole.steps.end(), self.kbest.steps.begin(), self.kbest.steps.end())
            whole.score += self.kbest.score
            self._note_loop(piece)
        return whole

    cdef Derivation _new_derivation(self):
        cdef Derivation derivation = Derivation.__new__(Derivation)
        derivation.formalism, derivation.names = self.formalism, self.names
        derivation.lattice = self.chart.lattice
        return derivation

    cdef int _holds(self) except -1:
        """Whether the analysis that was last unpacked passes its replay."""
        return self.formalism.replayer.meanings(self.kbest.steps) is not None

    cdef int _note_loop(self, int node) except -1:
        if self.forest.nodes[node].loop and not self.inserts_categories:
            self.error = self._loop_message(self.forest.nodes[node].loop) + "; the loop was cut"
        return 0

    cdef str _loop_message(self, int rule):
        return f"unary or empty rules never end, among them the rule at {self.tables.place(rule)}"


cdef int has_known_path(Lattice lattice) except -1:
    """Whether the lexicon has all the words of some path."""
    cdef vector[char] reached
    cdef size_t at
    reached.resize(lattice.size + 1)
    reached[0] = True
    for at in range(lattice.edges.size()):
        if lattice.edges[at].word >= 0 and reached[lattice.edges[at].start]:
            reached[lattice.edges[at].end] = True
    return reached[lattice.size]
