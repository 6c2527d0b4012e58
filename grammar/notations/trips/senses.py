"""One sense of one word form, put together from its template and its ontology type."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tflex.grammar.notations.trips.lisp import (
    UnsupportedError,
    clauses,
    features,
    is_restricted,
    is_variable,
    keywords,
)
from tflex.grammar.notations.trips.ontology import Ontology, Vector

DEFAULT_SCORE = 0.99
_NOTHING = ["%", "-"]
_SLOTS = {"lsubj": "subj", "lobj": "dobj", "liobj": "iobj", "lcomp": "comp3"}
_OPEN_IN_ARGUMENTS = ("case", "agr", "var", "lex", "subjvar", "sort", "lf")
_NOUN = {"agr": "3s", "case": "?cas", "sort": "?srt", "mass": "?mss", "subcat": _NOTHING}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "v": {
        "subj": ["%", "np", ["sem", ["$", "?sem"]]],
        **dict.fromkeys(["iobj", "dobj", "comp3", "part"], _NOTHING),
        "vc": "+",
    },
    "n": {**_NOUN, "subcat2": _NOTHING, "dobj": _NOTHING},
    "name": _NOUN,
    "adj": {"subcat": _NOTHING, "subcat2": _NOTHING},
}


@dataclass(frozen=True)
class Sense:
    category: str
    template: str
    parameters: list[Any] = field(default_factory=list)
    #: Its ontology type and lemma, or else a logical form that is not in the ontology.
    type: str | None = None
    lemma: str | None = None
    literal: Any = None
    syntax: dict[str, Any] = field(default_factory=dict)
    semantics: dict[str, Any] = field(default_factory=dict)
    score: float = DEFAULT_SCORE
    #: In a comparative, the type whose restriction its figure keeps.
    figure_of: str | None = None

    @classmethod
    def read(cls, form: Any, category: str, template: Any, lemma: str) -> Sense:
        if not isinstance(form, list) or not all(isinstance(item, list) for item in form):
            raise UnsupportedError("a sense is a list of (key value) clauses")
        parts, values = clauses(form), features(form)
        template, *parameters = parts.get("templ") or [template]
        in_ontology = not values.get("non-hierarchy-lf")
        if not isinstance(values.get("lf-parent" if in_ontology else "lf"), (str, list)):
            raise UnsupportedError("a sense needs an lf-parent, or an lf with non-hierarchy-lf")
        if not (score := values.get("preference") or DEFAULT_SCORE) > 0:
            raise UnsupportedError("a preference is a number above 0")
        return cls(
            category,
            str(template),
            parameters,
            str(values["lf-parent"]) if in_ontology else None,
            str(values.get("lf-form") or lemma),
            values.get("lf"),
            features(parts.get("syntax", [])),
            features(parts.get("sem", [])),
            score,
        )


class Template(NamedTuple):
    syntax: dict[str, Any]
    #: Each is (slot, pattern or parameter, role, and "optional" or "maponly").
    arguments: list[list[Any]]

    @classmethod
    def read(cls, form: list[Any]) -> Template:
        if not (isinstance(form, list) and isinstance(form[0], str)):
            raise UnsupportedError("a template starts with its name")
        parts = clauses(form[1:])
        return cls(features(parts.get("syntax", [])), parts.get("arguments", []))

    @property
    def morph(self) -> list[Any] | None:
        return self.syntax.get("morph")


def describe(
    sense: Sense, template: Template, ontology: Ontology, given: dict[str, Any]
) -> dict[str, Any]:
    """The features of its lexical entry. `given` are the word form's own, which come first."""
    roles: dict[str, Vector] = {}
    own: dict[str, Any] = {"lf": sense.literal or "-", "sem": ["$", "-"]}
    if sense.type is not None:
        found = ontology.type(sense.type)
        roles = dict(found.roles)
        if sense.figure_of and "ont::figure" in ontology.type(sense.figure_of).roles:
            roles["ont::figure"] = ontology.type(sense.figure_of).roles["ont::figure"]
        vector = ontology.sense_form(sense.type, sense.semantics)
        own = {"lf": [":*", sense.type, sense.lemma], "sem": vector}
        if "ont::result" in roles:
            own["result"] = _restriction(roles["ont::result"], "result")
        if found.coercions:
            own["coerce"] = [_coercion(ontology, *pair) for pair in found.coercions.items()]
    layers = [
        _DEFAULTS.get(sense.category, {}),
        _arguments(sense, template, roles),
        template.syntax,
        {"template": [sense.template, *sense.parameters[:1]]},
        sense.syntax,
        given,
        own,
    ]
    described: dict[str, Any] = {}
    for layer in layers:
        described |= layer
    described.pop("morph", None)
    return described


def _coercion(ontology: Ontology, result: str, operator: str) -> list[Any]:
    vector = ontology.completed(ontology.type(result).vector)
    return ["%", "coerce", ["operator", operator], ["sem", vector.as_form()], ["lf", result]]


def _restriction(vector: Vector, slot: str) -> Any:
    is_open = is_variable(vector.kind) or (is_restricted(vector.kind) and not vector.kind[2:])
    if is_open and not vector.required and not vector.defaults:
        return f"?!sem@{slot}"
    return vector.as_form()


def _arguments(sense: Sense, template: Template, roles: dict[str, Vector]) -> dict[str, Any]:
    parameters = features(sense.parameters)
    unused = set(parameters)
    found: dict[str, Any] = {}
    for slot, pattern, role, *options in reversed(template.arguments):
        required: dict[str, Any] = {}
        if pattern[0] == ":parameter":
            unused.discard(pattern[1])
            required = features(clauses(pattern[2:]).get(":required", []))
            pattern = parameters.get(pattern[1]) or features(pattern[2:]).get(":default")
        if not isinstance(pattern, list) or len(pattern) < 2:
            raise UnsupportedError(f"the template {sense.template} has no pattern for {slot}")
        name, (_, category, *own) = pattern[1:3] if is_restricted(pattern) else (slot, pattern)
        values = {feature: f"?{slot}{feature}" for feature in _OPEN_IN_ARGUMENTS} | required
        for feature, value in features(own).items():
            # Where both are variables the template's stands, for it ties arguments together.
            if not (is_variable(value) and feature in required):
                values[feature] = value
        has_role = role != "norole"
        if has_role and role not in roles:
            raise UnsupportedError(f"{sense.type} has no role {role}, which {sense.template} needs")
        if "maponly" not in options:
            values["sem"] = _argument_semantics(values.get("sem"), roles.get(role), slot)
        if "optional" in options:
            values["optional"] = "+"
        feature = _SLOTS.get(slot, slot)
        found[feature] = ["?", name, ["%", category, *map(list, values.items())]]
        if has_role:
            found[f"{feature}-map"] = role
    if unused:
        raise UnsupportedError(f"the template {sense.template} has no parameter {min(unused)}")
    return found


def _argument_semantics(written: Any, restriction: Vector | None, slot: str) -> Any:
    if restriction is None or not (written is None or is_variable(written)):
        return written or f"?sem@{slot}"
    form = _restriction(restriction, slot)
    if written is None:
        return form
    return written if is_variable(form) else ["?", written[1:], form]


def noun_prepositions(morph: list[Any]) -> dict[str, Any]:
    """The prepositions that mark the arguments of a verb's nominalisation."""
    given = keywords(morph)
    found = {}
    for name, default in (("nomobjpreps", "of"), ("nomsubjpreps", "by")):
        words = given.get(f":{name}") or [default]
        found[name] = ["?", name, *words] if isinstance(words, list) else "-"
    return found
