"""The constituents of a replayed analysis, read in their cells.

A logical form is a small part of them, and decoding the rest would take several times as long.
"""

cimport cython

from tflex.grammar.terms.cells cimport (
    ABSENT, ATOM, CHOICE, CLOSED, FRESH, ITEMS, Cell, Kind, find_feature, kind_of, reference,
    size_in,
)

from operator import itemgetter

from tflex.grammar.notations.trips.logical_form.values import Name
from tflex.grammar.terms.structures import Choice

cdef int DEEPEST = 1000  # a list may contain itself


@cython.final
cdef class Nodes:
    cdef object vocabulary, ontology
    cdef list atoms, features
    cdef dict feature_numbers
    cdef bytes packed, packed_steps  # they own the memory of the next two
    cdef Cell* cells
    cdef const int* steps

    def __init__(self, vocabulary, constituents, ontology):
        self.vocabulary, self.ontology = vocabulary, ontology
        self.atoms, self.features = vocabulary.atoms, vocabulary.features
        self.feature_numbers = vocabulary.feature_numbers
        self.packed, self.packed_steps = constituents
        self.cells = <Cell*><char*>self.packed
        self.steps = <const int*><const char*>self.packed_steps

    def constituents(self):
        """By their steps, in preorder."""
        return {self.steps[<Cell>cell >> 1]: cell for cell in self.items(reference(0))}

    cpdef Kind kind(self, Cell cell) noexcept:
        return kind_of(self.cells, cell)

    def parts(self, Cell cell):
        """The constituents and lists directly inside one of these."""
        inside = self.items(cell) or [value for _, value in self.pairs(cell)]
        return [part for part in inside if self.kind(part) in (CLOSED, ITEMS)]

    cpdef list items(self, Cell cell):
        """None but a list has any."""
        if self.kind(cell) != ITEMS:
            return []
        cdef const Cell* node = self.cells + (cell >> 1)
        cdef Cell at
        return [node[at] for at in range(1, size_in(node[0]) + 1)]

    cpdef list pairs(self, Cell cell):
        """A constituent's features without its category. One may come several times."""
        if self.kind(cell) != CLOSED:
            return []
        cdef const Cell* node = self.cells + (cell >> 1)
        cdef Cell at, feature, n_compiled = self.vocabulary.n_compiled_features
        cdef list compiled = [], late = []
        for at in range(3, size_in(node[0]), 2):
            feature = node[at] >> 2
            pair = (self.features[feature], node[at + 1])
            if feature < n_compiled:
                compiled.append(pair)
            else:
                late.append(pair)
        # The numbers of the late ones depend on what was parsed before.
        return compiled + sorted(late, key=itemgetter(0)) if late else compiled

    cpdef Cell get(self, Cell cell, str feature, Cell default=ABSENT) except? 2:
        """A feature's first value in a constituent."""
        number = self.feature_numbers.get(feature)
        if number is None or self.kind(cell) != CLOSED:
            return default
        cdef Cell* value = find_feature(self.cells, cell, <Cell>number << 2)
        return default if value == NULL else value[0]

    def category(self, Cell cell):
        """Of a constituent, which holds it as its first feature."""
        return self._value(self.cells[(cell >> 1) + 2], 0) if self.kind(cell) == CLOSED else None

    def value(self, Cell cell):
        """A constituent stands for its variable."""
        return self._value(cell, 0)

    def value_of(self, Cell cell, str feature):
        return self._value(self.get(cell, feature), 0)

    cdef object _value(self, Cell cell, int depth):
        cdef Kind kind = self.kind(cell)
        if depth > DEEPEST:
            raise RecursionError
        if kind == ATOM:
            return None if cell == ABSENT else self.atoms[cell >> 2]
        if kind == FRESH:
            return Name(cell, self.steps[cell >> 1])
        if kind == ITEMS:
            return [self._value(item, depth + 1) for item in self.items(cell)]
        if kind == CHOICE:
            return self._choice(self.cells + (cell >> 1))
        return self._value(self.get(cell, "var"), depth + 1) if kind == CLOSED else None

    cdef object _choice(self, const Cell* node):
        cdef Cell at
        ranges = [(node[at] >> 2, node[at + 1] >> 2) for at in range(1, size_in(node[0]), 2)]
        found = self.vocabulary.choice(tuple(ranges))
        if not isinstance(found, Choice):
            return str(found)
        if found.negated:
            return None
        if found.atoms <= self.ontology.definitions.keys():
            # What is left of a type without some subtypes is still that type to the original.
            return self.ontology.common_type(found.atoms)
        return found
