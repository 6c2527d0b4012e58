"""Reading a sign's MRS, as SimpleMRS and as terms with roles."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from tflex.grammar.notations.delphin.vpm import Vpm
from tflex.grammar.terms.logical_form import LogicalTerm
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.grammar import Stretch

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

_BARE_PREDICATE = re.compile(r"[^\s\"':<>\[\]]+")
_SURFACE_PREDICATE = re.compile(r"_(.+?)(?:/\w+)?_[a-z](?:_.*)?")
_ROLE_ORDER = {"CARG": "", "RSTR": "~", "BODY": "~~"}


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
    #: By variable: its sort and its properties.
    variables: dict[str, tuple[str, list[tuple[str, str]]]]


class MrsReader:
    def __init__(self, grammar: "DelphinGrammar") -> None:
        self._grammar, self._settings, self._unifier = grammar, grammar.settings, grammar.unifier
        self._types = grammar.types
        self._vpm = grammar.header["vpm"] and Vpm(grammar.header["vpm"], grammar.types)
        self._skolem = grammar.feature(self._settings["skolem-feature"].upper())
        self._copier = Copier(self._unifier, [self._skolem] * (self._skolem >= 0))
        self._roles, self.predicate = cache(self._roles_of), cache(self._predicate)
        self._known: dict[bytes | None, tuple[str, list[tuple[str, str]]]] = {}

    def meaning(
        self, signs: Sequence[bytes], stamps: Mapping[int, Stretch]
    ) -> tuple[str, list[LogicalTerm]]:
        texts, terms, first = [], [], 0
        for sign in signs:
            mrs = self._read(sign, stamps, first)
            first += len(mrs.variables)
            texts.append(simple_mrs(mrs))
            terms += terms_of(mrs)
        return " ".join(texts), terms

    def _read(self, sign: bytes, stamps: Mapping[int, Stretch], first_number: int) -> Mrs:
        unifier, settings = self._unifier, self._settings
        unifier.clear()
        content = unifier.follow(unifier.load(sign), settings["semantics-path"])
        self._names: dict[int, str] = {}
        self._variables: dict[str, tuple[str, list[tuple[str, str]]]] = {}
        self._first_number, self._content = first_number, content
        hook, constraints = self.within(content, settings["hook-path"]), []
        top = self._new_variable(settings["handle-type"], []) if settings["invent-ltop"] else None
        relation = settings["top-hcons-type"].lower()
        if not top:
            top = self._value(hook, "LTOP")
        elif relation not in ("", "none") and (label := self._value(hook, "LTOP")):
            constraints.append((top, relation, label))
        index = self._value(hook, "INDEX")
        predications = [self._predication(node, stamps) for node in self._list("mrs-rels-list")]
        constraints += self._constraints("mrs-hcons-list", "HARG", "LARG")
        individual = None
        if settings["enable-icons"]:
            sides = [settings[f"icons-{side}"].upper() for side in ("left", "right")]
            individual = self._constraints("mrs-icons-list", *sides)
        return Mrs(top, index, predications, constraints, individual, self._variables)

    def within(self, node: int | None, path: Sequence[int]) -> int | None:
        return None if node is None else self._unifier.follow(node, path)

    def _list(self, key: str) -> Iterator[int]:
        return self._grammar.items(self._unifier, self.within(self._content, self._settings[key]))

    def _constraints(self, key: str, left: str, right: str) -> list[tuple[str, str, str]]:
        found: list[Any] = [
            (
                self._value(n, left),
                self._types.name(self._unifier.type_of(n)),
                self._value(n, right),
            )
            for n in self._list(key)
        ]
        return list(filter(all, found))

    def _predication(self, node: int, stamps: Mapping[int, Stretch]) -> Predication:
        unifier, feature = self._unifier, self._grammar.feature
        predicate = unifier.follow(node, [feature("PRED")])
        label = self._value(node, "LBL") or self._new_variable(self._settings["handle-type"], [])
        arguments: dict[str, Any] = {
            r: self._value(node, r) for r in self._roles(unifier.type_of(node))
        }
        stamp = unifier.stamp_of(node)
        stretch = Stretch(-1, -1, -1) if stamp is None else stamps[stamp]
        # With token mapping the grammar says itself which characters a predication stands for.
        nodes = [unifier.follow(node, [feature(name)]) for name in ("CFROM", "CTO")]
        start, end = [(n is not None and self._types.text(unifier.type_of(n))) or "" for n in nodes]
        if self._settings["token-mapping"] and start.isdecimal() and end.isdecimal():
            stretch = Stretch(int(start), int(end), stretch.step)
        name = self.predicate(0 if predicate is None else unifier.type_of(predicate))
        return Predication(name, label, arguments, stretch)

    def _predicate(self, type: int) -> str:
        if not self._settings["normalizes-predicates"]:
            return self._types.name(type)
        name = (self._types.text(type) or self._types.name(type)).removesuffix("_rel")
        if name == "predsort":
            return "semi-predicate"
        return name if _BARE_PREDICATE.fullmatch(name) else _quoted(name)

    def _roles_of(self, type: int) -> list[str]:
        features = set(self._types.features_of(type)) - set(self._settings["mrs-deleted-roles"])
        names = {self._types.features[feature] for feature in features} - {"PRED", "LBL"}
        return sorted(names, key=lambda name: _ROLE_ORDER.get(name, name))

    def _value(self, owner: int | None, role: str) -> str | None:
        node = self.within(owner, [self._grammar.feature(role)])
        if node is None:
            return None
        if node not in self._names:
            type = self._unifier.type_of(node)
            if not self._types.subsumes(self._settings["semarg-type"], type):
                return _quoted(self._types.text(type) or self._types.name(type).strip('"'))
            graph = self._copier.graph(node)
            if graph not in self._known:
                self._known[graph] = self._described(graph)
            self._names[node] = self._new_variable(*self._known[graph])
        return self._names[node]

    def _described(self, variable: Any) -> tuple[str, list[tuple[str, str]]]:
        """From a copy, since reading fills in what unfilling has left out, and so moves nodes."""
        node = self._unifier.load(variable)
        sort, values = self._unifier.type_of(node), dict(self._properties(node, ""))
        if self._vpm:
            described: tuple[str, list[tuple[str, str]]] = self._vpm.apply(sort, values)
            return described
        return self._types.name(sort), [(path, self._types.name(t)) for path, t in values.items()]

    def _properties(self, node: Any, path: str) -> Iterator[tuple[str, int]]:
        features = self._types.features_of(self._unifier.type_of(node))
        if path and not features:
            yield path[1:], self._unifier.type_of(node)
        for feature in features:
            if feature != self._skolem:
                value = self._unifier.follow(node, [feature])
                yield from self._properties(value, f"{path}.{self._types.features[feature]}")

    def _new_variable(self, sort: str, properties: list[tuple[str, str]]) -> str:
        name = f"{sort}{self._first_number + len(self._variables)}"
        self._variables[name] = sort, properties
        return name


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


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


def _unquoted(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value.startswith('"') else value
