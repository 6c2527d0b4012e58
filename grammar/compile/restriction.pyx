"""Stripping rules of their local features. It runs on each new word's entries while parsing."""

cimport cython

from tflex.grammar.terms.structures import Computed, Fresh, Items, Record, map_parts


cdef extern from "Python.h":
    int Py_EnterRecursiveCall(const char* where) except *
    void Py_LeaveRecursiveCall()

# A named tuple's own constructor is a Python function, and would take most of the time.
cdef object new_tuple = tuple.__new__


@cython.final
cdef class Restriction:
    """`tested` has the (category, feature) positions that are kept; it is None if all are."""

    cdef readonly tuple arguments  # as JSON can hold them
    cdef bint keeps_all
    cdef frozenset predicates
    cdef dict tested  # the features of each category; under None, those tested in any
    cdef set tested_in_all

    def __init__(self, tested, predicates):
        self.arguments, self.keeps_all = (tested, predicates), tested is None
        self.predicates = frozenset(predicates)
        self.tested = {None: {name for _, name in tested or ()}}
        self.tested_in_all = {name for category, name in tested or () if category is None}
        for category, name in tested or ():
            self.tested.setdefault(category, set(self.tested_in_all)).add(name)

    def __call__(self, rule):
        if self.keeps_all:
            return rule
        return rule._replace(
            mother=self.restricted(rule.mother),
            daughters=tuple([self.restricted(daughter) for daughter in rule.daughters]),
            constraints={name: self.restricted(term) for name, term in rule.constraints.items()},
        )

    cpdef object restricted(self, term):
        if not isinstance(term, tuple):
            return term
        kind = type(term)
        if kind is Fresh:
            return term if term.is_compared else "*"
        if kind is Items or kind is Computed:
            return map_parts(term, self.restricted)
        if kind is not Record:
            return term
        Py_EnterRecursiveCall(" in a term")
        try:
            return self._record(term.category, term.features, term.closed, term.soft)
        finally:
            Py_LeaveRecursiveCall()

    cdef object _record(self, category, features, closed, soft):
        cdef set kept = None
        cdef list pairs = []
        named = category if isinstance(category, str) else None
        if not soft and named not in self.predicates:
            kept = self.tested.get(named, self.tested_in_all)
        for pair in features:
            name, value = pair
            if kept is None or name in kept:
                restricted = self.restricted(value)
                pairs.append(pair if restricted is value else (name, restricted))
        return new_tuple(Record, (self.restricted(category), tuple(pairs), closed, soft))
