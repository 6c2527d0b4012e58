"""Signatures: which features some rule higher up can still test.

The rest are local. They cannot make a unification fail, so the chart leaves them out, and
analyses that differ only in them share a node. The analysis is a fixed point over positions, a
position being a feature of records of one category, at any depth.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from tflex.grammar.compile.restriction import Restriction
from tflex.grammar.terms.rules import Grammar, Rule
from tflex.grammar.terms.structures import (
    FOOT,
    OPTIONAL,
    Computed,
    Items,
    Record,
    Term,
    Variable,
    parts,
    variable_uses,
)

#: A category and a feature. The category is None where it is missing or a variable.
Position: TypeAlias = tuple[str | None, str]

# A value that is read meets patterns written in rules. One that is compared may meet another
# constituent's value, so whatever stands in it is a pattern too.
_LOCAL, _READ, _COMPARED = range(3)


def named_category(record: Record) -> str | None:
    return record.category if isinstance(record.category, str) else None


def refers_to_itself(rule: Rule) -> bool:
    """Whether a whole constituent carries a re-entrancy tag, as in `(1)A[f->(1)]`."""
    return bool(rule.constraints) and any(
        isinstance(c, Variable) and isinstance(rule.resolved(c), Record)
        for c in (rule.mother, *rule.daughters)
    )


class Signatures:
    def __init__(self, grammar: Grammar, rules: list[Rule], compared: Iterable[Position]) -> None:
        self._declared_local = grammar.local
        self._levels: dict[Position, int] = {}
        self._highest: dict[str, int] = {}  # of each feature, over all categories
        self.predicates, self.collectors = grammar.predicates, grammar.collectors
        self._changed = False
        # Such a constituent can be compared as a whole, which leaves nothing local.
        self._keeps_all = any(map(refers_to_itself, rules))
        distinct = {
            (r.mother, () if r.is_lexical else r.daughters, *r.constraints.items()): r
            for r in rules
        }
        self._constant = _constant_positions(distinct.values())
        for at in [*compared, *[(None, name) for name in grammar.non_local]]:
            self.require(at, _COMPARED)
        self.require((None, FOOT), _COMPARED)
        self.require((None, OPTIONAL), _READ)
        self.require((None, grammar.closed_feature), _READ)  # a pattern that lacks it tests for it
        while self._changed:
            self._changed = False
            for rule in distinct.values():
                _RuleScan(self, rule).run()

    def level(self, at: Position) -> int:
        category, feature = at
        if category is None:
            return self._highest.get(feature, _LOCAL)
        return max(self._levels.get(at, _LOCAL), self._levels.get((None, feature), _LOCAL))

    def require(self, at: Position, level: int) -> None:
        if self._levels.get(at, _LOCAL) >= level or at in self._constant:
            return
        if not self.is_declared_local(at[1]):
            self._levels[at] = level
            self._highest[at[1]] = max(level, self._highest.get(at[1], _LOCAL))
            self._changed = True

    def is_declared_local(self, feature: str) -> bool:
        return feature in self._declared_local

    def restriction(self) -> Restriction:
        return Restriction(None if self._keeps_all else list(self._levels), list(self.predicates))


def _constant_positions(rules: Iterable[Rule]) -> set[Position]:
    """Where every open record that has the feature has the same atom, so that none can clash."""
    values: dict[Position, Term] = {}
    varying: set[Position] = set()
    stack: list[Term] = [
        t for r in rules for t in (r.mother, *r.daughters, *r.constraints.values())
    ]
    while stack:
        term = stack.pop()
        if isinstance(term, Record):
            if term.closed:  # there a missing feature clashes too
                return set()
            category = named_category(term)
            for feature, value in term.features:
                at = (category, feature)
                if isinstance(value, tuple) or values.setdefault(at, value) != value:
                    varying.add(at)
        stack += [part for part in parts(term) if isinstance(part, tuple)]
    anywhere = {feature for category, feature in [*values, *varying] if category is None}
    return {at for at in values if at not in varying and at[1] not in anywhere}


def without_idle_variables(rule: Rule, predicates: frozenset[str]) -> Rule:
    """`rule` without the features of daughters whose value is a variable used nowhere else."""
    uses = Counter(variable_uses(Items((rule.mother, *rule.daughters)), rule.constraints))
    idle = {Variable(name) for name in uses if uses[name] == 1 and name not in rule.constraints}
    daughters = [
        d._replace(features=tuple([pair for pair in d.features if pair[1] not in idle]))
        if isinstance(d, Record) and d.category not in predicates
        else d
        for d in rule.daughters
    ]
    return rule._replace(daughters=tuple(daughters))


class _RuleScan:
    """One pass over one rule, which raises the levels that the rule depends on."""

    def __init__(self, signatures: Signatures, rule: Rule) -> None:
        self.signatures = signatures
        self.rule = rule
        self.tests: dict[str, list[Position | None]] = {}  # a variable's places in patterns
        self.passed_up: dict[str, int] = {}  # the level at which the mother needs it
        self.entered: set[tuple[str, bool]] = set()
        self.in_daughter = False

    def run(self) -> None:
        self._value(self.rule.mother, None, _READ, is_pattern=False)
        for daughter in self.rule.daughters:
            self.in_daughter = self.rule.category_of(daughter) not in self.signatures.predicates
            self._value(daughter, None, _READ, is_pattern=True)
        for name, places in self.tests.items():
            level = _COMPARED if len(places) > 1 else self.passed_up.get(name, _LOCAL)
            for at in places:
                if at is not None:
                    self.signatures.require(at, level)

    def _record(self, record: Record, is_pattern: bool) -> None:
        signatures = self.signatures
        self._value(record.category, None, _READ, is_pattern)
        category = named_category(record)
        if record.soft or category in signatures.predicates:  # these are kept whole
            for _, value in record.features:
                self._value(value, None, _COMPARED, is_pattern=True)
            return
        collects = category in signatures.collectors and not self.in_daughter
        is_pattern = is_pattern and not collects
        for feature, value in record.features:
            if not isinstance(value, tuple):
                if is_pattern:
                    signatures.require((category, feature), _READ)
            elif not signatures.is_declared_local(feature):
                at = (category, feature)
                free = isinstance(value, Variable) and value.name not in self.rule.constraints
                if is_pattern and not free:
                    signatures.require(at, _READ)
                level = signatures.level(at)
                if is_pattern or level != _LOCAL:
                    is_compared = level == _COMPARED and not collects
                    self._value(value, at, level, is_pattern or is_compared)

    def _value(self, term: Term, at: Position | None, level: int, is_pattern: bool) -> None:
        if isinstance(term, Record):
            self._record(term, is_pattern)
        elif isinstance(term, Variable):
            if is_pattern:
                self.tests.setdefault(term.name, []).append(at)
            else:
                self.passed_up[term.name] = max(level, self.passed_up.get(term.name, _LOCAL))
            if term.name in self.rule.constraints and (term.name, is_pattern) not in self.entered:
                self.entered.add((term.name, is_pattern))
                self._value(self.rule.constraints[term.name], at, level, is_pattern)
        else:
            # A computed value depends on all of each argument.
            for part in parts(term):
                self._value(part, at, level, is_pattern or isinstance(term, Computed))
