"""Token mapping, generic entries and lexical filtering."""

import pytest
from delphin.codecs import simplemrs

import tflex
from tests.support.typed import TOY, WITH_MAPPING, predicates, trees

RULES, TOP = "token-rules.tdl", "toy-with-mapping.tdl"
KEPT = "+CLASS plain, +FROM #from, +TO #to"


@pytest.fixture(scope="module")
def parser():
    return tflex.Parser(TOY / WITH_MAPPING, beam=0, n_best=100)


def rule(pattern, form, position="O1@I1", context="", name="added"):
    """One more, to go after the toy's own."""
    return (
        f"{name} := mapping-rule &"
        f" [ +INPUT < [ +FORM {pattern}, {KEPT} ] >, +CONTEXT < {context} >,"
        f' +OUTPUT < [ +FORM "{form}", {KEPT} ] >, +POSITION "{position}" ].\n'
    )


def test_tokens_are_joined(parser):
    best = parser.parse("the tele- scope").best
    assert (best.words, predicates(best)[-1]) == (["the", "telescope"], ("_telescope_n", 4, 15))


def test_a_token_is_split(parser):
    best = parser.parse("cats+dogs+mice bark").best
    assert best.words == ["cats", "and", "dogs", "and", "mice", "bark"]
    assert {("_cat_n", 0, 14), ("_mouse_n", 0, 14), ("_bark_v", 15, 19)} < set(predicates(best))


@pytest.mark.parametrize("name", ["Zed", 'Z"e\\d', "Ünal", "Z${I1:FORM:1}"])
def test_a_generic_entry_takes_its_constant_from_the_token(parser, name):
    (analysis,) = parser.parse(f"{name} barks").analyses
    assert "unknown_name" in analysis.tree
    assert [ep.carg for ep in simplemrs.decode(analysis.semantics).rels if ep.carg] == [name]


def test_a_generic_entry_takes_only_its_own_kind_of_token(parser):
    assert parser.parse("zed barks").unknown_words == ["zed"]


def test_lexical_filtering_takes_out_the_generic_entry_beside_a_listed_one(parser, toy):
    unfiltered = toy({TOP: ('"I1@C1"', '"I1<C1"')}, WITH_MAPPING)
    listed, generic = (f"(fragment ({entry} Kim))" for entry in ("kim", "unknown_name"))
    assert trees(parser.parse("Kim")) == [listed]
    assert trees(unfiltered.parse("Kim")) == [listed, generic]
    assert parser.parse("Zed sees Kim").n_parses == 1


@pytest.mark.parametrize(
    ("position", "counts"),
    [("C1<I1", [1, 0, 0]), ("C1<<I1", [1, 1, 0]), ("I1>C1", [1, 0, 0]), ("I1<<C1", [0, 0, 1])],
)
def test_a_context_must_be_in_its_position(toy, position, counts):
    added = rule('"hounds"', "dogs", f"O1@I1, {position}", '[ +FORM "the" ]')
    parser = toy({RULES: added}, WITH_MAPPING)
    texts = ("the hounds", "the cats and hounds", "hounds and the cats")
    assert [parser.parse(text).n_parses for text in texts] == counts


def test_a_rule_that_keeps_its_input_makes_a_lattice(toy):
    added = (
        f'either := mapping-rule & [ +INPUT < >, +CONTEXT < [ +FORM "cats", {KEPT} ] >,'
        f' +OUTPUT < [ +FORM "dogs", {KEPT} ] >, +POSITION "O1@C1" ].'
    )
    analyses = toy({RULES: added}, WITH_MAPPING).parse("cats bark").analyses
    assert sorted(predicates(one)[1] for one in analyses) == [("_cat_n", 0, 4), ("_dog_n", 0, 4)]


@pytest.mark.parametrize("form", ["${I1:+FORM:1}x", "${I1:+FORM:1}${I1:+FORM:1}"])
def test_a_looping_rule_is_named_and_costs_one_utterance(toy, form):
    parser = toy({RULES: rule("^(dog.*)$", form, name="loop")}, WITH_MAPPING)
    result = parser.parse("dogs bark")
    assert (result.status, result.limit_hit) == ("error", "chart")
    assert result.error == "the mapping rule loop never ends"
    assert parser.parse("cats bark").status == "complete"


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        (rule("^(a$", "b"), "has a bad regular expression"),
        (rule("^(a)$", "${I1:+FORM:2}"), "has no group for ${I1:+FORM:2}"),
        (rule('"a"', "${I1:+FORM:1}"), "has no regular expression for ${I1:+FORM:1}"),
        (rule('"a"', "b", "O1@I2"), "has a position that makes no sense"),
    ],
)
def test_a_bad_rule_is_named(toy, added, cause):
    line = (TOY / RULES).read_text().count("\n") + 1
    with pytest.raises(tflex.GrammarError) as caught:
        toy({RULES: added}, WITH_MAPPING)
    assert f"{RULES}:{line}: added {cause}" in str(caught.value)
