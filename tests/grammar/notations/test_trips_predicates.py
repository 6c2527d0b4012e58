"""Each predicate that TRIPS rules can call, in a rule of our own small grammar."""

import math
from typing import NamedTuple

import pytest

import tflex
from tests.support.trips_checkout import FILES, write_folder
from tflex.grammar.notations.trips.predicates import predicates


class Case(NamedTuple):
    predicate: str
    arguments: str
    #: The roles that the rule's meaning gets from `?out`; None if the rule must fail.
    roles: str | None
    #: The factor that the call puts on the score.
    cost: float = 1
    #: Further calls, which take apart what a logical form cannot show.
    then: str = ""
    #: Whether `?out` is a conjunction of roles, and not the value of the one role `out`.
    is_conjunction: bool = False


FAILS, HOLDS = None, ""
TWENTY_ROLES = " ".join(f"(r{n} x)" for n in range(20))
HUMAN, ANIMAL, MADE = (f"($ f::thing (f::origin f::{o}))" for o in ("human", "animal", "made"))
ORIGIN = "(unify (pattern ($ f::thing (f::origin ?out))) (value ?sem))"
NOUN_PHRASE = "(% np (case sub) (agr 3s))"


def conjoins(predicate, arguments, roles):
    return Case(predicate, arguments, roles, is_conjunction=True)


CASES = [
    Case(
        "add-constraints-to-lf",
        "(lf (% description (constraint (& (size 2))))) (new ((hue red))) (result ?lf)",
        ":size 2 :hue red",
        then="(unify (pattern (% *pro* (status description) (constraint ?out))) (value ?lf))",
        is_conjunction=True,
    ),
    Case("add-constraints-to-lf", "(lf plain) (new ((hue red))) (result ?out)", FAILS),
    Case("add-status", "(in1 definite) (out ?out)", ":out definite"),
    Case("add-status", "(in1 -) (out wh)", HOLDS),
    Case("add-status", "(in1 definite) (out wh)", FAILS),
    conjoins("add-to-conjunct", "(val (a 1)) (old (& (b 2))) (new ?out)", ":a 1 :b 2"),
    conjoins("add-to-conjunct", "(val (a -)) (old (& (b 2))) (new ?out)", ":b 2"),
    Case("add-to-conjunct", f"(val (a 1)) (old (& {TWENTY_ROLES})) (new ?out)", FAILS),
    Case("add-to-end-of-list", "(list (a b)) (val c) (newlist ?out)", ":out a b c"),
    Case("add-to-end-of-list", "(list -) (val c) (newlist ?out)", ":out c"),
    Case("add-to-end-of-list", "(list a) (val c) (newlist ?out)", FAILS),
    conjoins("append-conjuncts", "(conj1 (& (a 1))) (conj2 (& (b 2))) (new ?out)", ":a 1 :b 2"),
    conjoins("append-conjuncts", "(conj1 -) (conj2 (& (b 2))) (new ?out)", ":b 2"),
    conjoins("append-conjuncts", "(conj1 (& (a 1))) (conj2 ?open) (new ?out)", ":a 1"),
    Case("append-conjuncts", "(conj1 a) (conj2 (& (b 2))) (new ?out)", FAILS),
    Case("assoc-val", "(feat b) (val ((a 1) (b 2))) (result ?out)", ":out b 2"),
    Case("assoc-val", "(feat c) (val ((a 1) (b 2))) (result -)", HOLDS),
    Case("assoc-val", "(feat a) (val a) (result ?out)", FAILS),
    Case("both-bound", "(subcat a) (subcat2 b)", HOLDS),
    Case("both-bound", "(subcat a) (subcat2 ?open)", FAILS),
    Case("both-bound", "(subcat -) (subcat2 b)", FAILS),
    Case("bound", "(arg1 a)", HOLDS),
    Case("bound", "(arg1 ?open)", FAILS),
    Case("bound", "(arg1 ?!open)", FAILS),
    Case("bound", "(arg1 -)", FAILS),
    Case(
        "change-feature-values",
        f"(old {NOUN_PHRASE}) (newvalues ((case obj))) (new ?np)",
        ":out obj",
        then="(unify (pattern (% np (case ?out) (agr 3s))) (value ?np))",
    ),
    Case("change-feature-values", "(old a) (newvalues ((case obj))) (new -)", HOLDS),
    Case(
        "change-feature-values",
        f"(old {NOUN_PHRASE}) (newvalues ((case obj))) (new {NOUN_PHRASE})",
        FAILS,
    ),
    Case("check-subcat", "(arg1 -)", HOLDS),
    Case("check-subcat", "(arg1 (% pp (var filled)))", HOLDS),
    Case("check-subcat", "(arg1 (% pp (optional +)))", HOLDS),
    Case("check-subcat", "(arg1 (% pp))", FAILS),
    Case(
        "class-greatest-lower-bound", "(in1 ont::beast) (in2 ont::object) (out ?out)", ":out beast"
    ),
    Case(
        "class-greatest-lower-bound", "(in1 ont::object) (in2 ont::beast) (out ?out)", ":out beast"
    ),
    Case(
        "class-greatest-lower-bound", "(in1 ont::cart) (in2 ont::act) (out ?out)", ":out act", 0.9
    ),
    Case("class-greatest-lower-bound", "(in1 ont::beast) (in2 ont::object) (out ont::act)", FAILS),
    Case("class-least-upper-bound", "(in1 ont::cart) (in2 ont::cart) (out ?out)", ":out cart"),
    Case(
        "class-least-upper-bound",
        "(in1 ont::person) (in2 ont::beast) (out ?out)",
        ":out creature",
        cost=1 - 0.0008 * 2,  # each is one step below it
    ),
    Case("class-least-upper-bound", "(in1 ont::person) (in2 ont::beast) (out ont::cart)", FAILS),
    Case("combine-foot-features", "(feat wh) (val1 q) (val2 -) (result ?out)", ":out q"),
    Case("combine-foot-features", "(feat wh) (val1 -) (val2 r) (result ?out)", ":out r"),
    Case("combine-foot-features", "(feat wh) (val1 q) (val2 q) (result ?out)", ":out q"),
    Case("combine-foot-features", "(feat wh) (val1 q) (val2 r) (result ?out)", FAILS),
    Case(
        "combine-status",
        "(in1 ont::definite) (in2 ont::definite-plural) (out ?out)",
        ":out definite-plural",
    ),
    Case(
        "combine-status", "(in1 ont::definite) (in2 ont::wh) (out ?out)", ":out indefinite-plural"
    ),
    Case("combine-status", "(in1 ont::wh) (in2 ont::wh) (out ont::wh)", FAILS),
    Case("compute-complex", "(arg0 filled) (arg1 ?out)", ":out +"),
    Case("compute-complex", "(arg0 ?open) (arg1 -)", HOLDS),
    Case("compute-complex", "(arg0 ?open) (arg1 +)", FAILS),
    Case("compute-sem-features", "(lf ont::person) (sem ?sem)", ":out human", then=ORIGIN),
    Case("compute-sem-features", "(lf (:* ont::cart dray)) (sem ?sem)", ":out made", then=ORIGIN),
    Case("compute-sem-features", f"(lf ont::person) (sem {MADE})", HOLDS, 0.9),
    Case("compute-sem-features", "(lf ont::person) (sem -)", FAILS),
    Case(
        "compute-val-and-ntype", "(expr (+ (times* 3 100) 7)) (newval ?out) (ntype ?t)", ":out 307"
    ),
    Case("compute-val-and-ntype", "(expr (fraction 3 4)) (newval ?out) (ntype ?t)", ":out 0.75"),
    Case("compute-val-and-ntype", "(expr (decimal-point 2 5 2)) (newval ?out)", ":out 2.05"),
    Case("compute-val-and-ntype", "(expr (+ 300 7)) (newval ?n) (ntype ?out)", ":out threedigit"),
    Case("compute-val-and-ntype", "(expr (+ 300 7)) (newval 306) (ntype ?t)", FAILS),
    Case(
        "fix-gap-for-optional",
        "(gap ?out) (key filled)",
        ":out np",
        then="(unify (pattern ?out) (value np))",
    ),
    Case(
        "fix-gap-for-optional",
        "(gap ?out) (key ?open)",
        FAILS,
        then="(unify (pattern ?out) (value np))",
    ),
    Case("fix-gap-for-optional", "(gap np) (key ?open)", HOLDS),
    Case("fix-gap-for-optional", "(gap ?!needed) (key ?open)", FAILS),
    Case("gt", "(arg1 3) (arg2 2)", HOLDS),
    Case("gt", "(arg1 2) (arg2 2)", FAILS),
    Case("gt", "(arg1 many) (arg2 2)", FAILS),
    Case("less-than", "(val1 2) (val2 2.5)", HOLDS),
    Case("less-than", "(val1 3) (val2 2)", FAILS),
    Case("logical-and", "(in1 +) (in2 +) (out ?out)", ":out +"),
    Case("logical-and", "(in1 +) (in2 -) (out -)", HOLDS),
    Case("logical-and", "(in1 -) (in2 +) (out +)", FAILS),
    Case("not-bound", "(arg1 ?open)", HOLDS),
    Case("not-bound", "(arg1 -)", HOLDS),
    Case("not-bound", "(arg1 a)", FAILS),
    Case("not-unify", "(arg1 a) (arg2 b)", HOLDS),
    Case("not-unify", "(arg1 (? x a b)) (arg2 b)", FAILS),
    Case("one-bound", "(arg1 a) (arg2 ?open)", HOLDS),
    Case("one-bound", "(arg1 -) (arg2 b)", HOLDS),
    Case("one-bound", "(arg1 -) (arg2 ?open)", FAILS),
    Case("recompute-agr", "(in1 3s) (in2 3s) (out ?out)", ":out 3p|3s"),
    Case("recompute-agr", "(in1 3s) (in2 1s) (out ?out)", ":out 3p"),
    Case("recompute-agr", "(in1 3s) (in2 3p) (out 3s)", FAILS),
    Case("recompute-atype", "(atype central) (subcat (% pp)) (result ?out)", ":out central"),
    Case(
        "recompute-atype",
        "(atype central) (subcat -) (subcat2 (% pp (var filled))) (result ?out)",
        ":out postpositive|predicative-only",
    ),
    Case("recompute-atype", "(atype central) (subcat (% pp (var filled))) (result central)", FAILS),
    Case(
        "recompute-more-less", "(adv-op ont::max-val) (adj-op more) (result ?out)", ":out max-val"
    ),
    Case(
        "recompute-more-less", "(adv-op ont::less-val) (adj-op less) (result ?out)", ":out more-val"
    ),
    Case("recompute-more-less", "(adv-op ont::cart) (adj-op more) (result ?out)", FAILS),
    Case("recompute-spec", "(spec ont::definite) (agr 3s) (result ?out)", ":out definite"),
    Case("recompute-spec", "(spec ont::definite) (agr 3p) (result ?out)", ":out definite-plural"),
    Case("recompute-spec", "(spec ont::which) (agr 3p) (result ?out)", ":out wh-plural"),
    Case("recompute-spec", "(spec each) (agr 3p) (result ?out)", ":out each"),
    Case("recompute-spec", "(spec ont::definite) (agr 3p) (result ont::definite)", FAILS),
    Case(
        "sem-least-upper-bound",
        f"(in1 {HUMAN}) (in2 {ANIMAL}) (out ?sem)",
        ":out animal|human",
        then=ORIGIN,
    ),
    Case("sem-least-upper-bound", f"(in1 {HUMAN}) (in2 {ANIMAL}) (out {MADE})", HOLDS, 0.9),
    Case("sem-least-upper-bound", f"(in1 {HUMAN}) (in2 {ANIMAL}) (out -)", FAILS),
    Case("simple-cons", "(in1 a) (in2 (b c)) (out ?out)", ":out a b c"),
    Case("simple-cons", "(in1 a) (in2 (b c)) (out (b c))", FAILS),
    Case("simple-cons1", "(in1 a) (in2 -) (out ?out)", ":out a"),
    Case("simple-cons1", "(in1 a) (in2 -) (out (b))", FAILS),
    Case("unify", "(pattern (? out a b)) (value b)", ":out b"),
    Case("unify", "(pattern (? out a b)) (value c)", FAILS),
    Case("unify-but-dont-bind", "(pattern (? out a b)) (value b)", ":out a|b"),
    Case("unify-but-dont-bind", "(pattern (? out a b)) (value c)", FAILS),
]


def rule(number, case):
    """An utterance of "the" and the case's number, with what the call gave in its meaning."""
    roles = "?out" if case.is_conjunction else "(& (out ?out))"
    return f"""
        ((utt (lf (% speechact (var *) (class ont::tell) (constraint {roles})))) -case{number}>
          (art) (number (val {number})) ({case.predicate} {case.arguments}) {case.then})"""


@pytest.fixture(scope="module", params=["left-corner", "best-first"])
def parser(tmp_path_factory, request):
    rules = "".join(rule(number, case) for number, case in enumerate(CASES))
    grammar = f"\n(augment-grammar '((headfeatures) {rules}))"
    checkout = write_folder(tmp_path_factory.mktemp("trips"), FILES, adverbial=grammar)
    parser = tflex.Parser(checkout, algorithm=request.param)
    assert parser.problems == []
    return parser


@pytest.mark.parametrize("number", range(len(CASES)), ids=[case.predicate for case in CASES])
def test_a_predicate(parser, number):
    case, result = CASES[number], parser.parse(f"the {number}")
    if case.roles is FAILS:
        assert result.status == "fragments"
        return
    assert result.status == "complete"
    assert result.best.semantics == f"(speechact v1 tell {case.roles}".strip() + ")"
    assert math.exp(result.best.score) == pytest.approx(0.99 * case.cost)  # 0.99 is for "the"


def test_every_predicate_is_shown_to_hold_and_to_fail():
    built_in = set(predicates(ontology=None, hierarchies=None))
    assert {case.predicate for case in CASES if case.roles is not FAILS} == built_in
    assert {case.predicate for case in CASES if case.roles is FAILS} == built_in


def test_a_call_is_made_once_and_its_effect_is_remembered(tmp_path, monkeypatch):
    """The rules differ, so the automaton cannot answer for the second."""
    case = next(case for case in CASES if case.predicate == "class-least-upper-bound")
    case = case._replace(arguments="(in1 ont::person) (in2 ont::beast) (out ?out)")
    grammar = f"\n(augment-grammar '((headfeatures) {rule(1, case)} {rule(2, case)}))"
    calls = []

    def counting(ontology, hierarchies):
        found = predicates(ontology, hierarchies)
        real = found[case.predicate]
        return found | {case.predicate: lambda w, a: calls.append(a) or real(w, a)}

    monkeypatch.setattr("tflex.grammar.notations.trips.language.predicates", counting)
    parser = tflex.Parser(write_folder(tmp_path, FILES, adverbial=grammar))
    first, n_calls = parser.parse("the 1").best, len(calls)
    second = parser.parse("the 2").best
    assert len(calls) == n_calls > 0
    assert (second.semantics, second.score) == (first.semantics, first.score)
    assert ":out creature" in second.semantics and math.exp(second.score) < 0.99
