"""The grammar as an automaton that is built as it is walked.

The formalism is asked once for each step (state, daughter's signature) -> state, and for each
state -> mother's signature; after that the step is looked up. Nothing here affects a result:
forgetting it all only costs time.
"""

cimport cython

from tflex.engine.chart.transitions cimport (
    Transition, add_signature, add_transition, clear_transitions, transition_bytes,
)
from tflex.engine.core.budget cimport charge, tick
from tflex.engine.core.interning cimport Interned
from tflex.engine.core.tables cimport Prefix
from tflex.grammar.terms.cells cimport Cell

cdef ExpectedDaughter UNKNOWN_DAUGHTER = ExpectedDaughter(0, MISSING, False)
cdef size_t MOST_TRANSITION_BYTES = 64 << 20  # failures pile up without adding to any chart


@cython.final
cdef class Automaton:
    def __init__(self, Formalism formalism):
        cdef Tables tables = formalism.tables
        cdef int symbol, branch
        self.formalism, self.tables, self.budget = formalism, tables, formalism.budget
        self.signature_terms, self.state_terms = formalism.signatures, formalism.states
        self.tests = formalism.value_tests()
        self.forget(0)
        if not tables.has_features:
            return
        for symbol in range(LEFT_OUT + 1, tables.n_symbols):
            formalism.check_bits(symbol, &self.checks[symbol])
        # Every constituent is tried on the rules that it could begin, so these are kept ready.
        for branch in range(GOAL, tables.prefixes[ROOT].last_branch):
            formalism.expect(ROOT, branch, &self.expectations[branch])

    cdef int begin_parse(self) except -1 nogil:
        self.parse += 1
        self.entry_signatures.resize(self.tables.n_entries, MISSING)
        return 0

    cdef int forget(self, size_t kept_bytes) except -1:
        cdef Tables tables = self.tables
        self.formalism.forget(kept_bytes)
        self.checks.resize(tables.n_symbols)
        self.states.clear()
        self.beginnings.clear()
        self.first_beginning.assign(tables.n_symbols if tables.has_features else 0, MISSING)
        self.failed_tests.clear()
        self.first_failed.assign(0 if self.tests is None else tables.n_symbols, MISSING)
        if tables.has_features:
            self.expectations.resize(tables.prefixes[ROOT].last_branch)
            self.expectations.resize(tables.n_prefixes, UNKNOWN_DAUGHTER)
        self.mothers.assign(tables.n_completions, MISSING)
        self.entry_signatures.clear()
        self.scored.clear()
        clear_transitions(&self.transitions, tables.n_symbols)
        self.without_daughter.clear()
        self.parse = 0
        return 0

    cdef size_t bytes(self) noexcept nogil:
        if not self.tables.has_features:
            return 0
        return (
            self.signature_terms.bytes()
            + self.state_terms.bytes()
            + self.signature_terms.terms.size() * sizeof(Check)
            + (self.first_beginning.size() + self.beginnings.size()) * sizeof(int)
            + (self.first_failed.size() + self.failed_tests.size()) * sizeof(int)
            + self.states.size() * sizeof(State)
            + (self.expectations.size() - self.tables.n_prefixes) * sizeof(ExpectedDaughter)
            + self.mothers.size() * sizeof(int)
            + self.scored.size() * sizeof(Scored)
            + transition_bytes(&self.transitions)
            + self.without_daughter.size() * sizeof(int)
        )

    cdef int charge_for_signature(self, int signature) except -1 nogil:
        return self._charge_for(self.signature_terms, signature - self.tables.n_symbols)

    cdef int charge_for_state(self, int state) except -1 nogil:
        return self._charge_for(self.state_terms, state - self.tables.n_prefixes)

    cdef int _charge_for(self, TermTable table, int number) except -1 nogil:
        """Count a term as chart memory once in each parse, whether or not it was remembered."""
        if number < 0:
            return 0
        cdef Interned* term = &table.terms[number]
        if term.last_use == self.parse:
            return 0
        term.last_use = self.parse
        cdef size_t overhead = sizeof(Interned) + sizeof(ExpectedDaughter)
        return charge(self.budget, overhead + term.size * sizeof(Cell))

    cdef int note_new_states(self) except -1 nogil:
        """Give slots to the states that the formalism has made since the last call."""
        cdef const Prefix* row
        cdef int prefix, expectations, mothers
        while self.states.size() < self.state_terms.terms.size():
            prefix = self.state_terms.terms[self.states.size()].tag
            row = &self.tables.prefixes[prefix]
            expectations = <int>self.expectations.size() - row.first_branch
            mothers = <int>self.mothers.size() - row.first_completion
            self.expectations.resize(expectations + row.last_branch, UNKNOWN_DAUGHTER)
            self.mothers.resize(mothers + row.last_completion, MISSING)
            self.states.push_back(State(prefix, expectations, mothers))
        return 0

    cdef int work_out_failed_tests(self, int signature) except -1 nogil:
        cdef size_t first = self.failed_tests.size()
        self.failed_tests.resize(first + self.tests.size)
        self.tests.failed_by_signature(signature, &self.failed_tests[first])
        self.first_failed[signature] = first
        return 0

    cdef int work_out_beginnings(self, int signature, int symbol) except -1 nogil:
        cdef int branch, first = self.beginnings.size()
        cdef const int* branches = self.tables.first_root_branch.data()
        cdef Check has = self.checks[signature]
        for branch in range(branches[symbol], branches[symbol + 1]):
            if has & self.expectations[branch].rules_out:
                continue
            if passes_filter(self, branch, signature):
                self.beginnings.push_back(branch)
        if self.tables.symbols[symbol].is_category:
            for branch in range(branches[ANY], branches[ANY + 1]):
                self.beginnings.push_back(branch)
        self.beginnings.push_back(ROOT)
        self.first_beginning[signature] = first
        return 0

    cdef int work_out_transition(
        self, int state, int branch, int signature, int slot
    ) except RAISED nogil:
        tick(self.budget)
        cdef int result
        if branch == GOAL:
            result = GOAL if self.formalism.is_root(signature) else FAILED
        else:
            result = self.formalism.take_daughter(state, branch, signature)
        if self.states.size() < self.state_terms.terms.size():
            self.note_new_states()
        cdef int known = result
        if result != FAILED and self.formalism.score != 0:
            self.score = self.formalism.score
            self.scored.push_back(Scored(result, self.score))
            known = FIRST_SCORED - (<int>self.scored.size() - 1)
        if signature == LEFT_OUT:
            self.without_daughter.resize(self.expectations.size(), MISSING)
            self.without_daughter[slot] = known
            return result
        if self.transitions.buckets.size() * sizeof(Transition) > MOST_TRANSITION_BYTES:
            clear_transitions(&self.transitions, self.checks.size())
        add_transition(&self.transitions, signature, Transition(slot, known))
        return result

    cdef int work_out_mother(self, int state, const Completion* completion) except RAISED nogil:
        cdef int signature = self.formalism.make_mother(state, completion)
        while signature >= <int>self.checks.size():  # a transition may have made some too
            self.checks.push_back(0)
            self.first_beginning.push_back(MISSING)
            add_signature(&self.transitions)
            if self.tests is not None:
                self.first_failed.push_back(MISSING)
            self.formalism.check_bits(self.checks.size() - 1, &self.checks.back())
        return signature
