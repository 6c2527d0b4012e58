"""Types, their meets and their constraints. Strings are types too, numbered after the others."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libcpp.algorithm cimport lower_bound

from tflex.grammar.typed.graphs cimport STAMP, TOP, cells_of, n_arcs_of, root_of

MOST_FEATURES = STAMP
MOST_TYPES = VALUE_MASK - 1  # with the strings


@cython.final
cdef class TypeSystem:
    """A constraint that is wanted before it is set is asked of `expand`."""

    def __init__(self, list names, list features, list strings, first_subtype, subtypes):
        self.names, self.features, self.strings, self.held = names, features, list(strings), []
        self.n_types, self.features_by_type = len(names), {}
        self.numbers = dict(zip(names, range(self.n_types)))
        self.feature_numbers = dict(zip(features, range(len(features))))
        self.string_numbers = dict(zip(strings, range(self.n_types, MOST_TYPES)))
        self.string_type = self.numbers.get("string", TOP)
        self.first_subtype = <const int*>self._hold(first_subtype)
        self.subtypes = <const int*>self._hold(subtypes)
        self.constraints.resize(self.n_types)
        self.is_expanded.resize(self.n_types)
        self.meets.resize(1 << MEET_CACHE_BITS)
        self.defaults[STAMP] = NO_TYPE

    def set_feature(self, int feature, int introducer, int default):
        self.introducers[feature], self.defaults[feature] = introducer, default

    def set_constraint(self, int type, bytes graph):
        self.held.append(graph)
        self.is_expanded[type] = True
        if n_arcs_of(root_of(cells_of(graph))[0]):
            self.constraints[type] = cells_of(graph)

    def set_constraints(self, cells, places):
        """All at once. A type's place among the cells is -1 if its constraint says nothing."""
        cdef const Cell* first = <const Cell*>self._hold(cells)
        cdef const int* offsets = <const int*>self._hold(places)
        cdef int type
        self.is_expanded.assign(self.n_types, True)
        for type in range(self.n_types):
            if offsets[type] >= 0:
                self.constraints[type] = first + offsets[type]

    def twin(self):
        """The same types and strings, for another thread. All constraints must have been set."""
        cdef TypeSystem twin = TypeSystem(self.names, self.features, [], *self.held[:2])
        twin.held.append(self)
        twin.strings, twin.string_numbers = self.strings, self.string_numbers
        twin.constraints, twin.is_expanded = self.constraints, self.is_expanded
        twin.introducers, twin.defaults = self.introducers, self.defaults
        return twin

    def string(self, str text):
        number = self.string_numbers.get(text)
        if number is None:
            number = self.n_types + len(self.strings)
            if number >= MOST_TYPES:
                raise MemoryError
            self.strings.append(text)
            self.string_numbers[text] = number
        return number

    def text(self, int type):
        """Of a string; None for any other type."""
        return self.strings[type - self.n_types] if type >= self.n_types else None

    def name(self, int type):
        """As TDL writes it."""
        if type < self.n_types:
            return self.names[type]
        return '"' + self.text(type).replace("\\", "\\\\").replace('"', '\\"') + '"'

    def are_compatible(self, int first, int second):
        return meet(self, first, second) != NO_TYPE

    def subsumes(self, int general, int specific):
        return meet(self, general, specific) == specific

    def features_of(self, int type):
        """Those that are appropriate to it."""
        cdef int feature
        found = self.features_by_type.get(type)
        if found is None:
            found = self.features_by_type[type] = [
                feature for feature in range(len(self.features))
                if meet(self, self.introducers[feature], type) == type
            ]
        return found

    cdef const void* _hold(self, buffer) except? NULL:
        cdef Py_buffer view
        self.held.append(buffer)
        PyObject_GetBuffer(buffer, &view, PyBUF_SIMPLE)
        cdef const void* data = view.buf
        PyBuffer_Release(&view)
        return data

    cdef int work_out_meet(self, int first, int second) noexcept nogil:
        """It is the first subtype that they share, since types stand before their subtypes."""
        if first > second:
            first, second = second, first
        if second >= self.n_types:
            if first < self.n_types and meet(self, first, self.string_type) == self.string_type:
                return second
            return NO_TYPE
        cdef const int* few = self.subtypes + self.first_subtype[second]
        cdef const int* few_end = self.subtypes + self.first_subtype[second + 1]
        cdef const int* many = self.subtypes + self.first_subtype[first]
        cdef const int* many_end = self.subtypes + self.first_subtype[first + 1]
        while few < few_end:
            many = lower_bound(many, many_end, few[0])
            if many == many_end:
                break
            if many[0] == few[0]:
                return few[0]
            few += 1
        return NO_TYPE
