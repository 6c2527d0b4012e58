"""A lattice's chart, and the grammar's automaton one step at a time, as Python values."""

cimport cython

from tflex.engine.chart.automaton cimport (
    Automaton, expected_daughter, mother_signature, state_of, symbol_of, transition,
)
from tflex.engine.chart.chart cimport Chart
from tflex.engine.chart.forest cimport NO_LINK, PARTIAL
from tflex.engine.chart.passes cimport Pass
from tflex.engine.chart.prediction cimport leads_to
from tflex.engine.chart.pruning cimport Pruning
from tflex.engine.core.formalism cimport FAILED, ExpectedDaughter
from tflex.engine.core.tables cimport (
    GOAL, LEAF, LEFT_OUT, ROOT, Prefix, Tables, contains, symbol_set,
)
from tflex.engine.input.lattice cimport Lattice

from tflex.engine.chart.forest import EndlessRulesError
from tflex.engine.core.budget import LimitError


@cython.final
cdef class Stepper:
    cdef Chart chart
    cdef Automaton automaton
    cdef Tables tables
    cdef Pruning pruning
    cdef object clash_finder

    def __init__(self, search, Lattice lattice not None):
        self.chart, self.pruning = search.chart, search.pruning
        self.chart.lattice = lattice
        self.automaton, self.tables = self.chart.automaton, self.chart.tables
        self.clash_finder = self.automaton.formalism.clash_finder()

    def fill(self, bint top_down):
        """Fill the chart anew, scored and guided as it last was. False if it had to stop."""
        cdef Pass last = self.chart.this_pass
        self.renew_time()
        try:
            self.chart.fill(Pass(top_down, self.pruning, scorer=last.scorer, guide=last.guide), 0)
        except (LimitError, EndlessRulesError):
            return False
        finally:
            self.renew_time()
        return True

    def renew_time(self):
        """Steps count against the time limit, and raise `LimitError` past it."""
        self.chart.budget.start()

    def lattice(self):
        """Its edges: start, end, form, whether the word is known, and its terminal or -1."""
        cdef size_t at
        cdef list edges = []
        for at in range(self.chart.lattice.edges.size()):
            edge = self.chart.lattice.edges[at]
            terminal = self.tables.words[edge.word].terminal if edge.word >= 0 else -1
            form = self.chart.lattice.forms[at]
            edges.append((edge.start, edge.end, form, edge.word >= 0, terminal))
        return edges

    def nodes(self):
        """Start, end, symbol (None for a partial rule), signature or state, score, and rule."""
        cdef size_t at
        cdef list rows = []
        for at in range(1, self.chart.forest.nodes.size()):
            node = self.chart.forest.nodes[at]
            if node.symbol == PARTIAL and node.key >= 0:
                rows.append((node.start, node.end, None, node.key, node.score, 0))
            elif node.symbol not in (PARTIAL, LEAF):
                rule = 0
                if node.first_link != NO_LINK:
                    rule = self.chart.forest.links[node.first_link].rule
                rows.append((node.start, node.end, node.symbol, node.key, node.score, rule))
        return rows

    def rules_after(self, int state):
        """The rules that go on after the state's daughters, in the grammar's order."""
        cdef const Prefix* row = &self.tables.prefixes[state_of(self.automaton, state).prefix]
        cdef list rules = [], prefixes = list(range(row.first_branch, row.last_branch))
        cdef int at
        while prefixes:
            row = &self.tables.prefixes[<int>prefixes.pop()]
            for at in range(row.first_completion, row.last_completion):
                rules.append(self.tables.completions[at].rule)
            prefixes += range(row.first_branch, row.last_branch)
        return sorted(rules)

    def prefix(self, int state):
        return state_of(self.automaton, state).prefix

    def is_category(self, int symbol):
        return bool(self.tables.symbols[symbol].is_category)

    def serves(self, int state, int symbol):
        """Whether the state's daughters may be the first words of what has this symbol."""
        cdef int corners = self.tables.symbols[symbol].corners
        cdef int prefix = state_of(self.automaton, state).prefix
        return corners >= 0 and leads_to(self.tables, prefix, symbol_set(self.tables, corners))

    def may_begin(self, int corner, int symbol):
        cdef int corners = self.tables.symbols[symbol].corners
        if corners < 0:
            return corner == symbol
        return contains(symbol_set(self.tables, corners), corner)

    def expected_daughters(self, int state):
        """Each branch, with a symbol that it takes. ROOT's first one is GOAL."""
        cdef const Prefix* row = &self.tables.prefixes[state_of(self.automaton, state).prefix]
        cdef ExpectedDaughter wanted
        cdef int branch
        cdef list found = []
        for branch in range(GOAL if state == ROOT else row.first_branch, row.last_branch):
            wanted = expected_daughter(self.automaton, state, branch)[0]
            if wanted.is_optional:
                found.append((branch, LEFT_OUT))
            if wanted.symbol != FAILED:
                found.append((branch, wanted.symbol))
        return found

    def completions(self, int state):
        """The rules that end here: each with its score, and its mother's symbol and signature."""
        cdef const Prefix* row = &self.tables.prefixes[state_of(self.automaton, state).prefix]
        cdef int at, rule, signature, slots = state_of(self.automaton, state).mothers
        cdef list found = []
        for at in range(row.first_completion, row.last_completion):
            rule = self.tables.completions[at].rule
            signature = mother_signature(
                self.automaton, state, &self.tables.completions[at],
                &self.automaton.mothers[slots + at],
            )
            if signature != FAILED:
                symbol = symbol_of(self.automaton, signature)
                found.append((rule, self.tables.scores[rule], symbol, signature))
        return found

    def step(self, int state, int branch, int signature, int allowed):
        """The next state, the weight of its clashes and a score; None if that passes `allowed`."""
        cdef int following = FAILED
        cdef ExpectedDaughter wanted = expected_daughter(self.automaton, state, branch)[0]
        if not wanted.rules_out & self.automaton.checks[signature]:
            following = transition(self.automaton, state, branch, signature)
        if following != FAILED:
            return following, 0, self.automaton.score
        if allowed <= 0 or signature == LEFT_OUT:
            return None
        forced = self.clash_finder.force(state, branch, signature, allowed)
        self.automaton.note_new_states()
        return forced and (*forced, 0.0)

    def clashes(self, int state, int branch, int signature, int allowed):
        """Of a forced step: each path of features, the value expected there, and the one found."""
        cdef list notes = []
        self.clash_finder.force(state, branch, signature, allowed, notes)
        return notes
