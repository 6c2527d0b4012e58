"""Applying rules to whole signs, with what the restrictor left out."""

cimport cython

from tflex.grammar.typed.graphs cimport STAMP, arc_holding, cells_of, feature_of, n_arcs_of
from tflex.grammar.typed.unifier cimport NO_NODE

cdef int MOST_PREDICATIONS = 100_000  # a cycle is found only when the sign is copied


@cython.final
cdef class WholeRules:
    """A sign's new predications get a stamp, which says which sign brought them."""

    def __init__(self, grammar):
        self.grammar, self.unifier = grammar, Unifier(grammar.types)
        self.rules.resize(grammar.first_entry)
        for rule in grammar.rules:
            self.rules[rule.number].graph = cells_of(rule.graph)
            self.rules[rule.number].daughters = rule.daughters
        self.copier = Copier(self.unifier, (), grammar.deleted_daughters)
        self.predications_path = grammar.predications_path
        self.first_feature, self.rest_feature = grammar.first_feature, grammar.rest_feature

    cdef int build_word(self, bytes sign, int stamp) except -1:
        """Whether it holds. The sign is the lexicon's, and may be None."""
        self.unifier.top = 0
        return sign is not None and self._copy_stamped(self.unifier.put(cells_of(sign)), stamp)

    cdef int build_mother(self, int number, vector[Graph]& daughters, int stamp) except -1 nogil:
        """Whether it holds. The last daughter is first."""
        cdef WholeRule* rule = &self.rules[number]
        cdef size_t at, count = daughters.size()
        self.unifier.top = 0
        cdef int slot, root = self.unifier.put(rule.graph)
        for at in range(count):
            slot = self.unifier.value_along(root, rule.daughters[at])
            if not self.unifier.equate(slot, self.unifier.put(daughters[count - 1 - at])):
                return False
        return self._copy_stamped(root, stamp)

    cdef bytes last_sign(self):
        return (<const char*>self.copier.cells.data())[:self.copier.size * sizeof(Cell)]

    cdef int is_root(self, bytes sign) except -1:
        for root in self.grammar.roots:
            self.unifier.top = 0
            slot = self.unifier.put(cells_of(root))
            if self.unifier.equate(slot, self.unifier.put(cells_of(sign))):
                return self.grammar.accepts(sign)
        return False

    cdef int _copy_stamped(self, int root, int stamp) except -1 nogil:
        cdef int _, item, size, node = self.unifier.value_along(root, self.predications_path)
        for _ in range(MOST_PREDICATIONS):
            item = NO_NODE if node == NO_NODE else self.unifier.value_of(node, self.first_feature)
            if item == NO_NODE:
                break
            size = n_arcs_of(self.unifier.heap[item])
            if not size or feature_of(self.unifier.heap[item + size]) != STAMP:
                self.unifier.add_arc(item, arc_holding(STAMP, stamp))
            node = self.unifier.value_of(node, self.rest_feature)
        return self.copier.copy(root)
