"""One analysis, as the steps of its rules: its replay, its tree and its words."""

cimport cython

from tflex.engine.core.formalism cimport HEAD_DAUGHTER
from tflex.engine.core.tables cimport LEAF, LEFT_OUT
from tflex.grammar.terms.logical_form cimport TermRow

from tflex.grammar.lexicon.interface import NO_ENTRY
from tflex.grammar.notation import Extent

cdef dict PSEUDO_CATEGORIES = {FRAGMENTS: "FRAGMENTS", UNKNOWN_WORD: "UNKNOWN", STRAY_WORD: "WORD"}


cdef str escaped(str text):
    """As the Penn Treebank spells brackets, so that any reader of trees can take ours."""
    cdef Py_UCS4 character
    for character in text:
        if character in "()" or character.isspace():
            return "_".join(text.split()).replace("(", "-LRB-").replace(")", "-RRB-")
    return text


cdef int write_leaf(tuple leaf, list parts, list passed, bint has_begun) except -1:
    """What was passed over before the first word goes just inside the root."""
    cdef int at, first = leaf[2], last = leaf[3]
    for at, token in enumerate(<tuple>leaf[0]):
        if first <= at < last:
            parts.append(" ")
            parts.append(escaped(token))
            continue
        node = f" ({leaf[1][at]} {escaped(token)})"
        if at >= last:
            passed.append(node)
        else:
            parts.insert(len(parts) - 1 if has_begun else 1 + at, node)
    return 0


@cython.final
cdef class CategoryNames:
    """The categories' names, and how a tree opens each."""

    def __init__(self, list symbols):
        self.symbols, self.openings = symbols, [None] * len(symbols)

    cdef str category(self, int symbol):
        return self.symbols[symbol] if symbol >= 0 else PSEUDO_CATEGORIES[symbol]

    cdef str opening(self, int symbol):
        if symbol < 0:
            return " (" + self.category(symbol)
        if self.openings[symbol] is None:
            self.openings[symbol] = " (" + escaped(self.category(symbol))
        return self.openings[symbol]


@cython.final
cdef class Derivation:
    cdef int replay(self, bint keeps_features) except -1:
        """Unify its whole rules, and keep what they give. Return whether they hold."""
        replayer = self.formalism.replayer
        if keeps_features:
            self.features = [None] * <int>self.steps.size()
        meanings = replayer.meanings(self.steps, self.features)
        self.meanings = meanings or []
        if self.formalism.tables.gives_relations:
            self.attachments.assign(self.steps.size(), Attachment(0, HEAD_DAUGHTER, 0, 0))
            replayer.attach(self.steps, self.attachments)
        return meanings is not None

    def tree(self):
        cdef vector[int] unwritten  # for each open bracket, how many daughters
        cdef const Step* step
        cdef list parts = [], passed = []  # passed-over tokens wait until their phrase is closed
        cdef bint has_begun = False
        cdef size_t at
        for at in range(self.steps.size()):
            step = &self.steps[at]
            if not unwritten.empty():
                unwritten[unwritten.size() - 1] -= 1
            if step.symbol == LEAF and self.lattice.leaves is not None:
                write_leaf(<tuple>self.lattice.leaves[step.rule], parts, passed, has_begun)
                has_begun = True
            elif step.symbol == LEAF:
                parts.append(" ")
                parts.append(escaped(self.lattice.forms[step.rule]))
            elif step.symbol != LEFT_OUT:
                parts.append(self.names.opening(step.symbol))
                unwritten.push_back(step.n_daughters)
            while not unwritten.empty() and unwritten.back() == 0:
                parts.append(")")
                unwritten.pop_back()
            if passed:
                # The root's bracket must stay last.
                parts.insert(len(parts) - 1 if unwritten.empty() else len(parts), "".join(passed))
                passed.clear()
        parts[0] = parts[0][1:]
        return "".join(parts)

    cpdef list words(self):
        cdef list words = [], leaves = self.lattice.leaves
        for step in self.steps:
            if step.symbol != LEAF:
                continue
            if leaves is None:
                words.append(self.lattice.forms[step.rule])
            else:
                for token in <tuple>(<tuple>leaves[step.rule])[0]:
                    words.append(token)
        return words

    cpdef list entry_uses(self):
        """Return an `EntryUse` for each of `words`."""
        cdef int first, last, n, size
        cdef list uses = [], leaves = self.lattice.leaves
        cdef const Step* above
        cdef size_t at
        for at in range(1, self.steps.size()):
            if self.steps[at].symbol != LEAF:
                continue
            above, use = &self.steps[at - 1], NO_ENTRY
            size, first, last = 1, 0, 1
            if leaves is not None:
                leaf = <tuple>leaves[self.steps[at].rule]
                size, first, last = len(<tuple>leaf[0]), leaf[2], leaf[3]
            if above.symbol > LEFT_OUT and above.n_daughters == 1:
                use = (above.rule, self.names.category(above.symbol), last - first)
            for n in range(size):
                uses.append(use if first <= n < last else NO_ENTRY)
        return uses

    def extents(self):
        """An `Extent` for each step."""
        cdef list extents = [None] * <int>self.steps.size(), leaves = self.lattice.leaves
        cdef int _, at, start, end, next_step, word = len(self.words())
        for at in reversed(range(<int>self.steps.size())):
            start = end = word
            next_step = at + 1
            if self.steps[at].symbol == LEAF:
                tokens, first, last = ("",), 0, 1
                if leaves is not None:
                    tokens, _relations, first, last = <tuple>leaves[self.steps[at].rule]
                word -= len(tokens)
                start, end = word + first, word + last
            for _ in range(self.steps[at].n_daughters):
                first, last, next_step = <tuple>extents[next_step]
                if first < last:
                    start, end = first if start == end else start, last
            extents[at] = tuple.__new__(Extent, (start, end, next_step))
        return extents

    cdef int point_at_words(self, LogicalForm form) except -1:
        """Give each term the word of its step: an entry's own, or one that a rule names."""
        cdef vector[int] indexes  # by step, for a leaf: its head among the words
        cdef int n_words = 0, leaf
        cdef TermRow* term
        cdef tuple relations
        cdef size_t at
        indexes.resize(self.steps.size())
        for at in range(self.steps.size()):
            if self.steps[at].symbol == LEAF:
                relations = ("",)
                if self.lattice.leaves is not None:
                    relations = <tuple>(<tuple>self.lattice.leaves[self.steps[at].rule])[1]
                indexes[at] = n_words + 1 + (relations.index("") if len(relations) > 1 else 0)
                n_words += len(relations)
        for at in range(form.term_rows.size()):
            term = &form.term_rows[at]
            if term.step >= 0 and (leaf := self._leaf_for(term.step, form.texts[term.word])) >= 0:
                term.word_index = indexes[leaf]
        return 0

    cdef int _leaf_for(self, int mother, str word) except -2:
        """Among the daughters that are words: the only daughter, or else the one spelled so."""
        cdef int _, leaf, n_open, at = mother + 1
        for _ in range(self.steps[mother].n_daughters):
            leaf = at + 1 if self.steps[at].n_daughters == 1 else at
            if self.steps[leaf].symbol == LEAF and (
                self.steps[mother].n_daughters == 1
                or self.lattice.forms[self.steps[leaf].rule].lower().replace(" ", "_") == word
            ):
                return leaf
            n_open = 1
            while n_open:
                n_open += self.steps[at].n_daughters - 1
                at += 1
        return -1

    def relaxed(self):
        """For each clash: its constituent's number in preorder, and its feature."""
        cdef int node = 0
        cdef list nodes = []
        for step in self.steps:
            nodes.append(node)
            if step.symbol not in (LEAF, LEFT_OUT):
                node += 1
        return [(nodes[at], name) for at, name in self.formalism.replayer.relaxed(self.steps)]

    def leaves(self):
        cdef size_t at
        if self.lattice.leaves is None:
            return None
        return [
            self.lattice.leaves[self.steps[at].rule]
            for at in range(self.steps.size())
            if self.steps[at].symbol == LEAF
        ]

    def rules(self):
        """In preorder, each with its number of daughters."""
        return [(step.rule, step.n_daughters) for step in self.steps if step.symbol > LEFT_OUT]
