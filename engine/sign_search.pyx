"""What `search.pyx` does, for a grammar of signs: the chart, then its readings or its fragments."""

cimport cython
from libc.stdint cimport INT32_MAX, int64_t
from libcpp.vector cimport vector

from tflex.engine.chart.forest cimport Forest
from tflex.engine.chart.fragments cimport best_fragments
from tflex.engine.chart.sign_chart cimport SignChart
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport Step
from tflex.engine.core.sign_formalism cimport SignFormalism, SignReplayer
from tflex.engine.core.tables cimport LEAF, Tables
from tflex.engine.input.lattice cimport Lattice
from tflex.engine.output.derivation cimport (
    FRAGMENTS, STRAY_WORD, UNKNOWN_WORD, CategoryNames, Derivation,
)
from tflex.engine.ranking.hypotheses cimport Hypotheses
from tflex.engine.ranking.kbest cimport EVERY_WHOLE, KBest

from tflex.engine.chart.chart import EndlessRulesError
from tflex.engine.core.budget import LimitError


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
    cdef Forest forest
    cdef KBest kbest
    cdef CategoryNames names
    cdef int n_best, most_counted

    def __init__(self, SignFormalism formalism, options):
        self.formalism, self.tables, self.budget = formalism, formalism.tables, formalism.budget
        self.forest = Forest(self.tables, self.budget, 0)
        self.chart = SignChart(formalism, self.forest)
        self.kbest = KBest(self.forest, None, 0)
        self.names, self.n_best = CategoryNames(self.tables.compiled.symbols), options.n_best
        self.most_counted = max(options.beam or INT32_MAX, options.n_best)

    def run(
        self, Lattice lattice not None, double spent, bint fragments, int unchanged_up_to,
        Hypotheses hypotheses, scores=None,
    ):
        """As `Search.run`, but the chart is never kept."""
        cdef list found = []
        self.status, self.limit_hit, self.error = "none", None, None
        self.n_parses = self.chart_edges = self.chart_bytes = 0
        if self.formalism.must_forget():
            self.formalism.forget(self.formalism.notation.cache_bytes)
        self.budget.start()
        self.budget.deadline -= spent
        try:
            self._search(lattice, fragments, hypotheses, found)
        except LimitError as limit:  # even reading off one analysis took too much
            self.limit_hit = self.limit_hit or limit.args[0]
        except EndlessRulesError as endless:
            self.status, self.error = "error", self._loop_message(endless.args[0])
        except RecursionError:
            self.status, self.error = "error", "the analysis is nested too deeply"
        except MemoryError:
            self.limit_hit = "memory"
            self.formalism.forget(0)  # it may have stopped between two of its tables
        self.chart_edges, self.chart_bytes = self.budget.edges, self.budget.bytes
        if found:
            self.status = "complete" if self.n_parses else "fragments"
        return found

    cdef int _search(
        self, Lattice lattice, bint fragments, Hypotheses hypotheses, list found
    ) except -1:
        cdef int goal = -1
        self.formalism.begin(lattice.rows(), self.chart.word_signatures)
        self.kbest.replayer = self.formalism.replayer
        self.kbest.reset(EVERY_WHOLE)
        try:
            self.chart.fill(lattice)
            goal = self.chart.goal()
        except LimitError as limit:
            self.limit_hit = limit.args[0]
            self.budget.extend()
            self.chart.fall_back_on_words()
        if hypotheses is not None:
            return goal >= 0 and hypotheses.score(self.forest, goal)
        if goal >= 0:
            self._take_readings(lattice, goal, found)
        if fragments and lattice.size and not found:
            self._take_fragments(lattice, found)
        return 0

    cdef int _take_readings(self, Lattice lattice, int goal, list found) except -1:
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
        if self.forest.nodes[goal].loop:
            self.error = self._loop_message(self.forest.nodes[goal].loop) + "; the loop was cut"
        self.forest.nodes[goal].end = 0  # it is no fragment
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
                elif self.kbest.unpack(piece, 0):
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
