"""Applying a rule's daughters and mother: what the chart and replay do alike, beyond unifying."""

cimport cython

from tflex.engine.unification.flat.unifier cimport item
from tflex.grammar.terms.cells cimport (
    ABSENT, ATOM, CATEGORY, CLOSED, FOOT, ITEMS, OPTIONAL, find_feature, kind_of, resolve, size_in,
)

from tflex.engine.core.options import relaxed_features


@cython.final
cdef class Matcher:
    def __init__(self, Tables tables, Budget budget, predicates, options):
        """`predicates` has a function (workspace, arguments) -> bool for each that rules call."""
        compiled = tables.compiled
        self.tables, self.budget = tables, budget
        self.merges_roots, self.computes = compiled.merges_roots, compiled.computes
        self.heap = Heap()
        self.heap.clash_score = compiled.clash_score
        self.heap.category_clash_score = compiled.category_clash_score
        self.heap.clash_scores_by_category = compiled.clash_scores_by_category
        self.heap.relaxing_score = -options.repair_cost
        if relaxed := relaxed_features(compiled, options):
            self.heap.relaxable = [name in relaxed for name in tables.vocabulary.features]
        by_cell = {cell: predicates[name] for name, cell in compiled.predicates.items()}
        # Relaxing does more than bind, and computed atoms are renumbered from time to time.
        remembers = not relaxed and not self.computes
        self.calls = PredicateCalls(self.heap, tables.vocabulary, by_cell, remembers)
        self.has_predicates = bool(by_cell)
        self.is_predicate.resize(max(by_cell, default=0) // 4 + 1)
        for cell in by_cell:
            self.is_predicate[cell // 4] = True

    cdef int match(self, Cell pattern, Cell daughter) except -1 nogil:
        """Whether the daughter fits. It is ABSENT for a word, or where no words are covered."""
        cdef Cell at, size, main = self.main_pattern(pattern)
        if daughter == ABSENT:
            if not self._leave_out(main):
                return False
        elif not self.heap.unify(main, daughter, self.merges_roots):
            return False
        pattern = resolve(self.heap.terms.cells, pattern)
        if kind_of(self.heap.terms.cells, pattern) == ITEMS:
            size = size_in(self.heap.terms.cells[pattern >> 1])
            if daughter == ABSENT:
                daughter = self._empty()
            for at in range(1, size):
                if not self.heap.unify(item(self.heap, pattern, at), daughter, False):
                    return False
        return True

    cdef int percolate(self, Cell mother) except -1 nogil:
        """Give the mother its foot features; False if it has other values for them."""
        cdef Cell* cells = self.heap.terms.cells
        cdef Cell* place = find_feature(cells, resolve(cells, mother), FOOT)
        if place == NULL:
            return True
        cdef Cell at, source, value, foot, feet = place[0]
        place[0] = ABSENT
        cdef Cell size, n_feet = size_in(cells[feet >> 1])
        for at in range(n_feet):
            foot = item(self.heap, feet, at)
            size = size_in(self.heap.terms.cells[foot >> 1])
            for source in range(2, size):
                value = resolve(self.heap.terms.cells, item(self.heap, foot, source))
                if value != ABSENT:
                    break
            else:
                value = item(self.heap, foot, 1)
            if not self.heap.unify(item(self.heap, foot, 0), value, True):
                return False
        return True

    cdef int evaluate(self, Cell root) except -1 nogil:
        """Work out the computed values, in a grammar whose signatures have any."""
        return self._evaluate(root) if self.computes else 0

    cdef Cell main_pattern(self, Cell pattern) noexcept nogil:
        cdef Cell* cells = self.heap.terms.cells
        pattern = resolve(cells, pattern)
        if kind_of(cells, pattern) == ITEMS and size_in(cells[pattern >> 1]) > 0:
            return resolve(cells, item(self.heap, pattern, 0))
        return pattern

    cdef bint is_optional(self, Cell pattern) noexcept nogil:
        cdef Cell* cells = self.heap.terms.cells
        if kind_of(cells, pattern) != CLOSED:
            return False
        return find_feature(cells, pattern, OPTIONAL) != NULL

    cdef int may_be_empty(self, Cell pattern) except -1 nogil:
        """Whether a pattern with an open category stands for no daughter. This spoils the heap."""
        return self.has_predicates and self.heap.unify(pattern, self._empty(), False)

    cdef int _leave_out(self, Cell pattern) except -1 nogil:
        cdef Cell* cells = self.heap.terms.cells
        if kind_of(cells, pattern) != CLOSED:
            return pattern == ABSENT
        cdef Cell* place = find_feature(cells, pattern, CATEGORY)
        cdef Cell category = resolve(cells, place[0]) if place != NULL else ABSENT
        if kind_of(cells, category) == ATOM and category != ABSENT:
            if category >> 2 < self.is_predicate.size() and self.is_predicate[category >> 2]:
                return self.calls.call(category, pattern)
        if category != ABSENT and self.is_optional(pattern):
            return True
        return self.heap.unify(pattern, self._empty(), False)

    cdef Cell _empty(self) except 0 nogil:
        cdef Cell record = self.heap.new_node(CLOSED, 2)
        self.heap.terms.cells[(record >> 1) + 1] = CATEGORY
        self.heap.terms.cells[(record >> 1) + 2] = ABSENT
        return record

    cdef int _evaluate(self, Cell root) except -1 with gil:
        self.budget.check_clock()  # this step is far slower than the ones that tick
        return self.heap.evaluate(root, self.tables.vocabulary)
