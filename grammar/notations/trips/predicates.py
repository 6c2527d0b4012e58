"""The built-in predicates that TRIPS rules call, by what each must bring about.

Each takes the workspace `w`, and `a`, its arguments by name.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from tflex.grammar.notations.tfg.printing import SENSE
from tflex.grammar.notations.trips.numbers import uses
from tflex.grammar.notations.trips.ontology import ROOT, Ontology
from tflex.grammar.notations.trips.terms import NOT_EMPTY, Hierarchies, TermReader
from tflex.grammar.terms.cells import CATEGORY, CHOICE, CLOSED, ITEMS, SOFT, VARIABLE
from tflex.grammar.terms.predicates import NOTHING, Predicate, Value, Workspace
from tflex.grammar.terms.structures import ABSENT, OPTIONAL, Choice, Items, Record, Term

Arguments = dict[str, Value]
_MOST_CONJUNCTS = 20
_ANY_REFERENT = "ont::referential-sem"
# The chances of types that do not fit, and of conjuncts that have no place in the ontology.
_MISMATCH, _OUTSIDE_THE_ONTOLOGY = 0.9, 0.96
_WH = ("ont::wh", "ont::what", "ont::which", "ont::whose", "ont::*wh-term*")
_OPPOSITES = {"ont::more-val": "ont::less-val", "ont::max-val": "ont::min-val"}
_OPPOSITES |= {opposite: degree for degree, opposite in _OPPOSITES.items()}
_NEXT_ROLE = {"mods": "mod"} | {
    f"{role}{number or ''}": f"{role}{number + 1}"
    for role, most in (("mod", 5), ("assoc-with", 5), ("result", 2))
    for number in range(most)
}
_ARITHMETIC: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "times*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "fraction": lambda a, b: a / b,
}


def _one_of(*atoms: str | int) -> Choice:
    return Choice(frozenset(atoms), exact=True)


def _gives(w: Workspace, result: Value, term: Term) -> bool:
    return w.unify(result, w.write(term))


def _is_open(w: Workspace, value: Value) -> bool:
    return w.kind(value) == VARIABLE or (w.kind(value) == CHOICE and w.read(value) == NOT_EMPTY)


def _is_bound(w: Workspace, value: Value) -> bool:
    return value != NOTHING and not _is_open(w, value)


def _is_filled(w: Workspace, pattern: Value) -> bool:
    """Whether a daughter has matched this pattern from a word's frame."""
    return _is_bound(w, w.features(pattern).get("var", NOTHING))


def _listed_pairs(w: Workspace, value: Value) -> list[tuple[str, Value]]:
    """Of a conjunction, a list of (name value) pairs, or one such pair."""
    if value == NOTHING:
        return []
    if (pairs := w.conjuncts(value)) is not None:
        return pairs
    items = w.items(value)
    lists = [w.items(item) for item in items] if items and w.kind(items[0]) == ITEMS else [items]
    return [(w.atom(p[0]), p[1]) for p in lists if len(p) > 1 and isinstance(w.atom(p[0]), str)]


def _free_name(role: str, pairs: list[tuple[str, Value]]) -> str:
    """A second `mod` is `mod1`, and so on."""
    while role in _NEXT_ROLE and any(role == name for name, _ in pairs):
        role = _NEXT_ROLE[role]
    return role


def _add_to_conjunct(w: Workspace, a: Arguments) -> bool:
    pairs = [pair for pair in _listed_pairs(w, a["old"]) if pair[1] != NOTHING]
    for name, value in _listed_pairs(w, a["val"]):
        if value != NOTHING:
            pairs.insert(0, (_free_name(name, pairs), value))
    if len(pairs) > _MOST_CONJUNCTS:
        return False
    # Never `old` itself, even with nothing added: the chart may have left the addition out.
    return w.unify(a["new"], w.new_conjunction(pairs))


def _append_conjuncts(w: Workspace, a: Arguments) -> bool:
    first, second = w.conjuncts(a["conj1"]), w.conjuncts(a["conj2"])
    if first is not None and second is not None:
        fits = max(len(first), len(second)) <= _MOST_CONJUNCTS
        return fits and w.unify(a["new"], w.new_conjunction(first + second))
    for missing, other, pairs in (("conj1", "conj2", second), ("conj2", "conj1", first)):
        if w.kind(a[missing]) in (VARIABLE, CHOICE) or a[missing] == NOTHING:
            return pairs is None or w.unify(a["new"], a[other])
    return False


def _replaced(w: Workspace, record: Value, values: dict[str, Value]) -> Value:
    return w.new_record((w.features(record) | values).items(), w.kind(record) == SOFT)


def _change_feature_values(w: Workspace, a: Arguments) -> bool:
    if w.kind(a["old"]) not in (CLOSED, SOFT):
        return _is_open(w, a["old"]) or w.unify(a["new"], NOTHING)
    return w.unify(a["new"], _replaced(w, a["old"], dict(_listed_pairs(w, a["newvalues"]))))


def _add_constraints_to_lf(w: Workspace, a: Arguments) -> bool:
    old = w.features(a["lf"])
    pairs = _listed_pairs(w, a["new"]) + _listed_pairs(w, old.get("constraint", NOTHING))
    changes = {"constraint": w.new_conjunction(pairs), CATEGORY: w.write("*pro*")}
    return bool(old) and w.unify(
        a["result"], _replaced(w, a["lf"], changes | {"status": old[CATEGORY]})
    )


def _number(term: Term) -> Fraction:
    if isinstance(term, (int, float)):
        return Fraction(str(term))
    if not isinstance(term, Items) or len(term.items) < 3:
        return Fraction(0)
    operator, first, second, *places = term.items
    a, b = _number(first), _number(second)
    if operator == "decimal-point":
        digits = places[0] if places and isinstance(places[0], int) else 0
        return a + b / Fraction(10) ** max(digits, len(str(b))) * (1 if a >= 0 else -1)
    is_defined = operator in _ARITHMETIC and (b or operator not in ("/", "fraction"))
    return _ARITHMETIC[str(operator)](a, b) if is_defined else Fraction(0)


def _compute_val_and_ntype(w: Workspace, a: Arguments) -> bool:
    exact = _number(w.read(a["expr"]))
    if abs(exact) > 10**100:
        return False
    value: Any = int(exact) if exact.denominator == 1 else float(exact)
    possible = uses(value, is_word=False)
    ntype = _one_of(*possible) if possible else ABSENT
    # A use that the rule did not expect does not stop it.
    if w.could_unify(a["ntype"], w.write(ntype)):
        _gives(w, a["ntype"], ntype)
    return _gives(w, a["newval"], value)


def _less(w: Workspace, small: Value, large: Value) -> bool:
    numbers = w.atom(small), w.atom(large)
    return all(isinstance(n, (int, float)) for n in numbers) and bool(numbers[0] < numbers[1])


def _recompute_spec(w: Workspace, a: Arguments) -> bool:
    spec = str(w.atom(a["spec"]))
    if spec.removeprefix("ont::") in ("definite", "indefinite"):
        is_plural = not w.could_unify(a["agr"], w.write("3s"))
    elif spec in _WH:
        spec, is_plural = "wh", w.could_unify(a["agr"], w.write("3p"))
    else:
        return w.unify(a["result"], a["spec"])
    spec = "ont::" + spec.removeprefix("ont::")
    return _gives(w, a["result"], f"{spec}-plural" if is_plural else spec)


def _combine_status(w: Workspace, a: Arguments) -> bool:
    kinds = {str(w.read(a[name])).removesuffix("-plural") for name in ("in1", "in2")}
    kind = kinds.pop() if kinds in ({"ont::definite"}, {"ont::wh"}) else "ont::indefinite"
    return _gives(w, a["out"], f"{kind}-plural")


def _recompute_agr(w: Workspace, a: Arguments) -> bool:
    both_singular = w.atom(a["in1"]) == w.atom(a["in2"]) == "3s"
    return _gives(w, a["out"], _one_of("3s", "3p") if both_singular else "3p")


def _recompute_atype(w: Workspace, a: Arguments) -> bool:
    if _is_filled(w, a["subcat"]) or _is_filled(w, a["subcat2"]):
        return _gives(w, a["result"], _one_of("postpositive", "predicative-only"))
    return w.unify(a["result"], a["atype"])


def _recompute_more_less(w: Workspace, a: Arguments) -> bool:
    degree = str(w.read(a["adv-op"]))
    if degree not in _OPPOSITES:
        return False
    return _gives(w, a["result"], _OPPOSITES[degree] if w.atom(a["adj-op"]) == "less" else degree)


def _compute_complex(w: Workspace, a: Arguments) -> bool:
    return _gives(w, a["arg1"], ABSENT if _is_open(w, a["arg0"]) else "+")


def _logical_and(w: Workspace, a: Arguments) -> bool:
    return _gives(w, a["out"], "+" if w.atom(a["in1"]) == w.atom(a["in2"]) == "+" else ABSENT)


def _combine_foot_features(w: Workspace, a: Arguments) -> bool:
    values = {a["val1"], a["val2"]} - {NOTHING}
    return len(values) < 2 and w.unify(max(values, default=NOTHING), a["result"])


def _check_subcat(w: Workspace, a: Arguments) -> bool:
    pattern = w.features(a["arg1"])
    return "var" not in pattern or OPTIONAL in pattern or not _is_open(w, pattern["var"])


def _assoc_val(w: Workspace, a: Arguments) -> bool:
    entries = w.items(a["val"])
    found = [entry for entry in entries if w.items(entry)[:1] == [a["feat"]]]
    return bool(entries) and w.unify(a["result"], found[0] if found else NOTHING)


def _cons(w: Workspace, a: Arguments) -> bool:
    rest = w.items(a["in2"]) or ([] if a["in2"] == NOTHING else [a["in2"]])
    return w.unify(a["out"], w.new_list([a["in1"], *rest]))


def _add_to_end_of_list(w: Workspace, a: Arguments) -> bool:
    is_list = a["list"] == NOTHING or w.kind(a["list"]) == ITEMS
    return is_list and w.unify(a["newlist"], w.new_list([*w.items(a["list"]), a["val"]]))


def _fix_gap_for_optional(w: Workspace, a: Arguments) -> bool:
    return not _is_open(w, a["gap"]) or _is_bound(w, a["key"]) or w.unify(a["gap"], NOTHING)


def _core(term: Term) -> Term:
    is_sense = isinstance(term, Items) and len(term.items) == 3 and term.items[0] == SENSE
    return term.items[1] if isinstance(term, Items) and is_sense else term


def _are_one_word(w: Workspace, first: Value, second: Value) -> bool:
    words = [[w.atom(word) for word in w.items(sense)[2:]] for sense in (first, second)]
    return words[0] == words[1]


def _atoms(term: Term) -> frozenset[Any]:
    """The values that a feature of a vector allows; none if it allows nearly all."""
    if isinstance(term, Choice):
        return frozenset() if term.negated else term.atoms
    return frozenset() if isinstance(term, tuple) or term is None else frozenset([term])


class _OntologyPredicates:
    def __init__(self, ontology: Ontology, hierarchies: Hierarchies) -> None:
        self.ontology = ontology
        self.hierarchies = hierarchies

    def compute_sem_features(self, w: Workspace, a: Arguments) -> bool:
        name = _core(w.read(a["lf"]))
        if not isinstance(name, str) or name not in self.ontology.definitions:
            return _gives(w, a["sem"], NOT_EMPTY)
        vector = self.ontology.completed(self.ontology.type(name).vector, implications=False)
        terms = TermReader(self.hierarchies)
        return w.unify(a["sem"], w.write(terms.value(vector.as_form()), terms.constraints))

    def class_glb(self, w: Workspace, a: Arguments) -> bool:
        first, second = (_core(w.read(a[name])) for name in ("in1", "in2"))
        if isinstance(first, str) and (
            not isinstance(second, str) or self.ontology.is_a(first, second)
        ):
            return w.unify(a["out"], a["in1"])
        if isinstance(first, str) and not self.ontology.is_a(second, first):
            w.charge(math.log(_MISMATCH))
        return w.unify(a["out"], a["in2"])

    def class_lub(self, w: Workspace, a: Arguments) -> bool:
        """The common type of conjuncts. The further up it is, the more it costs."""
        first, second = (_core(w.read(a[name])) for name in ("in1", "in2"))
        common, chance = self._common_type(first, second)
        w.charge(math.log(chance))
        for name, own in (("in2", second), ("in1", first)):
            if own == common and (w.kind(a[name]) != ITEMS or _are_one_word(w, a["in1"], a["in2"])):
                return w.unify(a["out"], a[name])
        return _gives(w, a["out"], Choice(frozenset([common])))

    def _common_type(self, first: Term, second: Term) -> tuple[str, float]:
        """With the chance that conjuncts of these types go together."""
        above_first, above_second = self.ontology.lineage(first), self.ontology.lineage(second)
        common = next((name for name in above_second if name in above_first), ROOT)
        if above_second and not above_first:
            common = above_second[0]
        if common in (_ANY_REFERENT, "ont::any-sem") and _ANY_REFERENT not in (first, second):
            return common, _MISMATCH
        if first == second:
            return common, 1
        lineages = (above_first, above_second)
        if any(len(lineage) < 2 for lineage in lineages):
            return common, _OUTSIDE_THE_ONTOLOGY
        distance = sum(lineage.index(common) for lineage in lineages if common in lineage)
        return common, 1 - 0.001 * (1 if distance < 2 else 0.8 * distance)

    def sem_lub(self, w: Workspace, a: Arguments) -> bool:
        """A vector that allows what either of the conjuncts' vectors does."""
        vectors = [w.read(a[name]) for name in ("in1", "in2") if w.kind(a[name]) == SOFT]
        allowed: dict[str, frozenset[Any]] = {}
        for vector in vectors:
            assert isinstance(vector, Record)
            for name, value in [(CATEGORY, vector.category), *vector.features]:
                allowed[name] = allowed.get(name, frozenset()) | _atoms(value)
        values = {name: Choice(atoms) for name, atoms in allowed.items() if atoms}
        category = values.pop(CATEGORY, None)
        either = Record(category, tuple(values.items()), soft=True)
        return not vectors or _gives(w, a["out"], either)


def predicates(ontology: Ontology, hierarchies: Hierarchies) -> dict[str, Predicate]:
    typed = _OntologyPredicates(ontology, hierarchies)
    return {
        "add-constraints-to-lf": _add_constraints_to_lf,
        "add-status": lambda w, a: a["in1"] == NOTHING or w.unify(a["out"], a["in1"]),
        "add-to-conjunct": _add_to_conjunct,
        "add-to-end-of-list": _add_to_end_of_list,
        "append-conjuncts": _append_conjuncts,
        "assoc-val": _assoc_val,
        "both-bound": lambda w, a: _is_bound(w, a["subcat"]) and _is_bound(w, a["subcat2"]),
        "bound": lambda w, a: _is_bound(w, a["arg1"]),
        "change-feature-values": _change_feature_values,
        "check-subcat": _check_subcat,
        "class-greatest-lower-bound": typed.class_glb,
        "class-least-upper-bound": typed.class_lub,
        "combine-foot-features": _combine_foot_features,
        "combine-status": _combine_status,
        "compute-complex": _compute_complex,
        "compute-sem-features": typed.compute_sem_features,
        "compute-val-and-ntype": _compute_val_and_ntype,
        "fix-gap-for-optional": _fix_gap_for_optional,
        "gt": lambda w, a: _less(w, a["arg2"], a["arg1"]),
        "less-than": lambda w, a: _less(w, a["val1"], a["val2"]),
        "logical-and": _logical_and,
        "not-bound": lambda w, a: not _is_bound(w, a["arg1"]),
        "not-unify": lambda w, a: not w.could_unify(a["arg1"], a["arg2"]),
        "one-bound": lambda w, a: _is_bound(w, a["arg1"]) or _is_bound(w, a["arg2"]),
        "recompute-agr": _recompute_agr,
        "recompute-atype": _recompute_atype,
        "recompute-more-less": _recompute_more_less,
        "recompute-spec": _recompute_spec,
        "sem-least-upper-bound": typed.sem_lub,
        "simple-cons": _cons,
        "simple-cons1": _cons,
        "unify": lambda w, a: w.unify(a["pattern"], a["value"]),
        "unify-but-dont-bind": lambda w, a: w.could_unify(a["pattern"], a["value"]),
    }
