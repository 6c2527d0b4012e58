"""Templates: lexical entries with slots, which a line of a lexicon fills."""

from __future__ import annotations

from typing import Any, NamedTuple

from tflex.grammar.compile.entries import with_values
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import Choice, Constraints, Items, Record, Term, Variable


class Kind(NamedTuple):
    """What a template says of its words, whatever fills its slots."""

    name: str
    form: str
    category: str
    is_passive: bool


class Template(NamedTuple):
    name: str
    #: The inflected form that it is for.
    form: str
    score: float
    mother: Record
    constraints: Constraints
    #: Each slot's default.
    slots: dict[str, str]

    def rule(self) -> Rule:
        """The entry with variables in its slots."""
        name = f"{self.name} {self.form}"
        return Rule(self.mother, ("",), "", 0, self.score, self.constraints, name)

    def kind(self) -> Kind:
        is_passive = ("vform", "passive") in self.mother.features
        return Kind(self.name, self.form, str(self.mother.category), is_passive)

    def sample(self) -> Rule:
        return with_values(self.rule(), self.slots)

    def to_json(self) -> list[Any]:
        constraints = {name: _dumped(term) for name, term in self.constraints.items()}
        return [self.name, self.form, self.score, _dumped(self.mother), constraints, self.slots]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Template:
        name, form, score, mother, constraints, slots = stored
        record = _loaded(mother)
        assert isinstance(record, Record)
        return cls(
            name, form, score, record, {n: _loaded(t) for n, t in constraints.items()}, slots
        )


def _dumped(term: Term) -> Any:
    if isinstance(term, Record):
        features = [[name, _dumped(value)] for name, value in term.features]
        return ["record", _dumped(term.category), features, term.closed, term.soft]
    if isinstance(term, Items):
        return ["items", *map(_dumped, term.items)]
    if isinstance(term, Choice):
        return ["choice", sorted(term.atoms, key=str), term.negated]
    return ["variable", term.name] if isinstance(term, Variable) else term


def _loaded(stored: Any) -> Term:
    match stored:
        case ["record", category, features, closed, soft]:
            pairs = tuple([(name, _loaded(value)) for name, value in features])
            return Record(_loaded(category), pairs, closed, soft)
        case ["items", *items]:
            return Items(tuple(map(_loaded, items)))
        case ["choice", atoms, negated]:
            return Choice(frozenset(atoms), negated)
        case ["variable", name]:
            return Variable(name)
    atom: str | int = stored
    return atom
