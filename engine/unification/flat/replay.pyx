"""Flat terms with their local features and semantics, rebuilt by replaying the whole rules.

The chart holds signatures only, so the rest is unified here, once for each analysis that is asked
for (Kasper and Krieger 1996).
"""

from libcpp.algorithm cimport upper_bound

from tflex.engine.core.budget cimport charge, tick
from tflex.engine.core.formalism cimport (
    ANCHOR, FAILED, INSTEAD_OF_ANCHOR, NEXT_DAUGHTER, NO_SIGN, RAISED,
)
from tflex.engine.core.tables cimport LEAF, LEFT_OUT
from tflex.engine.unification.flat.unifier cimport item, load_clause, packed_bytes, packed_list
from tflex.grammar.terms.cells cimport (
    ABSENT, ITEMS, find_feature, is_reference, kind_of, resolve, size_in,
)

from tflex.grammar.terms.rules import NEXT

cdef size_t KEPT_CELLS = 1 << 20
cdef size_t REMEMBERED_BYTES = 4 << 20


cdef class FlatReplayer(Replayer):
    def __init__(self, Matcher matcher, show):
        self.matcher, self.tables, self.heap = matcher, matcher.tables, matcher.heap
        self.semantics = self.tables.compiled.semantics_feature
        self.gathers = self.tables.compiled.gathers_semantics
        self.structures, self.structure_texts, self.show = TermTable(), [], show
        atoms, compiled = self.tables.vocabulary.atoms, self.tables.compiled
        self.on_next = atoms.index(NEXT) << 2 if compiled.gives_relations and NEXT in atoms else 0
        # Features such as a gap's filler only pass a part of the semantics on.
        self.heap.description = ABSENT if self.gathers else compiled.conjunction
        self.is_needless = self.semantics < 0 and not (
            compiled.may_fail_replay or compiled.gives_relations
        )

    cdef int build_sign(self, int rule, vector[int]& daughters) except RAISED nogil:
        cdef size_t at, count = daughters.size()
        cdef Cell daughter
        tick(self.matcher.budget)
        self.heap.terms.size = 0
        cdef Cell clause = load_clause(self.heap, self.tables.cells, self.tables.rules[rule].clause)
        for at in range(count):
            daughter = self._load(daughters[count - 1 - at])
            if not self.matcher.match(item(self.heap, clause, 1 + at), daughter):
                return FAILED
        cdef Cell mother = item(self.heap, clause, 0)
        if not self.matcher.percolate(mother):
            return FAILED
        self.matcher.evaluate(mother)
        self.heap.copy_out(mother, -1)
        cdef size_t size = self.heap.packed.size
        charge(self.matcher.budget, (1 + size) * sizeof(Cell))
        self.signs.push_back(size)
        self.signs.insert(self.signs.end(), self.heap.packed.cells, self.heap.packed.cells + size)
        return self.signs.size() - size

    cdef void forget_signs(self) noexcept nogil:
        self.signs.clear()
        if self.signs.capacity() > KEPT_CELLS:
            self.signs.shrink_to_fit()

    cdef list meanings(self, vector[Step]& steps, list features):
        if not self.tables.has_features or (self.is_needless and features is None):
            return []
        return self.meanings_on_heap() if self._replay(steps, features, None) else None

    cdef list meanings_on_heap(self):
        """Once all the steps of an analysis have been taken."""
        cdef int n_steps = self.clauses.size()
        if self.gathers:  # a list of all constituents, the top one first, as they are in the end
            mothers = [item(self.heap, clause, 0) for clause in self.clauses if clause != ABSENT]
            return [self._packed(mothers[::-1], n_steps)]
        meanings = [self._meaning(constituent, n_steps) for constituent in self.built]
        return [meaning for meaning in reversed(meanings) if meaning is not None]

    cdef int describe(self, vector[Step]& steps, list features, list meanings) except -1:
        return self.tables.has_features and self._replay(steps, features, meanings)

    cdef int attach(self, vector[Step]& steps, vector[Attachment]& attachments) except -1:
        cdef int at, index, count
        cdef Cell clause
        self.finished.clear()
        self.clauses.resize(steps.size(), ABSENT)  # in case it failed
        for at in reversed(range(<int>steps.size())):
            clause, count = self.clauses[steps.size() - 1 - at], steps[at].n_daughters
            if clause != ABSENT and self._size(clause) > count + 1:
                attachments[at].own_anchor = self._item(clause, count + 1)
                for index in range(count):
                    self._read_relation(
                        self._item(clause, count + 2 + index),
                        &attachments[self.finished[self.finished.size() - 1 - index]],
                    )
            self.finished.resize(self.finished.size() - count)
            self.finished.push_back(at)
        return 0

    cdef list relaxed(self, vector[Step]& steps):
        self._replay(steps, None, None)
        features = self.tables.vocabulary.features
        clashes = {(<int>steps.size() - 1 - clash.first, clash.second) for clash in self.clashes}
        return [(at, features[cell >> 2]) for at, cell in sorted(clashes)]

    cdef int _replay(self, vector[Step]& steps, list features, list meanings) except -1:
        """Whether the whole rules unify. The two lists are as in `describe`, or None."""
        cdef size_t at
        # Atoms computed while parsing are renumbered from time to time, so their cells mislead.
        if features is not None and (
            self.matcher.computes or self.structures.bytes() > REMEMBERED_BYTES
        ):
            self.structures.clear(REMEMBERED_BYTES)
            self.structure_texts.clear()
        self.begin()
        for at in reversed(range(steps.size())):
            if not self.take_step(steps[at]):
                return False
            if steps[at].symbol <= LEFT_OUT:
                continue
            if features is not None:  # now, before the rules above add to it
                features[at] = self._features(self.built.back())
            if meanings is not None:
                meanings[at] = self._meaning(self.built.back(), steps.size())
        return True

    cdef void begin(self) noexcept nogil:
        self.heap.terms.size = 0
        self.clauses.clear()
        self.built.clear()
        self.clashes.clear()

    cdef int take_step(self, Step step) except -1 nogil:
        """Whether it holds."""
        if step.symbol > LEFT_OUT:
            return self.take_rule(step.rule, step.n_daughters)
        if step.symbol == LEAF or step.symbol == LEFT_OUT:
            return self.take_word()
        self.clauses.push_back(ABSENT)
        return True

    cdef int take_word(self) except -1 nogil:
        """Or a daughter that is left out."""
        self.clauses.push_back(ABSENT)
        self.built.push_back(ABSENT)
        return True

    cdef int take_rule(self, int rule, int n_daughters) except -1 nogil:
        cdef Cell clause = load_clause(self.heap, self.tables.cells, self.tables.rules[rule].clause)
        cdef Cell feature
        cdef int daughter
        self.clauses.push_back(clause)
        for daughter in range(n_daughters):
            self.heap.relaxed.clear()
            if not self.matcher.match(item(self.heap, clause, 1 + daughter), self.built.back()):
                return False
            for feature in self.heap.relaxed:
                self.clashes.push_back(pair[int, Cell](self.clauses.size() - 1, feature))
            self.built.pop_back()
        cdef Cell mother = item(self.heap, clause, 0)
        if not self.matcher.percolate(mother):
            return False
        if self.matcher.computes:
            with gil:  # and without a look at the clock: this may come long after the deadline
                self.heap.evaluate(mother, self.tables.vocabulary)
        self.built.push_back(mother)
        return True

    cdef str _features(self, Cell constituent):
        self.heap.copy_out(constituent, self.semantics)
        cdef int number = self.structures.intern(0, self.heap.packed.cells, self.heap.packed.size)
        while len(self.structure_texts) <= number:
            self.structure_texts.append(None)
        if self.structure_texts[number] is None:
            term = self.tables.vocabulary.decode(packed_bytes(self.heap))
            self.structure_texts[number] = self.show(term)
        return self.structure_texts[number]

    cdef tuple _meaning(self, Cell constituent, int n_steps):
        """A `PackedMeaning` that holds the constituent's semantics, if it has any."""
        cdef Cell* cells = self.heap.terms.cells
        if constituent == ABSENT or self.semantics < 0:
            return None
        cdef Cell* found = find_feature(cells, resolve(cells, constituent), self.semantics << 2)
        return None if found == NULL else self._packed([found[0]], n_steps)

    cdef tuple _packed(self, list values, int n_steps):
        """A node belongs to the step whose rule was the last to be loaded before it."""
        cdef bytes cells = packed_list(self.heap, values)
        cdef vector[int] steps, loaded_steps = [-1]
        cdef vector[Cell] loaded_at = [0]
        cdef const Cell* moved = self.heap.moved.cells
        cdef size_t at, address = 0, n_earlier
        for at in range(self.clauses.size()):
            if self.clauses[at] != ABSENT:
                loaded_at.push_back(self.clauses[at] >> 1)
                loaded_steps.push_back(n_steps - 1 - at)
        steps.resize(self.heap.packed.size)
        for at in range(0, self.heap.moved.size, 2):
            n_earlier = upper_bound(
                loaded_at.begin(), loaded_at.end(), moved[at]
            ) - loaded_at.begin()
            steps[address] = loaded_steps[n_earlier - 1]
            address += 1 + size_in(moved[at + 1])
        return cells, (<char*>steps.data())[:steps.size() * sizeof(int)]

    cdef void _read_relation(self, Cell value, Attachment* attachment) noexcept:
        """`Rule.relations` says what forms it has."""
        cdef int size = self._size(value) if kind_of(self.heap.terms.cells, value) == ITEMS else 0
        if size == 2 and self.on_next and self._item(value, 0) == self.on_next:
            attachment.target, value = NEXT_DAUGHTER, self._item(value, 1)
        elif size >= 2:
            attachment.target = INSTEAD_OF_ANCHOR if size > 2 else ANCHOR
            attachment.target_anchor = self._item(value, size - 1)
            value = self._item(value, size - 2)
        attachment.relation = 0 if is_reference(value) else value >> 2

    cdef Cell _item(self, Cell items, int index) noexcept:
        return resolve(self.heap.terms.cells, item(self.heap, items, index))

    cdef int _size(self, Cell items) noexcept:
        return size_in(self.heap.terms.cells[items >> 1])

    cdef Cell _load(self, int sign) except? 0 nogil:
        return ABSENT if sign == NO_SIGN else load_clause(self.heap, self.signs.data(), sign)
