"""The heap as a grammar's predicates see it; `grammar/predicates.py` describes the methods."""

cimport cython

from tflex.engine.unifier cimport Heap, item, packed_bytes
from tflex.grammar.cells cimport (
    CLOSED, ITEMS, OPEN, SOFT, Cell, Kind, is_reference, kind_of, resolve,
    size_in,
)

from tflex.grammar.model import Items


@cython.final
cdef class Workspace:
    cdef Heap heap
    cdef object vocabulary
    cdef dict atom_cells, feature_numbers  # of the names that predicates use

    def __init__(self, Heap heap, vocabulary):
        self.heap = heap
        self.vocabulary = vocabulary
        self.atom_cells, self.feature_numbers = {}, {}

    cdef Cell _resolved(self, Cell value) except? 1:
        if is_reference(value) and value >> 1 >= self.heap.terms.size:
            raise ValueError("not a value of this workspace")
        return resolve(self.heap.terms.cells, value)

    def kind(self, Cell value):
        return <int>kind_of(self.heap.terms.cells, self._resolved(value))

    def atom(self, Cell value):
        value = self._resolved(value)
        return None if is_reference(value) else self.vocabulary.atoms[value >> 2]

    def pairs(self, Cell record):
        record = self._resolved(record)
        cdef Kind kind = kind_of(self.heap.terms.cells, record)
        if kind != CLOSED and kind != OPEN and kind != SOFT:
            return []
        cdef const Cell* node = self.heap.terms.cells + (record >> 1)
        cdef list names = self.vocabulary.features
        cdef Cell at, size = size_in(node[0])
        return [(names[node[at] >> 2], self._resolved(node[at + 1])) for at in range(1, size, 2)]

    def features(self, Cell record):
        return dict(reversed(self.pairs(record)))

    def items(self, Cell value):
        value = self._resolved(value)
        if kind_of(self.heap.terms.cells, value) != ITEMS:
            return []
        cdef Cell at, size = size_in(self.heap.terms.cells[value >> 1])
        return [self._resolved(item(self.heap, value, at)) for at in range(size)]

    def new_list(self, list items not None):
        cdef Cell node = self.heap.new_node(ITEMS, len(items))
        cdef Py_ssize_t at
        for at in range(len(items)):
            self.heap.terms.cells[(node >> 1) + 1 + at] = self._resolved(items[at])
        return node

    def new_record(self, pairs, bint soft=False):
        cdef list rows = []
        for name, value in pairs:
            if name not in self.feature_numbers:
                self.feature_numbers[name] = self.vocabulary.feature(name)
            rows.append((self.feature_numbers[name], len(rows), value))
        rows.sort()
        cdef Cell node = self.heap.new_node(SOFT if soft else CLOSED, 2 * len(rows))
        cdef size_t address = (node >> 1) + 1
        for number, _, value in rows:
            self.heap.terms.cells[address] = <Cell>number << 2
            self.heap.terms.cells[address + 1] = self._resolved(value)
            address += 2
        return node

    def write(self, term, constraints=None):
        if isinstance(term, str) and term in self.atom_cells:
            return self.atom_cells[term]
        cdef bytes packed = self.vocabulary.encode(Items((term,)), constraints or {})
        cdef const Cell* cells = <const Cell*><const char*>packed
        if isinstance(term, str) and not is_reference(cells[1]):
            self.atom_cells[term] = cells[1]
        return item(self.heap, self.heap.load(cells, len(packed) // sizeof(Cell)), 0)

    def read(self, Cell value):
        self.heap.pack(self.new_list([value]), -1)
        return self.vocabulary.decode(packed_bytes(self.heap)).items[0]

    def unify(self, Cell pattern, Cell value):
        return bool(self.heap.unify(self._resolved(pattern), self._resolved(value), True))

    def could_unify(self, Cell pattern, Cell value):
        self.heap.pack(self.new_list([pattern, value]), -1)
        cdef Cell copies = self.heap.load(self.heap.packed.cells, self.heap.packed.size)
        return self.unify(item(self.heap, copies, 0), item(self.heap, copies, 1))

    def charge(self, double score):
        self.heap.score += score
