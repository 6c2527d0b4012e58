"""Reading the MRS off a sign."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from tflex.grammar.notations.delphin.mrs import (
    Mrs,
    Predication,
    Variable,
    quoted,
    simple_mrs,
    terms_of,
)
from tflex.grammar.notations.delphin.vpm import Vpm
from tflex.grammar.terms.logical_form import LogicalTerm
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.grammar import Stretch

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

_BARE_PREDICATE = re.compile(r"[^\s\"':<>\[\]]+")
#: Keys that sort CARG before the other roles, and RSTR and BODY after them.
_ROLE_ORDER = {"CARG": "", "RSTR": "~", "BODY": "~~"}


class MrsReader:
    def __init__(self, grammar: "DelphinGrammar") -> None:
        self._grammar, self._settings, self._unifier = grammar, grammar.settings, grammar.unifier
        self._types = grammar.types
        self._vpm = Vpm(grammar.header["vpm"], grammar.types) if grammar.header["vpm"] else None
        self._skolem = grammar.feature(self._settings["skolem-feature"].upper())
        self._copier = Copier(self._unifier, [self._skolem] if self._skolem >= 0 else [])
        self._roles, self.predicate = cache(self._roles_of), cache(self._predicate)
        self._known: dict[bytes | None, Variable] = {}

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
        self._variables: dict[str, Variable] = {}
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
        found = []
        for node in self._list(key):
            first = self._value(node, left)
            relation = self._types.name(self._unifier.type_of(node))
            second = self._value(node, right)
            if first and second:
                found.append((first, relation, second))
        return found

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
        start, end = [self._grammar.text_at(node, [feature(name)]) for name in ("CFROM", "CTO")]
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
        return name if _BARE_PREDICATE.fullmatch(name) else quoted(name)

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
                return quoted(self._types.text(type) or self._types.name(type).strip('"'))
            graph = self._copier.graph(node)
            if graph not in self._known:
                self._known[graph] = self._described(graph)
            self._names[node] = self._new_variable(*self._known[graph])
        return self._names[node]

    def _described(self, variable: Any) -> Variable:
        """From a copy, since reading fills in what unfilling has left out, and so moves nodes."""
        node = self._unifier.load(variable)
        sort, values = self._unifier.type_of(node), dict(self._properties(node, ""))
        if self._vpm:
            return self._vpm.apply(sort, values)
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
