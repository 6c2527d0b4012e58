r"""Computed values: tuples, sets, `+`, and lambda terms with beta reduction.

An expression is a tuple opened by its operator:

    ("name", "john")                    a constant or a bound logic variable
    ("free", ("atom", "x"), identity)   a free one, which a fresh name keeps apart from other x's
    ("apply", function, argument)       ("not", e)    ("&" | "|" | "->" | "<->" | "=", a, b)
    ("\\" | "exists" | "all" | "iota", "x", body)
    ("tuple" | "set" | "concat" | "union", *members)
    ("atom", value)                     a feature value inside a tuple or set
    ("hole", index)                     in a template: an argument of the `Computed`
    ("term", term)                      while evaluating: the argument itself
"""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import chain, count
from string import digits
from typing import Any

from tflex.grammar.terms.structures import Computed, Expression, Term, Variable

LAMBDA = "\\"
LOGIC_VARIABLE = re.compile(r"[A-Za-z]\d*")
BINDERS = frozenset({LAMBDA, "exists", "all", "iota"})
SEQUENCES = frozenset({"tuple", "set", "concat", "union"})
_LEAVES = frozenset({"name", "atom", "hole", "term"})
_JOINS_INTO = {"concat": "tuple", "union": "set"}
_MOST_STEPS = 500_000


class EndlessReductionError(Exception):
    """A lambda term has no normal form, or one too large to be meant."""

    def __init__(self) -> None:
        super().__init__("a lambda term does not reduce to an end")


def with_tuples(stored: Any) -> Any:
    """An expression that went through JSON, as it was before."""
    return tuple(map(with_tuples, stored)) if isinstance(stored, list) else stored


def evaluate(template: Expression, arguments: tuple[Term, ...] = ()) -> Computed:
    r"""Fill the template's holes and reduce it as far as the arguments allow.

    >>> walks = Computed(("\\", "x", ("apply", ("name", "walk"), ("name", "x"))))
    >>> evaluate(("apply", ("hole", 0), ("name", "kim")), (walks,)).template
    ('apply', ('name', 'walk'), ('name', 'kim'))
    """
    reduced = _Reducer().fill(template, [inline(argument) for argument in arguments])
    left_open: list[Term] = []

    def to_hole(expression: Expression) -> Expression:
        if expression[0] != "term":
            return _map(expression, to_hole)
        if expression[1] not in left_open:
            left_open.append(expression[1])
        return ("hole", left_open.index(expression[1]))

    if arguments and all(isinstance(a, Computed) and not a.arguments for a in arguments):
        return Computed(reduced)
    return Computed(to_hole(reduced), tuple(left_open))


def inline(term: Term) -> Expression:
    """`term` as an expression without holes."""
    if not isinstance(term, Computed):
        return ("term", term) if isinstance(term, tuple) else ("atom", term)
    arguments = term.arguments

    def fill(expression: Expression) -> Expression:
        if expression[0] == "hole":
            return inline(arguments[expression[1]])
        return _map(expression, fill)

    return fill(term.template) if arguments else term.template


def with_free_variables(expression: Expression, identity: Callable[[str], Term]) -> Expression:
    """Each of its free logic variables, tied to the term that tells it from its namesakes."""
    for name in sorted(filter(LOGIC_VARIABLE.fullmatch, _free_names(expression))):
        free = ("free", ("atom", name), ("term", identity(name)))
        expression = _Reducer().apply((LAMBDA, name, expression), free)
    return expression


def with_free_variables_named(expression: Expression, names: dict[Expression, str]) -> Expression:
    """With plain names that differ, and that no binder captures. `names` gains the new ones."""
    found: dict[Expression, int] = {}

    def to_hole(part: Expression) -> Expression:
        if part[0] != "free":
            return _map(part, to_hole)
        if part not in names:
            written = part[1][1]
            numbered = (f"{written.rstrip(digits)}{number}" for number in count(2))
            names[part] = next(n for n in chain([written], numbered) if n not in names.values())
        return ("hole", found.setdefault(part, len(found)))

    template = to_hole(expression)
    arguments: list[Expression] = [("name", names[part]) for part in found]
    return _Reducer().fill(template, arguments) if found else expression


def canonical(expression: Expression) -> Expression:
    """One spelling for all expressions that differ only in the names of bound variables."""
    free = _free_names(expression)

    def rename(part: Expression, names: dict[str, str], depth: int) -> Expression:
        if part[0] == "name":
            return ("name", names.get(part[1], part[1]))
        if part[0] in BINDERS:
            name = _fresh_name(part[1], free | set(names.values()), depth)
            return (part[0], name, rename(part[2], {**names, part[1]: name}, depth + 1))
        renamed = _map(part, lambda inner: rename(inner, names, depth))
        return _as_set(part[0], renamed[1:]) if part[0] in ("set", "union") else renamed

    return rename(expression, {}, 1)


def _map(expression: Expression, change: Callable[[Expression], Expression]) -> Expression:
    operator = expression[0]
    if operator in _LEAVES:
        return expression
    if operator in BINDERS:
        return (operator, expression[1], change(expression[2]))
    return (operator, *map(change, expression[1:]))


def _free_names(expression: Expression) -> set[str]:
    operator = expression[0]
    if operator in _LEAVES:
        return {expression[1]} if operator == "name" else set()
    if operator in BINDERS:
        return _free_names(expression[2]) - {expression[1]}
    return set().union(*map(_free_names, expression[1:]))


def _fresh_name(like: str, taken: set[str], first: int = 1) -> str:
    # A variable's first letter is its sort: function, event or individual.
    stem = "F" if like[0].isupper() else "e0" if like[0] == "e" else "z"
    return next(name for n in count(first) if (name := f"{stem}{n}") not in taken)


def _as_set(operator: str, members: tuple[Expression, ...]) -> Expression:
    return (operator, *sorted(set(members), key=repr))


def _join(operator: str, members: tuple[Expression, ...]) -> Expression:
    """Carry out `+`, which has to wait while one of its operands is an unbound variable."""
    if operator in _JOINS_INTO:
        members = _spliced(members, operator)
        if not any(member[0] == "term" and isinstance(member[1], Variable) for member in members):
            operator = _JOINS_INTO[operator]
            members = _spliced(members, operator)
    return _as_set(operator, members) if operator in ("set", "union") else (operator, *members)


def _spliced(members: tuple[Expression, ...], operator: str) -> tuple[Expression, ...]:
    return tuple(inner for m in members for inner in (m[1:] if m[0] == operator else (m,)))


class _Reducer:
    """Substitution that reduces each redex as it arises, so that results stay in normal form."""

    def __init__(self) -> None:
        self.steps = 0

    def fill(self, template: Expression, arguments: list[Expression]) -> Expression:
        operator = template[0]
        if operator == "hole":
            return arguments[template[1]]
        if operator in BINDERS:
            name, body = template[1:]
            free = set().union(*map(_free_names, arguments))
            if name in free:
                name, body = self._renamed(name, body, free)
            return (operator, name, self.fill(body, arguments))
        filled = _map(template, lambda part: self.fill(part, arguments))
        if operator == "apply":
            return self.apply(filled[1], filled[2])
        return _join(operator, filled[1:]) if operator in SEQUENCES else filled

    def apply(self, function: Expression, argument: Expression) -> Expression:
        if function[0] != LAMBDA:
            return ("apply", function, argument)
        return self._substitute(function[2], function[1], argument, _free_names(argument))

    def _renamed(self, name: str, body: Expression, avoid: set[str]) -> tuple[str, Expression]:
        fresh = _fresh_name(name, avoid | _free_names(body))
        return fresh, self._substitute(body, name, ("name", fresh), {fresh})

    def _substitute(
        self, expression: Expression, name: str, value: Expression, free: set[str]
    ) -> Expression:
        operator = expression[0]
        if operator in _LEAVES:
            return value if operator == "name" and expression[1] == name else expression
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise EndlessReductionError
        if operator in BINDERS:
            bound, body = expression[1:]
            if bound == name:
                return expression
            if bound in free:
                bound, body = self._renamed(bound, body, free | {name})
            return (operator, bound, self._substitute(body, name, value, free))
        inner = [self._substitute(part, name, value, free) for part in expression[1:]]
        return self.apply(*inner) if operator == "apply" else (operator, *inner)
