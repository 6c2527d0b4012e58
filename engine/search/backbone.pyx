"""The search for a grammar with categories: left-corner passes, each wider than the last."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from tflex.engine.chart.automaton cimport Automaton
from tflex.engine.chart.best_first cimport BestFirst
from tflex.engine.chart.chart cimport Chart
from tflex.engine.chart.forest cimport add_goal
from tflex.engine.chart.guide cimport Guide
from tflex.engine.chart.passes cimport Pass, Scorer, Shortlist
from tflex.engine.chart.pruning cimport MOST_SKIMS, Pruning
from tflex.engine.core.formalism cimport Formalism
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.output.derivation cimport Derivation
from tflex.engine.ranking.arcs cimport ArcScorer
from tflex.engine.ranking.kbest cimport EVERY_WHOLE, SYNTACTIC, WHOLE
from tflex.engine.ranking.ranker cimport Ranker
from tflex.engine.ranking.ties cimport TieBreaker
from tflex.engine.search.base cimport Search

from tflex.engine.chart.pruning import BACKBONE_CUTOFF, NO_PRUNING, first_pruning
from tflex.engine.core.budget import LimitError

cdef int MOST_RECOUNTED = 1000  # analyses, once some have failed their replay


@cython.final
cdef class BackboneSearch(Search):
    """The `scores` of a run are a network's `WordScores`."""

    cdef readonly Chart chart
    cdef Pruning network_pruning, backbone_pruning
    cdef Automaton automaton
    cdef BestFirst best_first  # None unless it takes the chart's place
    cdef Ranker ranker  # None without a model of features
    cdef ArcScorer arcs  # None without a network
    cdef Guide guide
    cdef TieBreaker ties  # None unless the grammar comes from a best-first parser
    cdef bint needs_pruning
    cdef size_t cache_limit
    # Of the current utterance:
    cdef readonly int n_passes
    cdef readonly Pruning first_pruning
    cdef Scorer scorer  # the ranker, the arcs, or None
    cdef bint needs_all_links  # since the best analyses within the beam have failed their replay

    def __init__(self, Formalism formalism, options):
        super().__init__(formalism, options, options.beam)
        compiled = self.tables.compiled
        self.needs_pruning = compiled.needs_pruning
        # Without scores that were meant for it, a cutoff would prune at random.
        cutoff = compiled.cutoff and (compiled.cutoff if options.cutoff is None else options.cutoff)
        if compiled.network is not None:
            self.arcs = ArcScorer(self.forest, formalism.lexicon.loose_relations)
            self.network_pruning = first_pruning(cutoff, self.needs_pruning, True)
            cutoff = cutoff and BACKBONE_CUTOFF
        self.first_pruning = self.backbone_pruning = first_pruning(cutoff, self.needs_pruning)
        self.automaton = Automaton(formalism)
        self.chart = Chart(self.automaton, self.forest, cutoff)
        if options.algorithm == "best-first":
            self.best_first = BestFirst(self.automaton, self.forest, options.n_best)
        self.guide = Guide(self.forest)
        if compiled.has_feature_model:
            self.ranker = Ranker(self.tables, self.budget)
        if compiled.length_boost and not (compiled.has_feature_model or compiled.network):
            self.ties = TieBreaker(self.kbest, compiled.length_boost)
        if options.semantics == "interleaved" and self.tables.has_features:
            self.observer = self.kbest
        self.cache_limit = formalism.notation.cache_bytes

    @property
    def cache_bytes(self):
        return self.automaton.bytes()

    def spanning(self, Lattice lattice not None, str category, int most, bint is_fragment):
        """Derivations of any category over the whole lattice, to check another parser's trees.

        The best come first. Before them stands the one that a fragment would get, if asked for.
        """
        cdef vector[int] nodes
        cdef int node, rank = 0
        self._begin(lattice, None, None, False)
        self._fill(False, self.first_pruning)
        for node in range(<int>self.forest.nodes.size()):
            row = self.forest.nodes[node]
            if row.start == 0 and row.end == lattice.size and row.symbol >= 0 and row.count > 0:
                if self.names.category(row.symbol) == category:
                    nodes.push_back(node)
        if nodes.empty():
            return []
        self.goal = add_goal(self.forest, nodes, NULL)
        if is_fragment and self._unpack_piece(self.goal):
            self._keep_unpacked()
        while rank < most and self._unpack(rank):
            self._keep_unpacked()
            rank += 1
        return self.found

    cdef int _prepare(self, scores, bint may_grow) except -1:
        cdef size_t at
        for at in range(self.lattice.edges.size()):
            if self.lattice.edges[at].word >= self.tables.n_words:
                raise ValueError(f"the lexicon has no word {self.lattice.edges[at].word}")
        if not may_grow:
            self.chart.checkpoints.clear()
        if self.chart.checkpoints.empty() and (
            self.automaton.bytes() > self.cache_limit or self.formalism.must_forget()
        ):
            self._forget(self.cache_limit)
        self.chart.lattice = self.lattice
        self.n_passes, self.needs_all_links = 0, False
        if scores is None:
            self.scorer, self.first_pruning = self.ranker, self.backbone_pruning
        else:
            self.arcs.read(self.lattice, scores)
            self.scorer, self.first_pruning = self.arcs, self.network_pruning
        return 0

    cdef int _forget(self, size_t kept_bytes) except -1:
        if self.tandem is not None:  # computed atoms in its signs are about to lose their numbers
            self.tandem.forget()
        self.chart.checkpoints.clear()
        return self.automaton.forget(kept_bytes)

    cdef int _search(self, bint fragments, int unchanged_up_to) except -1:
        if unchanged_up_to >= 0:
            return self._search_after(unchanged_up_to)
        if self.hypotheses is not None:
            return self._score_hypotheses()
        if not self.lattice.size and self.tables.compiled.inserts_categories:
            return 0  # there is nothing to repair
        if self.best_first is not None:
            self._take_best(self._fill_best_first(), self.first_pruning)
        elif has_known_path(self.lattice):
            self._search_in_rounds()
        if self.found or not self.lattice.size or not fragments:
            return 0
        if self.limit_hit is None and self.best_first is None:
            self._fill(False, self.first_pruning)
        return self._take_fragments()

    cdef int _search_in_rounds(self) except -1:
        cdef Pruning pruning = self.first_pruning
        while pruning is not None:
            self._take_best(self._fill(True, pruning), pruning)
            if not self.found:
                pruning = self._widened(pruning)
            elif self._is_refused(self.found[0]):  # the round runs again, without tentative rules
                self.status, self.n_parses = "none", 0
                self.found.clear()
            else:
                break
        return 0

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

    cdef int _search_after(self, int vertex) except -1:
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
            self._take_best(self.chart.goal(), self.first_pruning)
        if self.found or not self.lattice.size:
            return 0
        return self._take_fragments()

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
            self.guide.learn_from_fragments(self.lattice, pruning.cutoff)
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
                goal = self.best_first.fill(self.lattice)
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

    cdef int _take_best(self, int goal, Pruning pruning) except -1:
        if goal < 0:
            return 0
        if self.kbest.has_failed_replay:  # what failed has taken up places in the beam
            self.kbest.reset(SYNTACTIC)
        self.goal, self.n_parses = goal, self.forest.nodes[goal].count
        if not self._unpack_best():
            # A feature that the grammar declared local has failed after all. The best analyses
            # that hold may need links that the beam has dropped.
            self.found.clear()
            if self.forest.has_dropped_links and self.limit_hit is None:
                self.needs_all_links = True
                self.goal = self._fill(True, pruning)
            self.kbest.reset(EVERY_WHOLE)
            if self.goal >= 0:
                self._unpack_best()
        if not self.found:
            self.n_parses = 0
            return 0
        self.status = "complete"
        return self._note_loop(self.goal)

    cdef int _unpack_best(self) except -1:
        """False if one of the best analyses failed its replay."""
        cdef int64_t most_edges = self.budget.most_edges
        cdef int count, most = min(self.n_parses, MOST_RECOUNTED)
        self.budget.extend()
        # Restore the edge limit: if every analysis fails its replay, the search runs again.
        self.budget.most_edges = most_edges
        try:
            while len(self.found) < self.n_best and self._unpack(len(self.found)):
                if not self._keep_unpacked():
                    return False
            if self.kbest.unpacking == EVERY_WHOLE:
                count = self.kbest.count(self.goal, most)
                self.n_parses = max(count if count < most else self.n_parses, len(self.found))
        except LimitError as limit:
            self.limit_hit = limit.args[0]
        return True

    cdef int _unpack(self, int rank) except -1:
        """As `KBest.unpack` of the goal, but ties are broken as the grammar's own parser would."""
        if self.ties is None or self.kbest.unpacking == EVERY_WHOLE:
            return self.kbest.unpack(self.goal, rank)
        return self.ties.unpack(self.goal, rank, self.lattice)

    cdef int _keep_unpacked(self) except -1:
        """Add it to `found`; False if it fails its replay."""
        cdef Derivation derivation = self._last_unpacked()
        derivation.meanings = self.formalism.replayer.meanings(derivation.steps)
        if derivation.meanings is None:
            return False
        self.found.append(derivation)
        return True

    cdef int _take_fragments(self) except -1:
        self.budget.extend()
        if self.limit_hit is not None:
            self.chart.fall_back_on_words()
        self.kbest.reset(SYNTACTIC)
        cdef Derivation derivation = self._best_fragments(self.chart.this_pass.scorer is not None)
        if derivation is not None:
            derivation.meanings = self.formalism.replayer.meanings(derivation.steps) or []
            self.found.append(derivation)
            self.status = "fragments"
        return 0

    cdef int _unpack_piece(self, int node) except -1:
        if self.ties is None:
            self.kbest.unpack(node, 0)
        else:
            self.ties.unpack_fragment(node, self.lattice)
        if self.tables.may_fail_replay:
            if self.formalism.replayer.meanings(self.kbest.steps) is None:
                return False
        self._note_loop(node)
        return True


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
