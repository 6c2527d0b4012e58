"""From tokens to signs: spelling, lexical rules, multiword entries, dependencies and idioms."""

import pytest

import tflex
from tests.support.typed import TOY, trees

CONFIG, RULES = "ace/config.tdl", "lexical-rules.tdl"


@pytest.fixture(scope="module")
def parser():
    return tflex.Parser(TOY, beam=0, n_best=100)


def verbs(parser, form):
    """The derivations of the form as the verb of a clause."""
    found = trees(parser.parse(f"Kim {form}"))
    return [tree.removeprefix("(specifier_head (kim Kim) ")[:-1] for tree in found]


@pytest.mark.parametrize(
    ("form", "entry"),
    [
        *[("dogs", "dog"), ("ponies", "pony"), ("boxes", "box"), ("mice", "mouse")],
        *[("DOGS", "dog"), ("Mice", "mouse"), ("CAFÉS", "café"), ("guinea pigs", "guinea_pig")],
    ],
)
def test_plurals(parser, form, entry):
    assert trees(parser.parse(form)) == [f"(fragment (bare_plural (plural_noun ({entry} {form}))))"]


@pytest.mark.parametrize(
    ("form", "derivation"),
    [
        ("barked", "(past_verb (bark barked))"),
        ("stopped", "(past_verb (stop stopped))"),
        ("slept", "(past_verb (sleep slept))"),
        ("chased", "(past_verb (drop_object (chase chased)))"),
        ("rebarks", "(singular_verb (again (bark rebarks)))"),
        ("rerebarked", "(past_verb (again (again (bark rerebarked))))"),
    ],
)
def test_verbs(parser, form, derivation):
    assert verbs(parser, form) == [derivation]


@pytest.mark.parametrize("form", ["mouses", "sleeped", "stopted", "ponyies", "redog", "dogss"])
def test_a_form_that_the_rules_do_not_give_is_unknown(parser, form):
    assert parser.parse(f"Kim {form}").unknown_words == [form]


def test_lexical_rules_apply_in_every_order_that_unifies(toy):
    parser = toy({RULES: ("ARGS < transitive >", "ARGS < [ SYNSEM.COMPS < np > ] >")})
    assert verbs(parser, "repaints") == [
        "(singular_verb (again (drop_object (paint repaints))))",
        "(singular_verb (drop_object (again (paint repaints))))",
    ]


def test_a_stem_has_several_irregular_forms_and_a_rule_name_its_suffix(toy):
    parser = toy(
        {
            "irregular.tab": "mouses PLURAL mouse\nmeeces PLURAL mouse ; in cartoons",
            CONFIG: "irregular-form-rule-suffix := _noun.",
        }
    )
    assert [parser.parse(form).n_parses for form in ("mouses", "meeces", "mice")] == [1, 1, 0]


def test_a_wild_card_need_not_repeat_its_letter(toy):
    rule = "%(wild-card (?v aeiou))\nodd := %suffix (* ?v?v) verb-inflection."
    assert verbs(toy({RULES: rule}), "barkai") == ["(odd (bark barkai))"]


def test_ortho_max_rules_limits_the_affixes(toy):
    parser = toy({CONFIG: "ortho-max-rules := 3."})
    assert [len(verbs(parser, form)) for form in ("rebarks", "rerebarks")] == [1, 0]


def test_a_multiword_entry_inflects_only_at_its_end(parser):
    result = parser.parse("the guinea pigs slept")
    assert result.best.lemmas == ["the", "guinea", "pig", "sleep"]
    assert parser.parse("guineas pig").unknown_words == ["guineas", "pig"]


@pytest.mark.parametrize(
    ("text", "count"),
    [("a dog barks", 1), ("a dogs bark", 0), ("dogs barks", 0), ("Kim and Sandy bark", 1)],
)
def test_agreement(parser, text, count):
    assert parser.parse(text).n_parses == count


def test_a_chart_dependency_takes_out_a_word_whose_partner_is_absent(toy):
    needy = {"lexicon.tdl": ('[ ORTH < "bark" >,', '[ ORTH < "bark" >, SYNSEM.NEEDS < prep >,')}
    unchecked = needy | {CONFIG: ('"SYNSEM NEEDS FIRST" "SYNSEM HEAD"', "")}
    early = needy | {CONFIG: "process-chart-dependencies-before-lexical-parsing := yes."}
    for edits, counts in (needy, [0, 1, 0]), (early, [0, 1, 0]), (unchecked, [1, 1, 1]):
        parser, texts = toy(edits), ("Kim barks", "dogs with Kim bark", "Kim barks")
        assert [parser.parse(text).n_parses for text in texts] == counts


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Kim spills the beans", 1),
        ("Kim spills the box", 0),
        ("Kim sees the beans", 0),
        ("the beans spill the box", 0),
        ("the beans spill the beans", 0),
        ("Kim spills the beans in the park", 2),
    ],
)
def test_the_words_of_an_idiom_need_each_other(parser, text, count):
    assert parser.parse(text).n_parses == count


def test_an_open_predicate_fits_an_idiom(toy):
    parser = toy({"lexicon.tdl": 'thing := noun-stem & [ ORTH < "thing" > ].'})
    assert parser.parse("Kim spills the things").n_parses == 1


def test_without_a_non_idiom_root_there_is_no_check(toy):
    assert toy({CONFIG: ("non-idiom-root := literal.", "")}).parse("Kim spills boxes").n_parses == 1


def test_any_of_several_non_idiom_roots_passes_a_reading(toy):
    parser = toy({CONFIG: (":= literal.", ":= literal root.")})
    assert parser.parse("Kim spills boxes").n_parses == 1


def test_a_looping_lexical_rule_is_named_and_costs_one_utterance(toy):
    parser = toy({RULES: "loop := lexical-rule & [ INFLECTED -, SYNSEM.HEAD verb ]."})
    for _ in range(2):
        result = parser.parse("Kim sleeps")
        assert (result.status, result.limit_hit) == ("error", "chart")
        assert result.error == "lexical rules never end, among them loop"
        assert parser.parse("the dogs").status == "complete"
