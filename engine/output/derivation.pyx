"""One analysis, as the steps of its rules: its tree, its words and its dependencies."""

cimport cython

from tflex.engine.core.formalism cimport (
    ANCHOR, HEAD_DAUGHTER, INSTEAD_OF_ANCHOR, NEXT_DAUGHTER, Attachment,
)
from tflex.engine.core.tables cimport LEAF, LEFT_OUT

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


cdef int write_leaf(leaf, list parts, list passed, bint has_begun) except -1:
    """What was passed over before the first word goes just inside the root."""
    cdef int at, first = leaf.first, last = leaf.last
    for at, token in enumerate(leaf.tokens):
        if first <= at < last:
            parts.append(" " + escaped(token))
            continue
        node = f" ({leaf.relations[at]} {escaped(token)})"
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
                write_leaf(self.lattice.leaves[step.rule], parts, passed, has_begun)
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

    def words(self):
        cdef size_t at
        if self.lattice.leaves is not None:
            return [token for leaf in self.leaves() for token in leaf.tokens]
        return [
            self.lattice.forms[self.steps[at].rule]
            for at in range(self.steps.size())
            if self.steps[at].symbol == LEAF
        ]

    def entry_uses(self):
        """For each of `words`, an `EntryUse` as a plain tuple."""
        cdef list uses = [], leaves = self.lattice.leaves
        cdef const Step* above
        cdef size_t at
        for at in range(1, self.steps.size()):
            if self.steps[at].symbol != LEAF:
                continue
            above, use = &self.steps[at - 1], NO_ENTRY
            tokens, first, last = ("",), 0, 1
            if leaves is not None:
                tokens, _, first, last = <tuple>leaves[self.steps[at].rule]
            if above.symbol > LEFT_OUT and above.n_daughters == 1:
                use = (above.rule, self.names.category(above.symbol), last - first)
            if len(tokens) == 1:
                uses.append(use)
            else:
                uses += [use if first <= n < last else NO_ENTRY for n in range(len(tokens))]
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

    def point_at_words(self, list terms):
        """Give each term the word of its step: an entry's own, or one that a rule names."""
        cdef vector[int] indexes  # by step, for a leaf: its head among the words
        cdef int n_words = 0, leaf
        cdef size_t at
        indexes.resize(self.steps.size())
        for at in range(self.steps.size()):
            if self.steps[at].symbol == LEAF:
                relations = ("",)
                if self.lattice.leaves is not None:
                    relations = (<tuple>self.lattice.leaves[self.steps[at].rule])[1]
                indexes[at] = n_words + 1 + (relations.index("") if len(relations) > 1 else 0)
                n_words += len(relations)
        for term in terms:
            if term.step >= 0 and (leaf := self._leaf_for(term.step, term.word)) >= 0:
                term.word_index = indexes[leaf]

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

    def dependencies(self, list roles=None):
        """For each leaf, its head's number from 1 (0 for the root) and its relation; then moves.

        The moves are for `dependencies.move_words`: they attach words to the heads of anchors.
        If `roles` has a place for each leaf, it gets the number of the role that attached it.
        """
        cdef vector[Attachment] attachments
        cdef vector[Subtree] finished  # that wait for their mother, the leftmost on top
        cdef const Step* step
        cdef Subtree mother, daughter
        cdef Attachment how
        cdef int at, index, first, n_steps = self.steps.size(), n_leaves = 0
        for at in range(n_steps):
            if self.steps[at].symbol == LEAF:
                n_leaves += 1
        cdef int word = n_leaves  # the next from the right
        cdef list heads = [0] * n_leaves, relations = ["root"] * n_leaves, moves = []
        cdef list by_step = [None] * n_steps
        cdef dict anchors = {}
        attachments.resize(n_steps, Attachment(HEAD_DAUGHTER, 0, 0))
        if self.formalism.tables.compiled.gives_relations:
            by_step = self.formalism.replayer.relations(self.steps, attachments)
        for at in reversed(range(n_steps)):
            step, mother = &self.steps[at], Subtree(at, 0, 0)
            first = finished.size() - step.n_daughters
            if step.symbol == LEAF:
                mother, word = Subtree(at, word, 1), word - 1
            elif step.n_daughters:
                mother.head = finished[first + self._head_daughter(step, &finished[first])].head
                if attachments[at].own_anchor:
                    anchors[attachments[at].own_anchor] = mother.head
            for index in reversed(range(first, <int>finished.size())):
                daughter, how = finished[index], attachments[finished[index].step]
                mother.size += daughter.size
                if daughter.head in (0, mother.head):
                    continue
                heads[daughter.head - 1] = mother.head
                relations[daughter.head - 1] = by_step[daughter.step] or "dep"
                if roles is not None and by_step[daughter.step]:
                    roles[daughter.head - 1] = (
                        self.formalism.tables.labels[step.rule].first_role
                        + <int>finished.size() - 1 - index
                    )
                if how.target == NEXT_DAUGHTER and index > first and finished[index - 1].head:
                    heads[daughter.head - 1] = finished[index - 1].head
                elif how.target in (ANCHOR, INSTEAD_OF_ANCHOR):
                    moves.append((daughter.head, how.target_anchor, how.target != ANCHOR))
            finished.resize(first)
            finished.push_back(mother)
        moves = [(dependent, anchors.get(site), replaces) for dependent, site, replaces in moves]
        return heads, relations, [move for move in moves if move[1]]

    cdef int _head_daughter(self, const Step* step, const Subtree* daughters) except -1:
        """Its index from the right: the marked daughter, or else the last that has words.

        Of fragments it is the first, or the longest if the grammar gives relations.
        """
        cdef int at, best = step.n_daughters - 1
        if step.symbol > LEFT_OUT:
            best -= self.formalism.tables.rules[step.rule].head
        elif self.formalism.tables.compiled.gives_relations:
            for at in reversed(range(step.n_daughters)):
                if daughters[at].size > daughters[best].size:
                    best = at
        if best < step.n_daughters and daughters[best].head:
            return best
        for at in range(step.n_daughters):
            if daughters[at].head:
                return at
        return 0
