"""The grammar model: what every notation is read into."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

#: A tree of tuples, each opened by its operator; see `expressions`.
Expression: TypeAlias = tuple[Any, ...]

#: The value of a feature that a closed record lacks, and of a daughter that is left out.
ABSENT = "-"
#: Opens a list that describes an entity of a logical form, in grammars with closed records.
CONJUNCTION = "&"
#: The feature that two open records must both have or both lack, as in `VP/NP`.
SLASH = "*slash*"


class Variable(NamedTuple):
    name: str


class Record(NamedTuple):
    """A feature structure.

    An open record leaves the features it lacks unconstrained, and unification merges it. In a
    closed record they read as `ABSENT`, and a pattern is matched against it without merging.
    """

    category: Term
    features: tuple[tuple[str, Term], ...] = ()
    closed: bool = False


class Items(NamedTuple):
    """A list, unified item by item."""

    items: tuple[Term, ...]


class Choice(NamedTuple):
    """One of `atoms` or their subtypes; when negated, anything else."""

    atoms: frozenset[str | int]
    negated: bool = False


class Computed(NamedTuple):
    """A tuple, set or lambda term. The template's holes stand for the arguments."""

    template: Expression
    arguments: tuple[Term, ...] = ()


Term: TypeAlias = "str | int | Variable | Record | Items | Choice | Computed | None"
#: A string is a word. A variable stands for the pattern that an earlier daughter binds it to.
Daughter: TypeAlias = "str | Record | Variable"
Constraints: TypeAlias = Mapping[str, "Term"]

UNCONSTRAINED: Constraints = MappingProxyType({})


class Rule(NamedTuple):
    """A production. One whose only daughter is a word is a lexical entry."""

    mother: Record | Variable
    daughters: tuple[Daughter, ...]
    file: str
    line: int
    score: float = 0.0  # a natural logarithm
    #: What variables are known to be: a `Choice`, or the structure behind a re-entrancy tag.
    constraints: Constraints = UNCONSTRAINED
    name: str = ""
    head: int = -1  # the head daughter's index, if the rule marks one

    @property
    def is_lexical(self) -> bool:
        return len(self.daughters) == 1 and isinstance(self.daughters[0], str)

    def resolved(self, term: Term) -> Term:
        """What `term` is known to be, if it is a variable with a constraint."""
        return self.constraints.get(term.name, term) if isinstance(term, Variable) else term

    def category_of(self, constituent: Record | Variable) -> str | None:
        """The category of the mother or a daughter, or None if only parsing can tell."""
        record = self.resolved(constituent)
        if isinstance(record, Record) and isinstance(record.category, str):
            return record.category
        return None


@dataclass
class Grammar:
    notation: str
    rules: list[Rule]
    #: Its one daughter is the pattern that a complete analysis must match.
    start: Rule
    #: The top-level feature that holds a constituent's meaning.
    semantics: str | None = None
    #: Each type's direct subtypes.
    subtypes: dict[str, list[str]] = field(default_factory=dict)
    #: The grammar's own word on what stays out of signatures, and what goes in.
    local: frozenset[str] = frozenset()
    non_local: frozenset[str] = frozenset()
    #: Categories that make the best fragments, the best first.
    fragments: tuple[str, ...] = ()
    #: Whether two rules that come out identical on the same daughters are one analysis.
    merges_twins: bool = False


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
        return Record(change(term.category), tuple(features), term.closed)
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
