"""Terms: the feature structures, lists and values that rules are made of."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

#: A tree of tuples, each opened by its operator; see `expressions`.
Expression: TypeAlias = tuple[Any, ...]

#: The value of a feature that a closed record lacks, and of a daughter that is left out.
ABSENT = "-"
#: Opens a list that describes an entity of a logical form, in grammars with closed records.
CONJUNCTION = "&"
#: Marks a pattern for a daughter that may be left out. It is never matched.
OPTIONAL = "*optional*"
#: In a mother: lists of a target, its default, and values of which it takes the first not absent.
FOOT = "*foot*"
#: A fresh name is decoded as a variable whose name starts with this.
FRESH_NAME = "*"
#: Of a value in a grammar's file, so that no walk over it can exhaust the stack.
MOST_NESTING = 100


class Variable(NamedTuple):
    name: str


class Cycle(Variable):
    """Stands, in a decoded term, for a node that contains it. `up` counts the nodes between."""

    __slots__ = ()

    @property
    def up(self) -> int:
        return int(self.name)


class Record(NamedTuple):
    """A feature structure.

    An open record leaves the features it lacks unconstrained, and unification merges it. In a
    closed record they read as `ABSENT`, and a pattern is matched against it without merging.
    A soft record is an open one in which a clash costs score, and drops the feature.
    """

    category: Term
    features: tuple[tuple[str, Term], ...] = ()
    closed: bool = False
    soft: bool = False


class Items(NamedTuple):
    """A list, unified item by item."""

    items: tuple[Term, ...]


class Choice(NamedTuple):
    """One of `atoms` or, unless exact, their subtypes; when negated, anything else."""

    atoms: frozenset[str | int]
    negated: bool = False
    exact: bool = False


class Fresh(NamedTuple):
    """A name that is new at each use of its rule, and equal only to itself."""

    #: Whether the chart must tell it from other names, or only needs to know that there is one.
    is_compared: bool = False


class Computed(NamedTuple):
    """A tuple, set or lambda term. The template's holes stand for the arguments."""

    template: Expression
    arguments: tuple[Term, ...] = ()


Term: TypeAlias = "str | int | Variable | Record | Items | Choice | Computed | Fresh | None"
Constraints: TypeAlias = Mapping[str, "Term"]

UNCONSTRAINED: Constraints = MappingProxyType({})


def parts(term: Term) -> tuple[Term, ...]:
    """The terms directly inside `term`."""
    if isinstance(term, Record):
        return (term.category, *[value for _, value in term.features])
    if isinstance(term, Items):
        return term.items
    if isinstance(term, Computed):
        return term.arguments
    return ()


def map_parts(term: Term, change: Callable[[Term], Term]) -> Term:
    """`term` with `change` applied to each term directly inside it."""
    if isinstance(term, Record):
        features = [(name, change(v) if isinstance(v, tuple) else v) for name, v in term.features]
        return Record(change(term.category), tuple(features), *term[2:])
    if isinstance(term, Items):
        return Items(tuple(map(change, term.items)))
    if isinstance(term, Computed):
        return Computed(term.template, tuple(map(change, term.arguments)))
    return term


def variable_uses(term: Term, constraints: Constraints = UNCONSTRAINED) -> Iterator[str]:
    """The name at each use of a variable in `term`, or in the constraints that it reaches."""
    entered: set[str] = set()
    stack = [term]
    while stack:
        term = stack.pop()
        if isinstance(term, Variable):
            yield term.name
            if term.name in constraints and term.name not in entered:
                entered.add(term.name)
                stack.append(constraints[term.name])
        else:
            stack += [part for part in reversed(parts(term)) if isinstance(part, tuple)]
