"""One analysis: its tree, and its full feature structures, rebuilt by replaying its rules.

The chart holds signatures only, so local features and semantics are unified here, once for each
analysis that is asked for (Kasper and Krieger 1996).
"""

cimport cython

from tflex.engine.cells cimport ABSENT, ITEMS, resolve
from tflex.engine.forest cimport LEAF
from tflex.engine.tables cimport LEFT_OUT
from tflex.engine.unifier cimport item, load_clause, packed_bytes

cdef dict PSEUDO_CATEGORIES = {FRAGMENTS: "FRAGMENTS", UNKNOWN_WORD: "UNKNOWN", STRAY_WORD: "WORD"}


cdef str escaped(str text):
    """As the Penn Treebank spells brackets, so that any reader of trees can take ours."""
    cdef Py_UCS4 character
    for character in text:
        if character in "()" or character.isspace():
            return "_".join(text.split()).replace("(", "-LRB-").replace(")", "-RRB-")
    return text


@cython.final
cdef class Replayer:
    def __init__(self, Matcher matcher):
        cdef Tables tables = matcher.tables
        self.tables = tables
        self.matcher = matcher
        self.heap = matcher.heap
        self.gathers = tables.compiled.header["gathers_semantics"]
        self.openings = [None] * tables.n_symbols
        self.names = tables.compiled.header["rule_names"]

    cdef int replay(self, const Step* steps, size_t size, list notes, bint meanings) except -1:
        """Whether the whole rules unify. `notes` gets each step's features, last step first."""
        cdef const Step* step
        cdef Cell clause, built
        cdef size_t at
        cdef int daughter
        self.heap.terms.size = 0
        self.built.clear()
        self.mothers.clear()
        for at in reversed(range(size)):
            step, note = &steps[at], None
            if step.symbol > LEFT_OUT:
                clause = load_clause(
                    self.heap, self.tables.cells, self.tables.rules[step.rule].clause
                )
                for daughter in range(step.n_daughters):
                    if not self.matcher.match(
                        item(self.heap, clause, 1 + daughter), self.built.back()
                    ):
                        return False
                    self.built.pop_back()
                built = item(self.heap, clause, 0)
                if not self.matcher.percolate(built):
                    return False
                self.mothers.push_back(built)
                if self.tables.computes:
                    self.heap.evaluate(built, self.tables.vocabulary)
                self.built.push_back(built)
                if notes is not None:  # now, before the rules above add to it
                    self.heap.pack(built, self.tables.semantics)
                    features = packed_bytes(self.heap)
                    note = (features, self.meaning(built) if meanings else None)
            elif step.symbol == LEAF or step.symbol == LEFT_OUT:
                self.built.push_back(ABSENT)
            if notes is not None:
                notes.append(note)
        return True

    cdef object meaning(self, Cell constituent):
        """A packed list that holds the constituent's semantics, if it has any."""
        cdef const Cell* record
        cdef Cell at, value, holder
        if constituent == ABSENT or self.tables.semantics < 0:
            return None
        record = self.heap.terms.cells + (resolve(self.heap.terms.cells, constituent) >> 1)
        for at in range(1, record[0] >> 6, 2):
            if record[at] >> 2 == <Cell>self.tables.semantics:
                value = record[at + 1]
                holder = self.heap.new_node(ITEMS, 1)
                self.heap.terms.cells[(holder >> 1) + 1] = value
                self.heap.pack(holder, -1)
                return packed_bytes(self.heap)
        return None

    cdef bytes gathered(self):
        """A packed list of all constituents, the top one first, as they are in the end."""
        cdef size_t at, size = self.mothers.size()
        cdef Cell holder = self.heap.new_node(ITEMS, size)
        for at in range(size):
            self.heap.terms.cells[(holder >> 1) + size - at] = self.mothers[at]
        self.heap.pack(holder, -1)
        return packed_bytes(self.heap)

    cdef str category(self, int symbol):
        return self.tables.symbol_names[symbol] if symbol >= 0 else PSEUDO_CATEGORIES[symbol]

    cdef str opening(self, int symbol):
        if symbol < 0:
            return " (" + self.category(symbol)
        if self.openings[symbol] is None:
            self.openings[symbol] = " (" + escaped(self.category(symbol))
        return self.openings[symbol]


@cython.final
cdef class Derivation:
    cdef int check(self) except -1:
        """Whether it holds with its local features; if so, note each fragment's meaning."""
        cdef Replayer replayer = self.replayer
        cdef Tables tables = replayer.tables
        cdef size_t at
        self.meanings = []
        if not tables.has_features or (tables.semantics < 0 and not tables.has_overrides):
            return True
        if not replayer.replay(self.steps.data(), self.steps.size(), None, False):
            return False
        if replayer.gathers:
            self.meanings.append(replayer.gathered())
            return True
        for at in reversed(range(replayer.built.size())):
            cells = replayer.meaning(replayer.built[at])
            if cells is not None:
                self.meanings.append(cells)
        return True

    def tree(self):
        cdef vector[int] unwritten  # for each open bracket, how many daughters
        cdef const Step* step
        cdef list parts = []
        cdef size_t at
        for at in range(self.steps.size()):
            step = &self.steps[at]
            if not unwritten.empty():
                unwritten[unwritten.size() - 1] -= 1
            if step.symbol == LEAF:
                parts.append(" ")
                parts.append(escaped(self.lattice.forms[step.rule]))
            elif step.symbol != LEFT_OUT:
                parts.append(self.replayer.opening(step.symbol))
                unwritten.push_back(step.n_daughters)
            while not unwritten.empty() and unwritten.back() == 0:
                parts.append(")")
                unwritten.pop_back()
        parts[0] = parts[0][1:]
        return "".join(parts)

    def words(self):
        cdef size_t at
        return [
            self.lattice.forms[self.steps[at].rule]
            for at in range(self.steps.size())
            if self.steps[at].symbol == LEAF
        ]

    def heads(self):
        """For each word, the number from 1 of the word it depends on; 0 for the root.

        The head of a rule that marks none is its last daughter that has words. Later fragments
        depend on the first.
        """
        cdef vector[int] stack  # the head words of finished constituents, the leftmost on top
        cdef const Step* step
        cdef int daughter, head, marked, word = 0
        cdef size_t at, first
        for at in range(self.steps.size()):
            word += self.steps[at].symbol == LEAF
        cdef list heads = [0] * word
        for at in reversed(range(self.steps.size())):
            step, head = &self.steps[at], 0
            first = stack.size() - step.n_daughters
            if step.symbol == LEAF:
                head, word = word, word - 1
            marked = self.replayer.tables.rules[step.rule].head if step.symbol > LEFT_OUT else 0
            if 0 <= marked < step.n_daughters:
                head = stack[stack.size() - 1 - marked]
            for daughter in range(step.n_daughters):
                head = head or stack[first + daughter]
            for daughter in range(step.n_daughters):
                if stack[first + daughter] not in (0, head):
                    heads[stack[first + daughter] - 1] = head
            stack.resize(first)
            stack.push_back(head)
        return heads

    def constituents(self, bint meanings):
        """In preorder: [category, rule, start, end, parent, packed features, packed meaning]."""
        cdef list rows = [], notes = [], open_rows = [], row
        cdef vector[int] unread
        cdef const Step* step
        cdef int word = 0
        cdef size_t at, size = self.steps.size()
        if self.replayer.tables.has_features:
            self.replayer.replay(self.steps.data(), size, notes, meanings)
        for at in range(size):
            step = &self.steps[at]
            if not unread.empty():
                unread[unread.size() - 1] -= 1
            if step.symbol == LEAF:
                open_rows[len(open_rows) - 1][2].append(repr(self.lattice.forms[step.rule]))
                word += 1
            elif step.symbol != LEFT_OUT:
                category, parent = self.replayer.category(step.symbol), None
                if open_rows:
                    parent, _, daughters = open_rows[len(open_rows) - 1]
                    daughters.append(category)
                features, meaning = (notes and notes[size - 1 - at]) or (None, None)
                open_rows.append((len(rows), at, []))
                rows.append([category, None, word, word, parent, features, meaning])
                unread.push_back(step.n_daughters)
            while not unread.empty() and unread.back() == 0:
                number, opened, daughters = open_rows.pop()
                row = rows[number]
                row[1], row[3] = self._rule_name(opened, daughters), word
                unread.pop_back()
        return rows

    cdef str _rule_name(self, int at, list daughters):
        cdef const Step* step = &self.steps[at]
        if step.symbol < 0:
            return None
        return self.replayer.names.get(str(step.rule)) or " ".join(
            [self.replayer.category(step.symbol), "->", *daughters]
        )
