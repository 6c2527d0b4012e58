"""TRIPS rules as our rules, with head and foot features written out."""

import math
from collections.abc import Collection
from typing import Any

from tflex.grammar.notations.trips.lisp import UnsupportedError, is_restricted, is_variable
from tflex.grammar.notations.trips.terms import NOT_EMPTY, Hierarchies, TermReader
from tflex.grammar.terms.rules import Daughter, Rule
from tflex.grammar.terms.structures import (
    ABSENT,
    CONJUNCTION,
    FOOT,
    OPTIONAL,
    Choice,
    Items,
    Record,
    Term,
    Variable,
)

_UNARY_SCORE = 0.99
# Arguments that hold (role value) pairs. As conjunctions they lose their local features.
_ROLE_ARGUMENTS = {("add-to-conjunct", "val"), ("add-constraints-to-lf", "new")}


class RuleReader:
    def __init__(self, hierarchies: Hierarchies, predicates: Collection[str]) -> None:
        self.hierarchies = hierarchies
        self.predicates = predicates
        self.head_features: dict[str, list[str]] = {}
        self.foot_features: list[str] = []
        self.default_score = 1.0

    def rule(self, form: Any, file: str, line: int) -> Rule:
        if not isinstance(form, list) or len(form) < 3 or not isinstance(form[0], list):
            raise UnsupportedError("expected a rule: its mother, its name, and daughters")
        (category, *pairs), name, *rest = form
        score = _UNARY_SCORE if len(rest) == 1 else self.default_score
        if isinstance(rest[0], (int, float)):
            score, *rest = rest
        if not (rest and score > 0 and isinstance(category, str) and not is_variable(category)):
            raise UnsupportedError("a rule needs a category, a score above 0 and a daughter")
        terms = TermReader(self.hierarchies)
        mother = terms.constituent(category, pairs)
        heads = [at for at, d in enumerate(rest) if isinstance(d, list) and d[:1] == ["head"]]
        daughters = [self._daughter(terms, d[1] if at in heads else d) for at, d in enumerate(rest)]
        if heads and isinstance(head := daughters[heads[0]], Record):
            for feature in dict.fromkeys(self.head_features.get(category, [])):
                mother, head = _share(terms, feature, mother, head)
            daughters[heads[0]] = head
        mother, patterns = self._with_feet(terms, mother, daughters)
        label = str(name).strip("->")
        head_at = heads[0] if heads else -1
        return Rule(
            mother, patterns, file, line, math.log(score), terms.constraints, label, head_at
        )

    def _daughter(self, terms: TermReader, form: Any) -> Term:
        if is_variable(form) or is_restricted(form):
            return terms.value(form)
        if not isinstance(form, list) or not form:
            raise UnsupportedError(f"expected a daughter, not {form}")
        category, *pairs = form
        if not isinstance(category, str) or category not in self.predicates:
            return terms.constituent(category, pairs)
        arguments: list[tuple[str, Term]] = []
        for name, value, *_ in pairs:
            if (category, name) in _ROLE_ARGUMENTS:
                value = _as_conjunction(value)
            arguments.append(
                (str(name), terms.value(value, "sem" if "unify" in category else None))
            )
        return Record(category, tuple(arguments), True)

    def _with_feet(
        self, terms: TermReader, mother: Record, daughters: list[Term]
    ) -> tuple[Record, tuple[Daughter, ...]]:
        """A foot feature passes up from the first daughter that has it and is not asked for it."""
        sources: dict[str, list[Term]] = {feature: [] for feature in self.foot_features}
        patterns: list[Daughter] = []
        for daughter in daughters:
            if isinstance(daughter, Record) and daughter.category in self.predicates:
                patterns.append(daughter)
                continue
            asked = dict(daughter.features) if isinstance(daughter, Record) else {}
            probes = tuple((f, terms.new_variable()) for f in sources if f not in asked)
            for feature, variable in probes:
                sources[feature].append(variable)
            if isinstance(daughter, Record) and OPTIONAL not in asked:
                patterns.append(daughter._replace(features=daughter.features + probes))
            else:
                patterns.append(Items((daughter, Record(None, probes, True))))
        return _taking_feet(terms, mother, sources), tuple(patterns)


def _taking_feet(terms: TermReader, mother: Record, sources: dict[str, list[Term]]) -> Record:
    """`sources` has, for each foot feature, the variables that hold the daughters' values."""
    own = dict(reversed(mother.features))
    added: list[tuple[str, Term]] = []
    feet = []
    for feature, found in sources.items():
        if feature not in own and len(found) == 1:
            added.append((feature, found[0]))
        elif feature not in own and found:
            target = terms.new_variable()
            added.append((feature, target))
            feet.append(Items((target, ABSENT, *found)))
        elif found:
            feet.append(Items((own[feature], own[feature], *found)))
    if feet:
        added.append((FOOT, Items(tuple(feet))))
    return mother._replace(features=(*mother.features, *added))


def _as_conjunction(value: Any) -> Any:
    if not isinstance(value, list) or value[:1] in (["%"], [CONJUNCTION], ["?"]):
        return value
    return [CONJUNCTION, *(value if all(isinstance(v, list) for v in value) else [value[:2]])]


def _share(terms: TermReader, feature: str, mother: Record, head: Record) -> tuple[Record, Record]:
    """Give both the same value, unless each names its own and they cannot be reconciled."""
    above, below = (dict(reversed(c.features)).get(feature) for c in (mother, head))
    if above == below and above is not None:
        return mother, head
    shared = _reconciled(terms, above, below)
    if shared is None:
        return mother, head
    return _with_value(mother, feature, shared), _with_value(head, feature, shared)


def _reconciled(terms: TermReader, above: Term, below: Term) -> Term:
    """One value for the mother's and the head's. None stands for no value."""
    if above is None:
        return terms.new_variable() if below is None else below
    if below is None:
        return above
    if not (isinstance(above, Variable) and isinstance(below, Variable)):
        return None
    upper, lower = (terms.constraints.get(v.name, NOT_EMPTY) for v in (above, below))
    if upper is NOT_EMPTY:
        return below
    if lower is NOT_EMPTY:
        return above
    if isinstance(upper, Choice) and isinstance(lower, Choice) and upper.atoms & lower.atoms:
        return terms.new_variable(Choice(upper.atoms & lower.atoms, exact=upper.exact))
    return None


def _with_value(record: Record, feature: str, value: Term) -> Record:
    pairs = list(record.features)
    at = next((n for n, (name, _) in enumerate(pairs) if name == feature), len(pairs))
    pairs[at : at + 1] = [(feature, value)]
    return record._replace(features=tuple(pairs))
