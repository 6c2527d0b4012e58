"""The TRIPS ontology: types with inherited roles and semantic feature vectors."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from tflex.grammar.notations.trips.lisp import (
    UnsupportedError,
    clauses,
    features,
    is_restricted,
    is_variable,
    keywords,
)

ROOT = "ont::root"
FORMS = ("define-type", "define-feature", "define-feature-rule", "define-feature-list-type")
# Their values are ontology types, and a subtype's own value stands whatever its parent has.
_OVERRIDABLE = ("f::type", "f::scale")


class Vector(NamedTuple):
    """A semantic feature vector. Defaults give way to required values, wherever those come from."""

    kind: Any
    required: dict[str, Any]
    defaults: dict[str, Any]

    @classmethod
    def read(cls, form: list[Any], scope: str) -> Vector:
        """`scope` keeps its variables apart from those of other vectors in one lexical entry."""
        kind, *rest = _renamed(form, scope) or ["?!kind" + scope]
        parts = clauses(rest)
        if ":required" in parts or ":default" in parts:
            required, defaults = parts.get(":required", []), parts.get(":default", [])
            return cls(kind, features(required), features(defaults))
        return cls(kind, features(rest), {})

    def as_form(self) -> list[Any]:
        return [
            "$",
            self.kind or "ont::any-sem",
            *map(list, (self.defaults | self.required).items()),
        ]


class Type(NamedTuple):
    vector: Vector
    roles: dict[str, Vector]
    #: The operator of each coercion, by the type that it gives.
    coercions: dict[str, str]


class Ontology:
    def __init__(self, forms: list[list[Any]]) -> None:
        self.parents: dict[str, str] = {}  # of types, and of semantic features' values
        self.features: set[str] = {"f::kr-type"}
        self.definitions: dict[str, dict[str, Any]] = {}
        self._kind_defaults: dict[str, dict[str, Any]] = {}
        self._implications: dict[str, dict[str, Vector]] = {}  # by feature and value
        self._types: dict[str, Type] = {}
        self._lineages: dict[str, list[str]] = {}
        self._sense_forms: dict[tuple[str, str], list[Any]] = {}
        for form in forms:
            self.define(form)

    def define(self, form: list[Any]) -> None:
        keyword, name, *rest = form
        arguments = keywords(rest)
        parent = arguments.get(":parent") or ROOT
        if not (isinstance(name, str) and isinstance(parent, str)):
            raise UnsupportedError(f"{keyword} needs symbols as its name and parent")
        if keyword == "define-type":
            self.definitions[name] = arguments
            self.parents.pop(name, None)
            if name != ROOT:
                self.parents[name] = parent
        elif keyword == "define-feature":
            self.features.add(name)
            self._add_values(arguments.get(":values", []), name.replace("::", "::any-"))
        elif keyword == "define-feature-rule":
            feature, value = arguments[":feature"]
            implied = Vector.read(arguments[":implies"], "")
            self._implications.setdefault(feature, {})[value] = implied
        else:
            self._kind_defaults[name] = features(arguments.get(":defaults", []))

    def _add_values(self, trees: list[Any], parent: str) -> None:
        for value, *below in trees:
            if value not in ("+", "-"):
                self.parents.setdefault(value, parent)
                self._add_values(below, value)

    def lineage(self, name: Any) -> list[str]:
        """The type, its parent, and so on. Not before all types are defined."""
        if not isinstance(name, str):
            return []
        if name not in self.parents:
            return [name]
        if name not in self._lineages:
            names = [name]
            # A type that is its own ancestor must not hang us.
            while (parent := self.parents.get(names[-1])) and parent not in names:
                names.append(parent)
            self._lineages[name] = names
        return self._lineages[name]

    def is_a(self, name: Any, other: Any) -> bool:
        return name == other or other in self.lineage(name)

    def common_type(self, names: Collection[Any]) -> str:
        """The nearest that is above them all."""
        above = self.lineage(next(iter(names)))
        return next((kind for kind in above if all(self.is_a(n, kind) for n in names)), ROOT)

    def type(self, name: str) -> Type:
        if name not in self._types:
            if name not in self.definitions:
                raise UnsupportedError(f"the ontology has no type {name}")
            self._types[name] = self._inherit(name, self.definitions[name])
        return self._types[name]

    def _inherit(self, name: str, definition: dict[str, Any]) -> Type:
        parent = self.type(self.parents[name]) if name != ROOT else Type(Vector([], {}, {}), {}, {})
        given = definition.get(":sem") or [[]]
        vector = Vector.read(given, "")
        if vector.required or not vector.defaults:
            vector.required.setdefault("f::type", name)
        roles, implemented = dict(parent.roles), {}
        for _, role, *rest in reversed(definition.get(":arguments", [])):
            # A role's defaults never reach the lexicon.
            own = Vector.read(rest[0] if rest else [], f"@{role}")._replace(defaults={})
            roles[role] = self.merge(own, parent.roles[role]) if role in parent.roles else own
            implemented[role] = features(rest[1:]).get(":implements", role)
        for role, other in implemented.items():
            if other != role and other in roles:
                roles[role] = self.merge(roles[role], roles[other])
        coercions = dict(parent.coercions)
        for coercion in map(features, definition.get(":coercions", [])):
            if {coercion.get(":result"), coercion.get(":operator")} <= self.definitions.keys():
                coercions[coercion[":result"]] = coercion[":operator"]
        return Type(self.merge(vector, parent.vector), roles, coercions)

    def merge(self, child: Vector, parent: Vector, either_way: bool = False) -> Vector:
        """The child's values, which must be at least as specific, and the parent's for the rest."""
        kind = child.kind or parent.kind
        if child.kind and parent.kind:
            kind = self._meet(child.kind, parent.kind, False)
            if kind is None:
                return Vector([], {}, {})
        required = dict(parent.required)
        for feature, value in child.required.items():
            if feature in required and feature not in _OVERRIDABLE:
                required[feature] = self._meet(value, required[feature], either_way) or "-"
            else:
                required[feature] = value
        return Vector(kind, required, parent.defaults | child.defaults)

    def _meet(self, child: Any, parent: Any, either_way: bool) -> Any:
        if is_variable(parent) or child == parent:
            return child
        if is_variable(child):
            return parent
        own, inherited = (v[2:] if is_restricted(v) else [v] for v in (child, parent))
        kept = [value for value in own if any(self.is_a(value, other) for other in inherited)]
        if not kept and either_way:
            kept = [value for value in inherited if any(self.is_a(value, other) for other in own)]
        if len(kept) > 1 or (kept and is_restricted(child) and is_restricted(parent)):
            return ["?", child[1], *kept]
        return kept[0] if kept else None

    def completed(self, vector: Vector, implications: bool = True) -> Vector:
        """With what its values imply, and the defaults of its kind."""
        defaults = Vector(vector.kind, vector.defaults, {})
        if implications:
            vector, defaults = self._implied(vector), self._implied(defaults)
        of_kind = self._kind_defaults.get(vector.kind, {}) if isinstance(vector.kind, str) else {}
        return vector._replace(defaults=of_kind | defaults.required)

    def sense_form(self, name: str, own: dict[str, Any]) -> list[Any]:
        """The whole vector of a word's sense, which has this type and these values of its own."""
        key = (name, str(own))
        if key not in self._sense_forms:
            vector = self.merge(Vector("?!type", own, {}), self.type(name).vector)
            self._sense_forms[key] = self.completed(vector).as_form()
        return self._sense_forms[key]

    def _implied(self, vector: Vector) -> Vector:
        for feature, value in list(vector.required.items()):
            if implications := self._implications.get(feature):
                for general in filter(implications.__contains__, self.lineage(value)):
                    vector = self.merge(vector, implications[general], True)
        return vector


def _renamed(form: Any, scope: str) -> Any:
    if is_restricted(form):
        return ["?", f"{form[1]}{scope}", *form[2:]]
    if isinstance(form, list):
        return [_renamed(item, scope) for item in form]
    return form + scope if is_variable(form) else form
