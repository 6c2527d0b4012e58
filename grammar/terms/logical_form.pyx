"""Logical forms: the nested descriptions that rules build, as flat terms with roles.

`(& (type eat) (agent ?x))` describes one entity. A description that stands inside another without
a role, as in `(& ?noun (mod ?adjective))`, describes the same entity.
"""

cimport cython

from tflex.grammar.terms.cells cimport (
    ABSENT, ATOM, CHOICE, ITEMS, VARIABLE, Cell, Kind, is_reference, kind_of,
)

cdef int DEEPEST = 10000  # keeps the recursion within a thread's stack


@cython.final
cdef class LogicalTerm:
    """An entity or event. Each role is its name, its value, and whether that is a term's `id`.

    `word_index` is its word, counted from 1; None if it has none, as a speech act does. The engine
    finds it from `step`, the step of the derivation that described the term. `notation` is the
    term as the grammar's own parser prints it, which only TRIPS's terms have.
    """

    cdef readonly str id, spec, word
    cdef public str type, notation
    cdef readonly list roles
    cdef readonly int step
    cdef public object word_index

    def __init__(self, id, spec, type, word, roles, int step=-1):
        self.id, self.spec, self.type, self.word, self.roles = id, spec, type, word, roles
        self.step = step

    def __repr__(self):
        cdef list parts = [self.id] if self.spec is None else [self.spec, self.id]
        if self.type and self.word and self.type != self.word:
            parts.append(f"{self.type}/{self.word}")
        elif self.type or self.word:
            parts.append(self.type or self.word)
        for role, value, _ in self.roles:
            parts.append(f":{role} {value}")
        return f"({' '.join(parts)})"


@cython.final
cdef class Flattener:
    """Collects the terms of one analysis. `show` prints a value."""

    cdef readonly list terms
    cdef list atoms
    cdef dict last_subtype, described
    cdef object vocabulary, show
    cdef Cell conjunction
    cdef bytes packed
    cdef const Cell* cells
    cdef const int* steps

    def __init__(self, vocabulary, Cell conjunction, show):
        self.terms = []
        self.atoms = vocabulary.atoms
        self.last_subtype = vocabulary.last_subtype
        self.conjunction = conjunction
        self.vocabulary, self.show = vocabulary, show

    def add(self, bytes packed not None, bytes steps not None):
        """Take the parts of a `PackedMeaning`; False if its value is no description."""
        self.packed, self.cells, self.described = packed, <const Cell*><const char*>packed, {}
        self.steps = <const int*><const char*>steps
        if not self._is_description(self.cells[1]):
            return False
        self._describe(self.cells[1], None, 0)
        return True

    cdef bint _is_description(self, Cell value) noexcept:
        return (
            self.conjunction != ABSENT
            and kind_of(self.cells, value) == ITEMS
            and self.cells[value >> 1] >> 6 > 0
            and self.cells[(value >> 1) + 1] == self.conjunction
        )

    cdef LogicalTerm _describe(self, Cell description, LogicalTerm term, int depth):
        cdef const Cell* items = self.cells + (description >> 1)
        cdef Cell at, part, size = items[0] >> 6
        if description in self.described:
            return self.described[description]
        if depth > DEEPEST:
            raise RecursionError
        for at in range(2, size + 1):
            if self._is_description(items[at]):
                term = self._describe(items[at], term, depth + 1)
        if term is None:
            term = LogicalTerm.__new__(LogicalTerm)
            term.id, term.roles = f"v{len(self.terms) + 1}", []
            term.step = self.steps[description >> 1]
            self.terms.append(term)
        self.described[description] = term
        for at in range(2, size + 1):
            part = items[at]
            if kind_of(self.cells, part) == ITEMS and self.cells[part >> 1] >> 6 == 2:
                self._add_role(term, part, depth)
        return term

    cdef int _add_role(self, LogicalTerm term, Cell pair, int depth) except -1:
        cdef Cell name = self.cells[(pair >> 1) + 1], value = self.cells[(pair >> 1) + 2]
        if name == ABSENT or value == ABSENT or name == self.conjunction:
            return 0
        if kind_of(self.cells, name) == VARIABLE or kind_of(self.cells, value) == VARIABLE:
            return 0
        cdef str role = self._text(name)
        if self._is_description(value):
            term.roles.append((role, self._describe(value, None, depth + 1).id, True))
        elif role == "spec":  # here an outer description has the last word
            term.spec = self._text(value)
        elif role == "type":
            term.type = self._text(value)
        elif role == "word":
            term.word, term.step = self._text(value), self.steps[pair >> 1]
        else:
            term.roles.append((role, self._text(value), False))
        return 0

    cdef str _text(self, Cell value):
        cdef Kind kind = kind_of(self.cells, value)
        cdef const Cell* node = self.cells + (value >> 1 if is_reference(value) else 0)
        if kind == ATOM:
            return str(self.atoms[value >> 2])
        if kind == CHOICE and node[0] >> 6 == 2:
            if self.last_subtype.get(node[1] >> 2) == node[2] >> 2:  # one type, with its subtypes
                return self.atoms[node[1] >> 2]
        return self.show(self.vocabulary.decode(self.packed, value))
