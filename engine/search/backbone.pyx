"""The search without a network: left-corner passes over the lattice, each wider than the last."""

from libc.math cimport INFINITY
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport add_goal
from tflex.engine.chart.pruning cimport MOST_SKIMS
from tflex.engine.core.formalism cimport Formalism
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.ranking.kbest cimport SYNTACTIC, WHOLE

from tflex.engine.chart.pruning import NO_PRUNING, first_pruning
from tflex.engine.core.budget import LimitError


cdef class BackboneSearch(FlatSearch):
    def __init__(self, Formalism formalism, options):
        super().__init__(formalism, options)
        cdef double cutoff = self._cutoff(options)
        self.needs_pruning = self.tables.compiled.needs_pruning
        self.pruning = first_pruning(cutoff, self.needs_pruning)
        self.chart, self.guide = Chart(self.automaton, self.forest, cutoff), Guide(self.forest)
        if options.algorithm == "best-first":
            self.best_first = BestFirst(self.automaton, self.forest, options.n_best)
        if self.tables.compiled.has_feature_model:
            self.ranker = Ranker(self.tables, self.budget)

    cdef double _cutoff(self, options) except -1:
        """Return the cutoff: 0 without scores meant for one, as it would prune at random."""
        own = self.tables.compiled.cutoff
        return own and (own if options.cutoff is None else options.cutoff)

    def spanning(self, Lattice lattice not None, str category, int most, bint is_fragment):
        """Derivations of any category over the whole lattice, to check another parser's trees.

        The best come first. Before them stands the one that a fragment would get, if asked for.
        """
        cdef vector[int] nodes
        cdef int node, rank = 0
        self._begin(lattice, None, None, False)
        self._fill(False, self.pruning)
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
        self.needs_all_links = False
        return 0

    cdef int _forget(self, size_t kept_bytes) except -1:
        self.chart.checkpoints.clear()
        return FlatSearch._forget(self, kept_bytes)

    cdef int _search(self, bint fragments, int unchanged_up_to) except -1:
        if unchanged_up_to >= 0:
            return self._search_after(unchanged_up_to)
        if self.hypotheses is not None:
            return self._score_hypotheses()
        if not self.lattice.size and self.tables.compiled.inserts_categories:
            return 0  # there is nothing to repair
        if self.best_first is not None:
            self._take_best(self._fill_best_first())
        elif self._has_known_path():
            self._search_in_rounds()
        if self.found or not self.lattice.size or not fragments:
            return 0
        if self.limit_hit is None and self.best_first is None:
            self._fill(False, self.pruning)
        return self._take_chart_fragments()

    cdef int _has_known_path(self) except -1:
        """Whether the lexicon has all the words of some path."""
        cdef vector[char] reached
        cdef size_t at
        reached.resize(self.lattice.size + 1)
        reached[0] = True
        for at in range(self.lattice.edges.size()):
            edge = self.lattice.edges[at]
            if edge.word >= 0 and reached[edge.start]:
                reached[edge.end] = True
        return reached[self.lattice.size]

    cdef int _search_in_rounds(self) except -1:
        cdef Pruning pruning = self.pruning
        while pruning is not None:
            self._take_best(self._fill(True, pruning))
            pruning = None if self.found else self._widened(pruning)
        return 0

    cdef int _score_hypotheses(self) except -1:
        # Pruning within spans would let paths that nobody listed crowd out those that were.
        cdef int goal, width = self.pruning.width if self.needs_pruning else 0
        cdef Pruning pruning = Pruning(self.pruning.cutoff or INFINITY, width)
        while pruning is not None:
            goal = self._fill(True, pruning)
            if goal >= 0 and self.hypotheses.score(self.forest, goal):
                break
            pruning = self._widened(pruning)
        return 0

    cdef int _search_after(self, int vertex) except -1:
        cdef Pass this_pass = Pass(
            False, self.pruning, scorer=self.ranker, observer=self.observer,
            keeps_links=self.tables.may_fail_replay,
        )
        self.last_pruning = self.pruning
        self.kbest.reset(WHOLE if self.observer is self.kbest else SYNTACTIC)
        try:
            self.chart.fill_after(this_pass, vertex)
        except LimitError as limit:
            self.limit_hit = limit.args[0]
        self._pause_tandem()
        self._note_work()
        if self.limit_hit is None:
            self._take_best(self.chart.goal())
        if self.found or not self.lattice.size:
            return 0
        return self._take_chart_fragments()

    cdef int _take_chart_fragments(self) except -1:
        self.budget.extend()
        if self.limit_hit is not None:
            self.chart.fall_back_on_words()
        return self._take_fragments(self.chart.this_pass.scorer is not None)

    cdef Pruning _widened(self, Pruning pruning):
        """For another round, or None if that could find no more."""
        cdef bint has_pruned = self.chart.pruner.has_pruned
        if self.chart.this_pass.guide is not None:
            has_pruned = pruning.cutoff < INFINITY
        if self.limit_hit is not None or not has_pruned:
            return None
        return pruning.widened(self.needs_pruning, self.budget.edges)

    cdef int _fill(self, bint top_down, Pruning pruning) except -2:
        """Fill the chart; return the node of the complete analyses, or -1.

        With a ranker, a pass that the backbone scores first finds what is worth ranking.
        """
        cdef bint keeps_links = self.needs_all_links or self.hypotheses is not None
        observer = None if keeps_links else self.observer
        self.last_pruning = pruning
        if self.ranker is None or pruning.cutoff == 0:
            return self._run(Pass(
                top_down, pruning, scorer=self.ranker, observer=observer, keeps_links=keeps_links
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
            top_down, NO_PRUNING, scorer=self.ranker, guide=self.guide, observer=observer,
            keeps_links=keeps_links,
        ))

    cdef int _fill_with_all_links(self) except -2:
        self.needs_all_links = True
        return self._fill(True, self.last_pruning)

    cdef int _run(self, Pass this_pass, int skims=0) except -2:
        """One pass. Near a limit it starts again, and skims more."""
        cdef int goal = -1
        self.budget.bytes = 0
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
        self.last_pruning = self.pruning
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
