"""Terms into cells, and back. `cells.py` says what the cells mean."""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from tflex.grammar.terms.cells cimport (
    CATEGORY, CHOICE, CLOSED, COMPUTED, FRESH, ITEMS, OPEN, SOFT, VARIABLE, Cell, Kind, header,
    is_reference, kind_in, reference,
)

from tflex.grammar.terms.expressions import evaluate, with_tuples
from tflex.grammar.terms.structures import (
    FRESH_NAME, Choice, Computed, Cycle, Fresh, Items, Record, Variable,
)


cdef extern from "Python.h":
    int Py_EnterRecursiveCall(const char* where) except *
    void Py_LeaveRecursiveCall()

cdef enum:  # what a decoder knows of a node, besides the depth of one that it is inside
    UNSEEN = -1
    DONE = -2

# A named tuple's own constructor is a Python function, and would take most of the time.
cdef object new_tuple = tuple.__new__


@cython.final
cdef class Encoder:
    """For one term. Variables keep names only if `named`; `given` has cells for some."""

    cdef object vocabulary, constraints
    cdef dict atom_numbers, feature_numbers, last_subtype, known_ranges, variables
    cdef bint named, implicit_subtypes
    cdef vector[Cell] cells

    def __init__(self, vocabulary, constraints, bint named, given):
        self.vocabulary, self.constraints, self.named = vocabulary, constraints, named
        self.atom_numbers = vocabulary.atom_numbers
        self.feature_numbers = vocabulary.feature_numbers
        self.last_subtype, self.known_ranges = vocabulary.last_subtype, vocabulary.known_ranges
        self.implicit_subtypes = vocabulary.implicit_subtypes
        self.variables = dict(given) if given else {}

    def encode(self, root):
        self._cell(root)
        return (<char*>self.cells.data())[:self.cells.size() * sizeof(Cell)]

    cdef Cell _cell(self, term) except? 2:
        if not isinstance(term, tuple):
            number = self._atom(term)
            if self.implicit_subtypes and number in self.last_subtype:
                return self._choice(((number, self.last_subtype[number]),))
            return <Cell>number << 2
        Py_EnterRecursiveCall(" in a term")
        try:
            return self._structure(term)
        finally:
            Py_LeaveRecursiveCall()

    cdef object _atom(self, value):
        number = self.atom_numbers.get(value)
        return self.vocabulary.atom(value) if number is None else number

    cdef Cell _structure(self, term) except? 2:
        cdef tuple fields = <tuple>term  # faster than by their names
        if type(term) is Variable or type(term) is Cycle:
            return self._variable(fields[0])
        if type(term) is Record:
            return self._record(fields[0], tuple(fields[1]), fields[2], fields[3])
        if type(term) is Choice:
            return self._choice(self.known_ranges.get(term) or self.vocabulary.ranges(term))
        if type(term) is Items:
            return self._node(ITEMS, tuple(term.items), 0)
        if type(term) is Fresh:
            return self._node(FRESH, (), 0)
        cdef Cell template = self.vocabulary.atom(term.template) << 2
        if not term.arguments:
            return template
        cdef Cell node = self._node(COMPUTED, tuple(term.arguments), 1)
        self.cells[(node >> 1) + 1] = template
        return node

    cdef Cell _variable(self, name) except? 2:
        known = self.variables.get(name)
        if known is not None:
            return known
        cdef Cell cell = reference(self.cells.size())
        self.variables[name] = cell  # first, for a structure that contains itself
        if name in self.constraints:
            cell = self._cell(self.constraints[name])
            self.variables[name] = cell
        else:
            self.cells.push_back(header(VARIABLE, self.vocabulary.name(name) if self.named else 0))
        return cell

    cdef size_t _new(self, Kind kind, size_t size) except? 0:
        cdef size_t address = self.cells.size()
        self.cells.resize(address + 1 + size)
        self.cells[address] = header(kind, size)
        return address

    cdef Cell _choice(self, tuple ranges) except? 2:
        cdef Cell first, last
        if len(ranges) == 1 and ranges[0][0] == ranges[0][1]:
            return ranges[0][0] << 2
        cdef size_t address = self._new(CHOICE, 2 * len(ranges)), at = address + 1
        for first, last in ranges:
            self.cells[at], self.cells[at + 1] = first << 2, last << 2
            at += 2
        return reference(address)

    cdef Cell _node(self, Kind kind, tuple terms, size_t n_blank) except? 2:
        cdef size_t address = self._new(kind, n_blank + len(terms)), at = address + 1 + n_blank
        cdef Cell cell
        for term in terms:
            cell = self._cell(term)  # which may move the cells
            self.cells[at] = cell
            at += 1
        return reference(address)

    cdef Cell _record(self, category, tuple features, bint closed, bint soft) except? 2:
        cdef vector[pair[Cell, size_t]] order  # each feature, and its place in `features`
        cdef size_t at, address, size = len(features) + (category is not None)
        cdef Cell cell
        for name, _ in features:
            number = self.feature_numbers.get(name)
            cell = self.vocabulary.feature(name) if number is None else number
            order.push_back(pair[Cell, size_t](cell << 2, order.size()))
        sort(order.begin(), order.end())
        address = self._new(SOFT if soft else CLOSED if closed else OPEN, 2 * size)
        at = address + 1
        if category is not None:
            self._put(at, CATEGORY, category)
            at += 2
        for feature in order:
            self._put(at, feature.first, features[feature.second][1])
            at += 2
        return reference(address)

    cdef int _put(self, size_t at, Cell feature, value) except -1:
        cdef Cell cell
        if feature == CATEGORY and isinstance(value, str):
            cell = <Cell>self._atom(value) << 2  # a category is never a type
        else:
            cell = self._cell(value)
            if value is True or value is False:
                self.vocabulary.flags.add(self.vocabulary.features[feature >> 2])
        self.cells[at], self.cells[at + 1] = feature, cell
        return 0


@cython.final
cdef class Decoder:
    """For the nodes of one packed term. Shared nodes are one object."""

    cdef object vocabulary
    cdef list atoms, features, terms
    cdef set flags, variables
    cdef dict uses
    cdef bytes packed
    cdef const Cell* cells
    cdef vector[int] states
    cdef int depth

    def __init__(self, vocabulary, bytes packed not None):
        self.vocabulary, self.packed = vocabulary, packed
        self.atoms, self.features = vocabulary.atoms, vocabulary.features
        self.flags, self.variables, self.uses = vocabulary.flags, set(), {}
        self.cells = <const Cell*><const char*>packed
        cdef Py_ssize_t size = len(packed) // sizeof(Cell)
        self.states.assign(size, UNSEEN)
        self.terms = [None] * size

    def origins(self):
        """The node of each term so far, by the term's `id`."""
        cdef size_t at
        return {
            id(self.terms[at]): reference(at)
            for at in range(self.states.size())
            if self.states[at] == DONE
        }

    cpdef object term(self, Cell cell):
        if not is_reference(cell):
            return self._atom(cell >> 2)
        cdef size_t address = cell >> 1
        cdef int state = self.states.at(address)
        if state == DONE:
            return self.terms[address]
        if state != UNSEEN:
            return Cycle(str(self.depth - 1 - state))
        self.states[address] = self.depth
        self.depth += 1
        Py_EnterRecursiveCall(" in a term")
        try:
            term = self._node(self.cells + address)
        finally:
            Py_LeaveRecursiveCall()
        self.depth -= 1
        self.states[address], self.terms[address] = DONE, term
        return term

    @cython.boundscheck(True)
    cdef object _atom(self, Py_ssize_t number):
        value = self.atoms[number]
        if isinstance(value, (list, tuple)):
            self.atoms[number] = value = with_tuples(value)
            return Computed(value)
        return int(value) if value is True or value is False else value

    cdef object _node(self, const Cell* node):
        cdef Kind kind = kind_in(node[0])
        cdef size_t at, size = node[0] >> 6
        if kind == VARIABLE:
            return self._variable(self.vocabulary.names[size])
        if kind == FRESH:
            return self._variable(FRESH_NAME)
        if kind == CHOICE:
            ranges = [(node[at] >> 2, node[at + 1] >> 2) for at in range(1, size, 2)]
            return self.vocabulary.choice(tuple(ranges))
        if kind != ITEMS and kind != COMPUTED:
            return self._record(node, kind, size)
        items = tuple([self.term(node[at]) for at in range(1, size + 1)])
        if kind == COMPUTED:
            return evaluate(items[0].template, items[1:])
        return new_tuple(Items, (items,))

    @cython.boundscheck(True)
    cdef object _record(self, const Cell* node, Kind kind, size_t size):
        cdef bint has_category = size > 0 and node[1] == CATEGORY
        cdef list pairs = []
        cdef size_t at
        category = self.term(node[2]) if has_category else None
        for at in range(3 if has_category else 1, size, 2):
            name, value = self.features[node[at] >> 2], self.term(node[at + 1])
            if name in self.flags and value in (0, 1):
                value = bool(value)
            pairs.append((name, value))
        return new_tuple(Record, (category, tuple(pairs), kind == CLOSED, kind == SOFT))

    cdef object _variable(self, str name):
        unique = name
        while unique in self.variables:
            self.uses[name] = self.uses.get(name, 1) + 1
            unique = f"{name}{self.uses[name]}"
        self.variables.add(unique)
        return new_tuple(Variable, (unique,))
