cimport cython
from libc.stdint cimport uint32_t
from libcpp.vector cimport vector

from tflex.engine.chart.transitions cimport Transitions, find_transition
from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport FAILED, RAISED, Check, ExpectedDaughter, Formalism
from tflex.engine.core.interning cimport TermTable
from tflex.engine.core.intmap cimport MISSING
from tflex.engine.core.tables cimport ANY, GOAL, LEFT_OUT, ROOT, Completion, Tables
from tflex.engine.core.value_tests cimport ValueTests, passes

cdef enum:
    FIRST_SCORED = -4  # from here down, a transition is an index into `scored`

cdef struct Scored:
    int state
    float score

cdef struct State:
    int prefix
    int expectations, mothers  # plus a branch's or a completion's number: its slot there


@cython.final
cdef class Automaton:
    cdef Tables tables
    cdef Budget budget
    cdef Formalism formalism
    cdef TermTable signature_terms, state_terms  # the formalism's
    cdef vector[Check] checks  # by signature
    cdef ValueTests tests  # None without a rule filter
    cdef vector[int] first_failed  # by signature: its set in `failed_tests`, or MISSING
    cdef vector[uint32_t] failed_tests
    # By signature, the rules' first branches that pass the quick check; ROOT ends each list.
    cdef vector[int] first_beginning, beginnings
    cdef vector[State] states  # of those with values, so by number less `n_prefixes`
    cdef vector[ExpectedDaughter] expectations  # the symbol is MISSING until it is worked out
    cdef ExpectedDaughter bare_expectation
    cdef vector[int] mothers, entry_signatures  # signatures, of completions and lexical entries
    cdef Transitions transitions
    cdef vector[int] without_daughter  # the transitions over LEFT_OUT, by slot
    cdef vector[Scored] scored
    cdef float score  # of the last transition
    cdef uint32_t parse

    cdef int begin_parse(self) except -1 nogil
    cdef int forget(self, size_t kept_bytes) except -1
    cdef size_t bytes(self) noexcept nogil
    cdef int charge_for_signature(self, int signature) except -1 nogil
    cdef int charge_for_state(self, int state) except -1 nogil
    cdef int note_new_states(self) except -1 nogil
    cdef int work_out_failed_tests(self, int signature) except -1 nogil
    cdef int work_out_beginnings(self, int signature, int symbol) except -1 nogil
    cdef int work_out_transition(
        self, int state, int branch, int signature, int slot
    ) except RAISED nogil
    cdef int work_out_mother(self, int state, const Completion* completion) except RAISED nogil
    cdef int _charge_for(self, TermTable table, int number) except -1 nogil


cdef inline int symbol_of(Automaton automaton, int signature) noexcept nogil:
    if signature < automaton.tables.n_symbols:
        return signature
    return automaton.signature_terms.terms[signature - automaton.tables.n_symbols].tag


cdef inline State state_of(Automaton automaton, int state) noexcept nogil:
    if state < automaton.tables.n_prefixes:
        return State(state, 0, 0)
    return automaton.states[state - automaton.tables.n_prefixes]


cdef inline const ExpectedDaughter* expected_daughter(
    Automaton automaton, int state, int branch
) except NULL nogil:
    """Valid until the next call."""
    if not automaton.tables.has_features or automaton.tables.prefixes[branch].symbol == LEFT_OUT:
        automaton.bare_expectation.symbol = automaton.tables.prefixes[branch].symbol
        return &automaton.bare_expectation
    cdef int slot = state_of(automaton, state).expectations + branch
    if automaton.expectations[slot].symbol == MISSING:
        automaton.formalism.expect(state, branch, &automaton.expectations[slot])
    return &automaton.expectations[slot]


cdef inline const int* beginnings_of(
    Automaton automaton, int signature, int symbol
) except NULL nogil:
    if automaton.first_beginning[signature] == MISSING:
        automaton.work_out_beginnings(signature, symbol)
    return &automaton.beginnings[automaton.first_beginning[signature]]


cdef inline int passes_filter(Automaton automaton, int branch, int signature) except -1 nogil:
    if automaton.tests is None:
        return True
    if automaton.first_failed[signature] == MISSING:
        automaton.work_out_failed_tests(signature)
    return passes(
        automaton.tests, branch, &automaton.failed_tests[automaton.first_failed[signature]]
    )


cdef inline int transition(
    Automaton automaton, int state, int branch, int signature
) except RAISED nogil:
    """The state after a daughter that passed the quick check, or FAILED."""
    automaton.score = 0
    if automaton.tables.prefixes[branch].clause == 0:
        return branch
    if state != ROOT and not passes_filter(automaton, branch, signature):
        return FAILED  # `beginnings` have passed it already
    cdef int known = MISSING, slot = state_of(automaton, state).expectations + branch
    if signature != LEFT_OUT:
        known = find_transition(&automaton.transitions, slot, signature).result
    elif <size_t>slot < automaton.without_daughter.size():
        known = automaton.without_daughter[slot]
    if known == MISSING:
        return automaton.work_out_transition(state, branch, signature, slot)
    if known <= FIRST_SCORED:
        automaton.score = automaton.scored[FIRST_SCORED - known].score
        return automaton.scored[FIRST_SCORED - known].state
    return known


cdef inline int mother_signature(
    Automaton automaton, int state, const Completion* completion, int* slot
) except RAISED nogil:
    """The mother's signature, or FAILED."""
    if completion.clause == 0:
        return completion.symbol
    if slot[0] == MISSING:
        slot[0] = automaton.work_out_mother(state, completion)
    return slot[0]


cdef inline int entry_signature(Automaton automaton, int entry) except RAISED nogil:
    return mother_signature(
        automaton, ROOT, &automaton.tables.entries[entry], &automaton.entry_signatures[entry]
    )


cdef inline int completes_goal(Automaton automaton, int signature) except -1 nogil:
    """Whether a constituent with this signature matches the start symbol."""
    cdef const ExpectedDaughter* wanted = expected_daughter(automaton, ROOT, GOAL)
    if wanted.symbol != ANY and wanted.symbol != symbol_of(automaton, signature):
        return False
    if automaton.checks[signature] & wanted.rules_out:
        return False
    return transition(automaton, ROOT, GOAL, signature) != FAILED
