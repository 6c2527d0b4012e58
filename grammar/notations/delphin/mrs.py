"""An MRS, and how it is written: as SimpleMRS, and as terms with roles."""

import re
from typing import NamedTuple

from tflex.grammar.terms.logical_form import LogicalTerm
from tflex.grammar.typed.grammar import Stretch

_SURFACE_PREDICATE = re.compile(r"_(.+?)(?:/\w+)?_[a-z](?:_.*)?")
#: A variable's sort and its properties.
Variable = tuple[str, list[tuple[str, str]]]


class Predication(NamedTuple):
    """Its values are the names of variables, or constants in quotes."""

    predicate: str
    label: str
    arguments: dict[str, str]
    stretch: Stretch


class Mrs(NamedTuple):
    top: str | None
    hook_index: str | None
    predications: list[Predication]
    handle_constraints: list[tuple[str, str, str]]
    individual_constraints: list[tuple[str, str, str]] | None
    variables: dict[str, Variable]


def simple_mrs(mrs: Mrs) -> str:
    """On one line. A variable has its properties where it first stands."""
    unwritten = dict(mrs.variables)

    def shown(value: str) -> str:
        sort, properties = unwritten.pop(value, ("", []))
        if not properties:
            return value
        return f"{value} [ {sort} {' '.join([f'{name}: {v}' for name, v in properties])} ]"

    parts = ["["]
    parts += [
        f"{key}: {shown(v)}" for key, v in (("LTOP", mrs.top), ("INDEX", mrs.hook_index)) if v
    ]
    parts.append("RELS: <")
    for predicate, label, arguments, (start, end, _) in mrs.predications:
        parts.append(f"[ {predicate}<{start}:{end}> LBL: {shown(label)}")
        parts += [*[f"{role}: {shown(value)}" for role, value in arguments.items()], "]"]
    for key, own in (("HCONS", mrs.handle_constraints), ("ICONS", mrs.individual_constraints)):
        if own is not None:
            parts.append(f"> {key}: <")
            parts += [f"{shown(left)} {relation} {shown(right)}" for left, relation, right in own]
    return " ".join([*parts, "> ]"])


def terms_of(mrs: Mrs) -> list[LogicalTerm]:
    """One for each predication, named by its ARG0 as in Elementary Dependency Structures."""
    names: list[str] = []
    for at, predication in enumerate(mrs.predications):
        name = predication.arguments.get("ARG0", "")
        is_own = name in mrs.variables and name not in names and "RSTR" not in predication.arguments
        names.append(name if is_own else f"{predication.label}.{at + 1}")
    targets = {name: name for name in names} | _scope_heads(mrs, names)
    targets |= {high: targets[low] for high, _, low in mrs.handle_constraints if low in targets}
    terms = []
    for name, (predicate, _, arguments, stretch) in zip(names, mrs.predications, strict=True):
        roles = [
            (role, targets.get(value) or _unquoted(value), value in targets)
            for role, value in arguments.items()
            if value != name
        ]
        sort, properties = mrs.variables.get(name, ("q" if "RSTR" in arguments else None, []))
        roles += [(key, value, False) for key, value in properties]
        predicate = _unquoted(predicate).removesuffix("_rel")
        lemma = _SURFACE_PREDICATE.fullmatch(predicate)
        word = _unquoted(arguments.get("CARG", "")) or (lemma and lemma[1]) or None
        terms.append(LogicalTerm(name, sort, predicate, word, roles, stretch.step))
    return terms


def _scope_heads(mrs: Mrs, names: list[str]) -> dict[str, str]:
    """By label, the first of its predications that takes none of the others as an argument."""
    labels = {name: p.label for name, p in zip(names, mrs.predications, strict=True)}
    heads: dict[str, str] = {}
    for name, (_, label, arguments, _) in zip(names, mrs.predications, strict=True):
        if not any(value != name and labels.get(value) == label for value in arguments.values()):
            heads.setdefault(label, name)
    return {label: name for name, label in reversed(labels.items())} | heads


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _unquoted(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value.startswith('"') else value
