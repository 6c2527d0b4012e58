"""The formalism of flat terms: records, lists and choices, stored as arrays of cells."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from tflex.engine.core.budget cimport Budget
from tflex.engine.core.formalism cimport FAILED, Check, ExpectedDaughter
from tflex.engine.core.interning cimport Interned
from tflex.engine.core.tables cimport ANY, GOAL, LEFT_OUT, ROOT, Prefix, Rule, Tables
from tflex.engine.unification.flat.quickcheck cimport CheckStep, bits_of
from tflex.engine.unification.flat.unifier cimport item, load_clause
from tflex.grammar.terms.cells cimport (
    ABSENT, ATOM, CATEGORY, CLOSED, OPEN, kind_of, reference, resolve,
)

from tflex.engine.unification.flat.rebuilding import FlatRebuilder, TandemReplayer
from tflex.engine.unification.flat.replay import FlatReplayer
from tflex.engine.unification.flat.value_tests import FlatValueTests

cdef Cell TOP = reference(0)  # where a packed term has its root
cdef size_t BARE_SIZE = 3  # of a record with nothing but a category
cdef int MOST_COMPUTED_ATOMS = 20000


@cython.final
cdef class FlatFormalism(Formalism):
    def __init__(self, notation, Budget budget, options):
        super().__init__(notation, budget, options)
        cdef Tables tables = self.tables
        cdef int symbol
        self.matcher = Matcher(tables, budget, notation.predicates, options)
        self.heap = self.matcher.heap
        self.replayer = FlatReplayer(self.matcher, notation.show)
        self.paths.steps = <const CheckStep*>tables.array("check_steps")
        self.paths.values = <const Cell*>tables.array("check_values")
        self.twins = <const int*>tables.array("twins")
        self.record_kind = CLOSED if tables.compiled.has_closed_records else OPEN
        self.symbol_of_atom.assign(len(tables.vocabulary.atoms), FAILED)
        for symbol in range(tables.n_symbols):
            if tables.symbols[symbol].is_category:
                self.symbol_of_atom[tables.symbols[symbol].atom >> 2] = symbol

    def rebuilder(self, options):
        has_semantics = self.tables.compiled.semantics_feature >= 0
        if not (self.tables.has_features and (has_semantics or self.tables.may_fail_replay)):
            return None
        cdef Budget unlimited = Budget(INFINITY, INT64_MAX, INT64_MAX)
        unlimited.start()
        matcher = Matcher(self.tables, unlimited, self.notation.predicates, options)
        rebuilder = FlatRebuilder(matcher)
        self.replayer = TandemReplayer(self.matcher, self.notation.show, rebuilder)
        return rebuilder

    def value_tests(self):
        if "filter_steps" in self.tables.arrays and self.heap.relaxable.empty():
            return FlatValueTests(self.tables, self.signatures)
        return None

    def clash_finder(self):
        from tflex.engine.unification.flat.clashes import ClashFinder  # which imports this module

        return ClashFinder(self)

    cdef int expect(self, int state, int branch, ExpectedDaughter* wanted) except -1 nogil:
        cdef const Prefix* prefix = &self.tables.prefixes[branch]
        cdef Cell pattern
        wanted[0] = ExpectedDaughter(0, prefix.symbol, False)
        self.heap.terms.size = 0
        if prefix.clause == 0:
            pattern = self.load_signature(prefix.symbol)
        else:
            pattern = item(self.heap, self.load_with_state(prefix.clause, state), 1)
            pattern = self.matcher.main_pattern(pattern)
        if wanted.symbol == ANY:
            wanted.symbol = self._symbol_of(pattern)
        if wanted.symbol > LEFT_OUT:
            wanted.rules_out = bits_of(
                &self.paths, self.heap, wanted.symbol, self.heap.terms.cells, pattern, True
            )
        if prefix.symbol == ANY and state != ROOT and wanted.symbol != LEFT_OUT:
            wanted.is_optional = self.matcher.is_optional(pattern)
            if wanted.symbol == ANY and self.matcher.may_be_empty(pattern):
                wanted[0] = ExpectedDaughter(0, LEFT_OUT, False)
        return 0

    cdef int check_bits(self, int signature, Check* bits) except -1 nogil:
        cdef const Interned* term
        if signature < self.tables.n_symbols:
            self.heap.terms.size = 0
            self.load_signature(signature)
            bits[0] = bits_of(&self.paths, self.heap, signature, self.heap.terms.cells, TOP, False)
        else:
            term = &self.signatures.terms[signature - self.tables.n_symbols]
            bits[0] = bits_of(&self.paths, self.heap, term.tag, term.cells, TOP, False)
        return 0

    cdef int take_daughter(self, int state, int branch, int signature) except RAISED nogil:
        self.heap.terms.size = 0
        cdef Cell clause = self.load_with_state(self.tables.prefixes[branch].clause, state)
        return self.state_after(state, branch, signature, clause, self.load_signature(signature))

    cdef int is_root(self, int signature) except -1 nogil:
        # No rule is there to pay for a relaxed feature.
        return self.take_daughter(ROOT, GOAL, signature) != FAILED and self.heap.relaxed.empty()

    cdef int make_mother(self, int state, const Completion* completion) except RAISED nogil:
        cdef const Interned* term
        if state >= self.tables.n_prefixes:
            term = &self.states.terms[state - self.tables.n_prefixes]
            if self._only_ends_a_rule(term.tag):
                return <int>term.cells[0]
        if self._repeats_a_twin(state, completion.rule):
            return FAILED
        self.heap.terms.size = 0
        return self._signature_of(completion, self.load_with_state(completion.clause, state))

    cdef int _signature_of(self, const Completion* completion, Cell clause) except RAISED nogil:
        """With the completion's clause loaded, and its variables bound."""
        cdef Cell mother = item(self.heap, clause, 1)
        cdef int symbol = completion.symbol
        if symbol == ANY:
            symbol = self._symbol_of(mother)
        if symbol <= LEFT_OUT or not self.matcher.percolate(mother):
            return FAILED
        self.matcher.evaluate(mother)
        self.heap.copy_out(mother, -1)
        if self.heap.packed.size == BARE_SIZE:
            return symbol
        return self.tables.n_symbols + self.signatures.intern(
            symbol, self.heap.packed.cells, self.heap.packed.size
        )

    cdef int must_forget(self) except -1:
        return self.matcher.computes and self.tables.vocabulary.computed_atoms > MOST_COMPUTED_ATOMS

    cdef int forget(self, size_t kept_bytes) except -1:
        if self.matcher.computes:
            self.tables.vocabulary.forget_computed_atoms()
        return Formalism.forget(self, kept_bytes)

    cdef Cell load_signature(self, int signature) except? 0 nogil:
        cdef const Interned* term
        if signature >= self.tables.n_symbols:
            term = &self.signatures.terms[signature - self.tables.n_symbols]
            return self.heap.load(term.cells, term.size)
        if signature == LEFT_OUT:
            return ABSENT
        cdef Cell record = self.heap.new_node(self.record_kind, 2)
        self.heap.terms.cells[(record >> 1) + 1] = CATEGORY
        self.heap.terms.cells[(record >> 1) + 2] = self.tables.symbols[signature].atom
        return record

    cdef Cell load_with_state(self, int clause, int state) except 0 nogil:
        """Load a clause, and give the variables of its first item the state's values."""
        cdef Cell loaded = load_clause(self.heap, self.tables.cells, clause)
        if state < self.tables.n_prefixes:
            return loaded
        cdef const Interned* term = &self.states.terms[state - self.tables.n_prefixes]
        self._bind(loaded, self.heap.load(term.cells, term.size))
        return loaded

    cdef inline void _bind(self, Cell clause, Cell values) noexcept nogil:
        cdef Cell variables = item(self.heap, clause, 0)
        cdef Cell* cells = self.heap.terms.cells
        cdef size_t at, size = cells[values >> 1] >> 6
        for at in range(1, size + 1):
            cells[cells[(variables >> 1) + at] >> 1] = cells[(values >> 1) + at]

    cdef int state_after(
        self, int state, int branch, int signature, Cell clause, Cell daughter
    ) except RAISED nogil:
        """With the branch's clause and the daughter loaded already."""
        self.heap.score = 0
        if not self.matcher.match(item(self.heap, clause, 1), daughter):
            return FAILED
        self.score = self.heap.score
        if self._only_ends_a_rule(branch):
            return self._final_state(branch, item(self.heap, clause, 2))
        self.heap.copy_out(item(self.heap, clause, 2), -1)
        cdef Cell* values = self.heap.packed.cells
        cdef size_t size = self.heap.packed.size
        if self.tables.prefixes[branch].keeps_history:  # to compare its rules with their twins
            self.scratch.assign(values, values + size)
            self.scratch.push_back(state << 2)
            self.scratch.push_back(signature << 2)
            values, size = self.scratch.data(), self.scratch.size()
        elif size == 1:
            return branch
        return self.tables.n_prefixes + self.states.intern(branch, values, size)

    cdef inline bint _only_ends_a_rule(self, int branch) noexcept nogil:
        cdef const Prefix* prefix = &self.tables.prefixes[branch]
        return (
            prefix.first_branch == prefix.last_branch
            and prefix.first_completion + 1 == prefix.last_completion
            and self.tables.completions[prefix.first_completion].clause != 0
            and not prefix.keeps_history
        )

    cdef int _final_state(self, int branch, Cell values) except RAISED nogil:
        """It holds the mother's signature, which saves storing the values only to load them."""
        cdef const Completion* completion = (
            self.tables.completions + self.tables.prefixes[branch].first_completion
        )
        cdef Cell clause = load_clause(self.heap, self.tables.cells, completion.clause)
        self._bind(clause, values)
        cdef Cell signature = <Cell>self._signature_of(completion, clause)
        return self.tables.n_prefixes + self.states.intern(branch, &signature, 1)

    cdef int _symbol_of(self, Cell constituent) noexcept nogil:
        """Of a resolved value: LEFT_OUT, its category, ANY if that is open, or FAILED."""
        cdef const Cell* cells = self.heap.terms.cells
        cdef Kind kind = kind_of(cells, constituent)
        if kind != OPEN and kind != CLOSED:
            return LEFT_OUT if constituent == ABSENT else FAILED
        cdef const Cell* record = cells + (constituent >> 1)
        if record[0] >> 6 == 0 or record[1] != CATEGORY:
            return ANY
        cdef Cell category = resolve(cells, record[2])
        if kind_of(cells, category) != ATOM:
            return ANY
        if category == ABSENT:
            return LEFT_OUT
        if category >> 2 >= self.symbol_of_atom.size():
            return FAILED
        return self.symbol_of_atom[category >> 2]

    cdef int _repeats_a_twin(self, int state, int rule) except -1 nogil:
        """Whether an earlier rule comes out the same on the daughters that led to `state`."""
        cdef const Rule* row = &self.tables.rules[rule]
        cdef const Interned* term
        cdef int twin
        cdef size_t at
        if row.first_twin == row.last_twin:
            return False
        self.history.clear()
        while state != ROOT:
            term = &self.states.terms[state - self.tables.n_prefixes]
            self.history.push_back(term.cells[term.size - 1] >> 2)
            state = term.cells[term.size - 2] >> 2
        if not self._instantiate(self.twins[row.first_twin]):
            return False
        self.scratch.assign(self.heap.packed.cells, self.heap.packed.cells + self.heap.packed.size)
        for twin in range(row.first_twin + 1, row.last_twin):
            if self._instantiate(self.twins[twin]):
                if self.heap.packed.size == self.scratch.size():
                    for at in range(self.scratch.size()):
                        if self.heap.packed.cells[at] != self.scratch[at]:
                            break
                    else:
                        return True
        return False

    cdef int _instantiate(self, int clause) except -1 nogil:
        """Apply a twin's clause to the daughters in `history`, last first, and pack the rule."""
        self.heap.terms.size = 0
        cdef Cell daughter, loaded = load_clause(self.heap, self.tables.cells, clause)
        cdef size_t at, count = self.history.size()
        for at in range(count):
            daughter = self.load_signature(self.history[count - 1 - at])
            if not self.heap.unify(item(self.heap, loaded, 1 + at), daughter, True):
                return False
        self.matcher.evaluate(item(self.heap, loaded, 0))
        self.heap.copy_out(item(self.heap, loaded, 0), -1)
        return True
