"""TRIPS values as terms. It is Cython because each new word's entries are read while parsing."""

cimport cython

from tflex.grammar.notations.tfg.printing import SENSE
from tflex.grammar.notations.trips.lisp import UnsupportedError
from tflex.grammar.terms.structures import (
    ABSENT, CONJUNCTION, OPTIONAL, Choice, Fresh, Items, Record, Variable,
)


cdef extern from "Python.h":
    int Py_EnterRecursiveCall(const char* where) except *
    void Py_LeaveRecursiveCall()

#: Holds (name value) in a conjunction, where the name is a variable.
ROLE = "*role*"
NOT_EMPTY = Choice(frozenset([ABSENT]), negated=True)
# No daughter either, but unlike a bare `(% -)` it passes for `?!x`.
cdef object EMPTY_IN_A_VARIABLE = Record(ABSENT, ((OPTIONAL, "+"),), True)
cdef frozenset FRESH_NAMES = frozenset(["*", "**", "***"]), NO_TYPES = frozenset()
# An embedded constituent has these features even if it does not name them.
cdef dict ALWAYS_OPEN = dict.fromkeys(["prop", "pred", "description"], ("var", "sem"))
ALWAYS_OPEN["roles"] = ()
# A named tuple's own constructor is a Python function, and would take most of the time.
cdef object new_tuple = tuple.__new__


@cython.final
cdef class Hierarchies:
    """The features under which a type stands for its subtypes, and the types that have any."""

    cdef readonly frozenset ontology_features, ontology_types, syntax_features, syntax_types

    def __init__(self, ontology_features, ontology_types, syntax_features, syntax_types):
        self.ontology_features, self.ontology_types = ontology_features, ontology_types
        self.syntax_features, self.syntax_types = syntax_features, syntax_types

    cdef frozenset types_under(self, feature):
        if feature in self.ontology_features:
            return self.ontology_types
        return self.syntax_types if feature in self.syntax_features else NO_TYPES


@cython.final
@cython.boundscheck(True)
cdef class TermReader:
    """Reads the values of one rule or entry, whose variables it keeps."""

    cdef Hierarchies hierarchies
    cdef readonly dict constraints
    cdef int count

    def __init__(self, Hierarchies hierarchies not None):
        self.hierarchies, self.constraints = hierarchies, {}

    cpdef object new_variable(self, constraint=None):
        self.count += 1
        name = f"?{self.count}#"
        if constraint is not None:
            self.constraints[name] = constraint
        return new_tuple(Variable, (name,))

    def constituent(self, category, pairs):
        cdef list found = self._features(pairs)
        return new_tuple(Record, (self.value(category), tuple(found), True, False))

    def entry_features(self, dict forms):
        return [
            (name, self.value(form, "lexical lf" if name == "lf" else name))
            for name, form in forms.items()
        ]

    cdef list _features(self, pairs):
        cdef list found = []
        for pair in pairs:
            if not isinstance(pair, list) or len(pair) != 2:
                raise UnsupportedError(f"expected (feature value), not {pair}")
            name, value = pair
            if is_variable(name) or is_restricted(name):
                found.append((ROLE, Items((self.value(name), self.value(value)))))
            elif not isinstance(name, str):
                raise UnsupportedError(f"expected a feature's name, not {name}")
            elif name != "optional":
                found.append((name, self.value(value, name)))
            elif value == "+":
                found.append((OPTIONAL, "+"))
        return found

    cdef object _embedded(self, category, pairs):
        if category == ABSENT:
            return new_tuple(Record, (ABSENT, (), True, False))
        cdef list found = self._features(pairs)
        read_category = self.value(category)
        if category != CONJUNCTION:
            named = {name for name, _ in found}
            for name in ALWAYS_OPEN.get(str(category), ("gap", "var", "sem")):
                if name not in named:
                    found.append((name, self.new_variable()))
        return new_tuple(Record, (read_category, tuple(found), True, False))

    cpdef object value(self, form, feature=None):
        if isinstance(form, list):
            Py_EnterRecursiveCall(" in a value")
            try:
                return self._list(form, feature) if form else ABSENT
            finally:
                Py_LeaveRecursiveCall()
        if form in FRESH_NAMES:
            self.constraints[form] = Fresh()
            return Variable(form)
        if is_variable(form):
            return self._variable(form, None, feature)
        if form in self.hierarchies.types_under(feature):
            return new_tuple(Choice, (frozenset([form]), False, False))
        return form

    cdef object _list(self, form, feature):
        if is_restricted(form) and len(form) > 1:
            return self._variable(f"?{form[1]}", form[2:], feature)
        structure = self._structure(form)
        if structure is not None:
            # A vector is a variable too, so that all who hold it see it grow.
            return self.new_variable(structure) if structure.soft else structure
        if form[0] == SENSE and len(form) == 3 and feature == "lexical lf":
            return new_tuple(Items, (tuple(form),))
        if isinstance(form[0], str) and form[0].startswith("f::") and len(form) == 2:
            feature = form[0]
        return new_tuple(Items, (tuple([self.value(item, feature) for item in form]),))

    cdef object _structure(self, form):
        opening = form[0] if form else None
        if opening == CONJUNCTION:
            return self._embedded(CONJUNCTION, form[1:])
        if opening == "%" and len(form) > 1:
            return self._embedded(form[1], form[2:])
        if opening != "$" or len(form) < 2:
            return None
        cdef frozenset known = self.hierarchies.ontology_features
        cdef dict values = {p[0]: p[1] for p in form[2:] if len(p) > 1 and p[0] in known}
        pairs = [(name, self.value(value, name)) for name, value in values.items()]
        return new_tuple(Record, (self.value(form[1]), tuple(pairs), False, True))

    cdef object _variable(self, str name, list values, feature):
        cdef bint excludes = name.startswith("?!")
        if excludes:
            self.constraints.setdefault(name, NOT_EMPTY)
        # The first values given for a variable hold throughout its rule.
        if values and self.constraints.get(name, NOT_EMPTY) is NOT_EMPTY:
            if (constraint := self._constraint(values, excludes, feature)) is not None:
                self.constraints[name] = constraint
        return new_tuple(Variable, (name,))

    cdef object _constraint(self, values, bint excludes, feature):
        if len(values) == 1 and isinstance(values[0], list):
            if (structure := self._structure(values[0])) is not None:
                is_empty = structure.category == ABSENT and structure.closed
                return EMPTY_IN_A_VARIABLE if is_empty else structure
            values = values[0]
        atoms = frozenset([value for value in values if not isinstance(value, list)])
        exact = atoms.isdisjoint(self.hierarchies.types_under(feature))
        return new_tuple(Choice, (atoms, excludes, exact)) if atoms else None


cdef inline bint is_variable(form) except -1:
    return isinstance(form, str) and len(<str>form) > 0 and (<str>form)[0] == "?"


cdef inline bint is_restricted(form) except -1:
    return isinstance(form, list) and len(form) > 0 and form[0] == "?"
