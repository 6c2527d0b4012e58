"""Signs in the chart: restricted, interned, and with every rule application remembered."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector

from tflex.engine.core.budget cimport Budget, charge, tick
from tflex.engine.core.formalism cimport FAILED, RAISED
from tflex.engine.core.interning cimport Interned
from tflex.engine.core.intmap cimport (
    FIRST_BUCKETS, MISSING, IntMap, map_get, map_reset, map_slot, pair_key,
)
from tflex.engine.core.sign_formalism cimport Mother, SignFormalism
from tflex.engine.unification.typed.path_pairs cimport PathPairs
from tflex.engine.unification.typed.rebuilding cimport TypedRebuilder
from tflex.engine.unification.typed.signatures cimport SKETCH_SIZE, UNKNOWN, Signatures, graph_of
from tflex.engine.unification.typed.waiting cimport WaitingSigns, lowest_bit
from tflex.grammar.typed.copying cimport Copier
from tflex.grammar.typed.graphs cimport Cell, cells_of
from tflex.grammar.typed.quickcheck cimport QuickCheck
from tflex.grammar.typed.subsumption cimport subsumes as graph_subsumes
from tflex.grammar.typed.unifier cimport Unifier

from tflex.engine.unification.typed.joins import RestrictedRules
from tflex.engine.unification.typed.replay import TypedReplayer
from tflex.engine.unification.typed.whole_rules import WholeRules
from tflex.errors import GrammarError, OptionError
from tflex.grammar.terms.logical_form import LogicalForm

cdef size_t SIGNATURE_OVERHEAD = 1000  # its facts, its slots and its share of the hash tables
# A key of `known_mothers` has both sides in this many bits each, and the join in the rest.
cdef int SIGNATURE_BITS = 26
cdef int MOST_JOINS = 1 << (64 - 2 * SIGNATURE_BITS)

cdef struct Join:  # see joins.py
    int rule
    const Cell* graph
    vector[int] left, right
    bint must_span_all


@cython.final
cdef class TypedFormalism(SignFormalism):
    cdef object rules, whole_rules
    cdef TypedRebuilder semantic_side  # None unless it parses in tandem
    cdef Unifier unifier
    cdef Copier sign_copier, partial_copier
    cdef Signatures table
    cdef PathPairs pairs
    cdef WaitingSigns waiting
    cdef vector[Join] joins, unary
    cdef vector[const Cell*] roots
    cdef int first_left_slot
    cdef dict word_signatures
    cdef IntMap known_mothers  # by join and both sides
    cdef IntMap fits_alone  # by slot and signature
    cdef vector[Mother] unary_results  # `left` says whether the rule must span all
    cdef vector[int] images, open_joins
    cdef int root, left_side  # in the workspace, once a join has its right side
    cdef uint32_t parse

    def __init__(self, notation, Budget budget, options):
        super().__init__(notation, budget, options)
        if options.relax or options.algorithm == "best-first":
            option = "relax" if options.relax else "algorithm best-first"
            raise OptionError(f"{option} does not work with a typed grammar")
        grammar = self.lexicon.grammar
        # Types remember their meets, so two threads cannot share them.
        types = grammar.types.twin() if options.semantics == "tandem" else grammar.types
        self.unifier, self.whole_rules = Unifier(types), WholeRules(grammar)
        self.rules = rules = RestrictedRules(grammar, self.unifier)
        if len(rules.joins) > MOST_JOINS:
            raise GrammarError(f"the rules have over {MOST_JOINS} daughters beyond their first")
        self.partial_copier = Copier(self.unifier, grammar.restrictor)
        self.sign_copier = Copier(
            self.unifier, grammar.restrictor, grammar.deleted_daughters + rules.untested
        )
        cdef QuickCheck check = QuickCheck(types, rules.slots)
        sign_slots = [slot for slot, graph in enumerate(rules.slots) if graph]
        self.table = Signatures(self.signatures, check, sign_slots)
        self.set_size = check.set_size + SKETCH_SIZE
        self.pairs = PathPairs(self.table, list(map(rules.shared_values, rules.joins)))
        self.first_left_slot = rules.first_left_slot
        self.waiting = WaitingSigns(self.pairs, self.first_left_slot)
        for join in rules.joins:
            self.joins.push_back(as_struct(join))
        for join in rules.unary:
            self.unary.push_back(as_struct(join))
        for root in rules.roots:
            self.roots.push_back(cells_of(root))
        self.forget(0)

    def rebuilder(self, options):
        self.semantic_side = TypedRebuilder(self.whole_rules, self.lexicon)
        return self.semantic_side

    cdef int must_forget(self) except -1:
        cdef size_t buckets = self.known_mothers.buckets.size() + self.fits_alone.buckets.size()
        return self.notation.cache_bytes < (
            self.table.bytes()
            + buckets * sizeof(self.known_mothers.buckets[0])
            + self.unary_results.size() * sizeof(Mother)
        )

    cdef int forget(self, size_t kept_bytes) except -1:
        self.word_signatures, self.parse = {}, 0
        self.unary_results.clear()
        map_reset(&self.known_mothers, FIRST_BUCKETS)
        map_reset(&self.fits_alone, FIRST_BUCKETS)
        return self.table.forget(kept_bytes)

    def logical_form(self, list meanings, layout):
        text, terms = self.lexicon.grammar.meaning(*meanings)
        return LogicalForm.of_terms(terms, text)

    cdef int begin(self, list edges, vector[int]& signatures) except -1:
        self.replayer = TypedReplayer(
            self.whole_rules, self.lexicon, edges, self.budget, self.semantic_side
        )
        signatures.clear()
        for sign in self.lexicon.restricted_signs(edges):
            signatures.push_back(FAILED if sign is None else self.signature_of_word(sign))
        return 0 if self.semantic_side is None else self.semantic_side.look_at(edges, signatures)

    cdef int begin_chart(self) except -1:
        self.parse += 1
        return self.waiting.clear()

    cdef int signature_of_word(self, bytes sign) except RAISED:
        signature = self.word_signatures.get(sign)
        if signature is None:
            self.unifier.top = 0
            self.sign_copier.copy(self.unifier.put(cells_of(sign)))
            signature = self.word_signatures[sign] = self.table.of_sign(self.sign_copier)
        return signature

    cdef const uint64_t* slots_of(self, int signature) except NULL nogil:
        """It counts as chart memory once in each parse, whether or not it was remembered."""
        cdef Interned* term = &self.signatures.terms[signature]
        if term.last_use != self.parse:
            term.last_use = self.parse
            charge(self.budget, term.size * sizeof(Cell) + SIGNATURE_OVERHEAD)
        return self.table.slots_of(signature)

    cdef int subsumes(self, int general, int specific) except -1 nogil:
        tick(self.budget)
        return graph_subsumes(
            self.unifier.types, graph_of(self.table, general), graph_of(self.table, specific),
            self.images,
        )

    cdef int is_root(self, int signature) except -1 nogil:
        cdef int slot = 2 * self.first_left_slot + self.unary.size()
        cdef size_t at = 0
        cdef vector[int] no_path
        while self.table.rows[signature].is_root == UNKNOWN:
            if at == self.roots.size():
                self.table.rows[signature].is_root = False
            elif self._may_fill(signature, slot + at):
                if self._fill(self.roots[at], no_path, signature):
                    self.table.rows[signature].is_root = True
            at += 1
        return self.table.rows[signature].is_root

    cdef int unary_mothers(
        self, int signature, bint spans_all, vector[Mother]& found
    ) except -1 nogil:
        cdef int at, mother, first = self.unary_results.size()
        cdef Join* rule
        if self.table.rows[signature].first_unary == UNKNOWN:
            for at in range(<int>self.unary.size()):
                rule = &self.unary[at]
                if self._may_fill(signature, 2 * self.first_left_slot + at):
                    # Few signs ever span all, so those rules wait until one does.
                    mother = MISSING if rule.must_span_all else self._unary_mother(rule, signature)
                    if mother != FAILED:
                        self.unary_results.push_back(Mother(at, rule.rule, mother))
            self.table.rows[signature].first_unary = first
            self.table.rows[signature].last_unary = self.unary_results.size()
        found.clear()
        first = self.table.rows[signature].first_unary
        for at in range(first, self.table.rows[signature].last_unary):
            rule = &self.unary[self.unary_results[at].left]
            if spans_all and self.unary_results[at].signature == MISSING:
                self.unary_results[at].signature = self._unary_mother(rule, signature)
            if self.unary_results[at].signature >= 0 and (spans_all or not rule.must_span_all):
                found.push_back(self.unary_results[at])
        return 0

    cdef int _unary_mother(self, Join* rule, int signature) except RAISED nogil:
        if self._fill(rule.graph, rule.right, signature) and self.sign_copier.copy(self.root):
            return self.table.of_sign(self.sign_copier)
        return FAILED

    cdef int wait_at(self, int vertex, vector[int]& signatures) except -1 nogil:
        return self.waiting.add(vertex, signatures)

    cdef int mothers_with(
        self, int vertex, int signature, int first_spanning_all, vector[Mother]& found
    ) except -1 nogil:
        cdef const uint64_t* slots = self.table.slots_of(signature)
        cdef uint64_t bits
        cdef int at, join
        found.clear()
        self.open_joins.clear()
        for at in range(self.first_left_slot // 64):
            bits = slots[at]
            while bits:
                self.open_joins.push_back(64 * at + lowest_bit(bits))
                bits &= bits - 1
        self.waiting.ask_about(signature)
        for join in self.open_joins:
            at = first_spanning_all if self.joins[join].must_span_all else 0
            if <size_t>at < self.waiting.vertices[vertex].signatures.size():
                if self.waiting.find_partners(vertex, join):
                    self._join_partners(vertex, join, signature, at, found)
        return 0

    cdef int _join_partners(
        self, int vertex, int join, int right, int first, vector[Mother]& found
    ) except -1 nogil:
        cdef const int* lefts = self.waiting.vertices[vertex].signatures.data()
        cdef bint has_right = False
        cdef uint64_t bits, key
        cdef int at, left, mother
        if map_get(&self.fits_alone, pair_key(join, right)) == 0:
            return 0
        for at in range(first >> 6, <int>self.waiting.partners.size()):
            bits = self.waiting.partners[at]
            while bits:
                left, bits = 64 * at + lowest_bit(bits), bits & (bits - 1)
                if left < first:
                    continue
                tick(self.budget)
                key = (<uint64_t>join << SIGNATURE_BITS | lefts[left]) << SIGNATURE_BITS | right
                mother = map_get(&self.known_mothers, key)
                if mother == MISSING:
                    if has_right:
                        self.unifier.restore()
                    elif not self._take_right(join, right):
                        return 0
                    has_right, mother = True, self._take_left(join, lefts[left])
                    map_slot(&self.known_mothers, key)[0] = mother
                    if mother == FAILED and not self.pairs.learn(join, lefts[left], right):
                        has_right = False
                        if not self._left_fits_alone(join, lefts[left]):
                            self.waiting.rule_out(vertex, join, left)
                if mother != FAILED:
                    found.push_back(Mother(left, self.joins[join].rule, mother))
        return 0

    cdef int _take_right(self, int join, int right) except -1 nogil:
        if not self._fill(self.joins[join].graph, self.joins[join].right, right):
            map_slot(&self.fits_alone, pair_key(join, right))[0] = False
            return False
        self.left_side = self.unifier.value_along(self.root, self.joins[join].left)
        self.unifier.save()
        return True

    cdef int _take_left(self, int join, int left) except RAISED nogil:
        if not self.unifier.equate(self.left_side, self.unifier.put(graph_of(self.table, left))):
            return FAILED
        if self.joins[join].rule:
            if not self.sign_copier.copy(self.root):
                return FAILED
            return self.table.of_sign(self.sign_copier)
        if not self.partial_copier.copy(self.root):
            return FAILED
        return self.table.of_partial_rule(self.partial_copier, self.first_left_slot + join + 1)

    cdef int _left_fits_alone(self, int join, int left) except -1 nogil:
        cdef uint64_t key = pair_key(self.first_left_slot + join, left)
        cdef int fits = map_get(&self.fits_alone, key)
        if fits == MISSING:
            fits = self._fill(self.joins[join].graph, self.joins[join].left, left)
            map_slot(&self.fits_alone, key)[0] = fits
        return fits

    cdef inline int _may_fill(self, int signature, int slot) except -1 nogil:
        return self.table.slots_of(signature)[slot >> 6] >> (slot & 63) & 1

    cdef int _fill(self, const Cell* graph, vector[int]& path, int signature) except -1 nogil:
        """Begin again with this graph as `root`, and unify a signature in at the path."""
        tick(self.budget)
        self.unifier.top = 0
        self.root = self.unifier.put(graph)
        cdef int slot = self.unifier.value_along(self.root, path)
        return self.unifier.equate(slot, self.unifier.put(graph_of(self.table, signature)))


cdef Join as_struct(join):
    cdef Join row
    row.rule, row.graph, row.must_span_all = join.rule, cells_of(join.graph), join.must_span_all
    row.left, row.right = join.left, join.right
    return row
