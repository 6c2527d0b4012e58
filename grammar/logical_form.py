"""Logical forms: the nested descriptions that `.tfg` rules build, as flat terms with roles.

`(& (type eat) (agent ?x))` describes one entity. A description that stands inside another
without a role, as in `(& ?noun (mod ?adjective))`, describes the same entity.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeGuard

from tflex.grammar.model import ABSENT, Items, Term, Variable
from tflex.grammar.notations.tfg_text import show


@dataclass(slots=True)
class LogicalTerm:
    """An entity or event. A role's value is another term's `id`, or a constant."""

    id: str
    spec: str | None = None
    type: str | None = None
    word: str | None = None
    #: Each role's name, its value, and whether the value is a term.
    roles: list[tuple[str, str, bool]] = field(default_factory=list)

    def __str__(self) -> str:
        name = "/".join(dict.fromkeys(filter(None, (self.type, self.word))))
        roles = [f":{role} {value}" for role, value, _ in self.roles]
        return f"({' '.join(filter(None, (self.spec, self.id, name, *roles)))})"


def is_description(term: Term) -> TypeGuard[Items]:
    return isinstance(term, Items) and term.items[:1] == ("&",)


def flatten(descriptions: Iterable[Items]) -> list[LogicalTerm]:
    """
    >>> dog = Items(("&", Items(("word", "dog"))))
    >>> [str(term) for term in flatten([Items(("&", dog, Items(("spec", "the"))))])]
    ['(the v1 dog)']
    """
    flattener = _Flattener()
    for description in descriptions:
        flattener.describe(description, None)
    return flattener.terms


class _Flattener:
    def __init__(self) -> None:
        self.terms: list[LogicalTerm] = []
        self.described: dict[int, LogicalTerm] = {}  # by identity: shared nodes are one object

    def describe(self, description: Items, term: LogicalTerm | None) -> LogicalTerm:
        if id(description) in self.described:
            return self.described[id(description)]
        inner = [part for part in description.items if is_description(part)]
        for part in inner:
            term = self.describe(part, term)
        if term is None:
            term = LogicalTerm(f"v{len(self.terms) + 1}")
            self.terms.append(term)
        self.described[id(description)] = term
        for part in description.items:
            if isinstance(part, Items) and len(part.items) == 2 and part.items[0] != "&":
                self._add(term, *part.items)
        return term

    def _add(self, term: LogicalTerm, role: Term, value: Term) -> None:
        if not isinstance(role, str) or ABSENT in (role, value) or isinstance(value, Variable):
            return
        if is_description(value):
            term.roles.append((role, self.describe(value, None).id, True))
            return
        text = value if isinstance(value, str) else show(value)
        if role in ("spec", "type", "word"):
            setattr(term, role, text)  # an outer description has the last word
        else:
            term.roles.append((role, text, False))
