"""A derivation's constituents: their spans, rules and unified features."""

cimport cython

from tflex.engine.core.formalism cimport Step
from tflex.engine.core.tables cimport LEAF, LEFT_OUT


@cython.final
cdef class TreeReader:
    """Lists a derivation's constituents. Each `read` overwrites the last."""

    def __init__(self, dict rule_names):
        self.rule_names = rule_names
        self.shapes, self.shape_texts = TermTable(), []  # a rule without a name is spelled out once

    def constituents(self, Derivation derivation not None, bint with_meanings):
        """In preorder: (category, rule, start, end, parent, features, meaning)."""
        cdef list meanings = [None] * <int>derivation.steps.size(), rows = []
        cdef size_t at
        self.read(derivation, meanings if with_meanings else None)
        for at in range(self.nodes.size()):
            node = self.nodes[at]
            rows.append((
                self.categories[at], self.rules[at], node.start, node.end,
                None if node.parent < 0 else node.parent,
                self.features[node.step], meanings[node.step],
            ))
        return rows

    cdef int read(self, Derivation derivation, list meanings) except -1:
        self._outline(derivation)
        if derivation.lattice.leaves is not None:
            self._count_in_tokens(derivation.leaves())
        if derivation.features is not None and meanings is None:
            self.features = derivation.features
            return 0
        self.features = [None] * <int>derivation.steps.size()
        return derivation.formalism.replayer.describe(derivation.steps, self.features, meanings)

    cdef int _outline(self, Derivation derivation) except -1:
        cdef vector[int] unfinished  # nodes
        cdef vector[Cell] daughters  # their steps so far
        cdef vector[size_t] first_daughters
        cdef const Step* step
        cdef TreeNode* node
        cdef int word = 0
        cdef size_t at, first
        self.nodes.clear()
        self.categories, self.rules = [], []
        for at in range(derivation.steps.size()):
            step = &derivation.steps[at]
            daughters.push_back(at)
            if step.symbol == LEAF:
                word += 1
            elif step.symbol != LEFT_OUT:
                self.nodes.push_back(
                    TreeNode(at, word, word, -1 if unfinished.empty() else unfinished.back())
                )
                unfinished.push_back(self.nodes.size() - 1)
                first_daughters.push_back(daughters.size())
                self.categories.append(derivation.names.category(step.symbol))
                self.rules.append(None)
            while not unfinished.empty():
                node, first = &self.nodes[unfinished.back()], first_daughters.back()
                if daughters.size() - first < <size_t>derivation.steps[node.step].n_daughters:
                    break
                node.end = word
                self.rules[unfinished.back()] = self._rule_name(
                    derivation, node.step, daughters.data() + first
                )
                daughters.resize(first)
                first_daughters.pop_back()
                unfinished.pop_back()
        return 0

    cdef int _count_in_tokens(self, list leaves) except -1:
        """A leaf may stand for several, and have some around it that were passed over."""
        cdef vector[int] starts, ends
        cdef int offset = 0, first, last
        cdef size_t at
        cdef TreeNode* node
        ends.push_back(0)
        for leaf in leaves:
            tokens, first, last = <tuple>(<tuple>leaf)[0], (<tuple>leaf)[2], (<tuple>leaf)[3]
            starts.push_back(offset + first)
            ends.push_back(offset + last)
            offset += len(tokens)
        starts.push_back(ends.back())
        for at in range(self.nodes.size()):
            node = &self.nodes[at]
            node.start, node.end = min(starts[node.start], ends[node.end]), ends[node.end]
        return 0

    cdef str _rule_name(self, Derivation derivation, size_t at, const Cell* daughters):
        cdef const Step* step = &derivation.steps[at]
        cdef const Step* daughter
        cdef int index, number = -1
        cdef bint has_words = False
        if step.symbol < 0:
            return None
        if self.rule_names and (name := self.rule_names.get(step.rule)):
            return name
        self.shape.clear()
        self.shape.push_back(step.symbol)
        for index in range(step.n_daughters):
            self.shape.push_back(derivation.steps[daughters[index]].symbol)
            has_words |= derivation.steps[daughters[index]].symbol == LEAF
        if not has_words:
            number = self.shapes.intern(0, self.shape.data(), self.shape.size())
            if number < len(self.shape_texts):
                return self.shape_texts[number]
        cdef list parts = [derivation.names.category(step.symbol), "->"]
        for index in range(step.n_daughters):
            daughter = &derivation.steps[daughters[index]]
            if daughter.symbol == LEAF:
                parts.append(repr(derivation.lattice.forms[daughter.rule]))
            elif daughter.symbol != LEFT_OUT:
                parts.append(derivation.names.category(daughter.symbol))
        name = " ".join(parts)
        if not has_words:
            self.shape_texts.append(name)
        return name
