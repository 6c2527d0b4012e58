"""The suite of constructions in english_suite.txt, and the examples above the grammar's rules."""

import re
from array import array
from dataclasses import replace
from pathlib import Path

import pytest

import tflex
from tests.grammar.english.known_failures import ACCEPTED, MISREAD, with_known_failures
from tflex.engine.core.options import ParseOptions
from tflex.engine.network.scores import GivenScores
from tflex.engine.parser import Engine
from tflex.engine.training.oracle import for_oracle
from tflex.grammar import cache
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import locate, read_sources

LINES = (Path(__file__).parent / "english_suite.txt").read_text().splitlines()
ITEMS = [line for line in LINES if line and not line.startswith("#")]
GRAMMATICAL = [item for item in ITEMS if item[0] != "*"]
UNGRAMMATICAL = [item[2:] for item in ITEMS if item[0] == "*"]
_EXAMPLES_AND_RULE = re.compile(r"((?:^; .*\n)+)(\((?:.*\n)(?: .*\n)*)", re.MULTILINE)


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english", model="none")


@pytest.fixture(scope="module")
def trained():
    return tflex.Parser("english")


@pytest.fixture(scope="module")
def wide():
    return tflex.Parser("english", model="none", beam=30, n_best=30)


def roles(analysis):
    names = {term.id: term.word or term.type for term in analysis.terms}
    found = set()
    for term in analysis.terms:
        found |= {f"{names[term.id]} is {kind}" for kind in (term.spec, term.type)}
        for role, value, is_term in term.roles:
            found.add(f"{names[term.id]} {role} {names[value] if is_term else value}")
    return found


def heads(analysis):
    words = analysis.words
    return {
        f"{word} {relation} {words[head - 1]}" if head else f"{word} {relation}"
        for word, head, relation in zip(words, analysis.heads, analysis.relations, strict=True)
    }


def repairs(analysis):
    return [value for term in analysis.terms for role, value, _ in term.roles if role == "repair"]


def test_a_third_of_the_suite_is_ungrammatical():
    assert len(set(ITEMS)) == len(ITEMS) >= 300
    assert len(UNGRAMMATICAL) >= len(ITEMS) / 3


@pytest.mark.parametrize("item", GRAMMATICAL)
def test_grammatical(english, item):
    text, expected_roles, expected_heads = item.split(" | ")
    result = english.parse(text)
    assert (result.status, repairs(result.best)) == ("complete", [])
    assert set(expected_roles.split(", ")) - roles(result.best) == set(), result.best.semantics
    assert set(expected_heads.split(", ")) - heads(result.best) == set(), heads(result.best)


@pytest.mark.parametrize("item", UNGRAMMATICAL)
def test_ungrammatical(english, item):
    text, *expected = item.split(" | ")
    result = english.parse(text)
    assert result.status == ("complete" if expected else "fragments"), result.best.tree
    assert not expected or repairs(result.best) == expected, result.best.tree


@pytest.mark.parametrize("item", with_known_failures(GRAMMATICAL, MISREAD))
def test_grammatical_with_the_model(trained, item):
    test_grammatical(trained, item)


@pytest.mark.parametrize("item", with_known_failures(UNGRAMMATICAL, ACCEPTED))
def test_ungrammatical_with_the_model(trained, item):
    result = trained.parse(item.partition(" | ")[0])
    assert result.status == "fragments" or repairs(result.best), result.best.tree


def is_tentative(name):
    """Or of use only to a rule that is."""
    return name.endswith(("~", "-conjunct")) or name.startswith(("abandoned-", "asked-", "owner"))


def examples(tentative):
    for file in sorted(locate("english").glob("*.tfg")):
        for comment, rule in _EXAMPLES_AND_RULE.findall(file.read_text()):
            found = re.findall(r"\s-([a-z-]+~?)>", rule)
            names = {name.rstrip("~") for name in found if is_tentative(name) == tentative}
            for example in (
                re.split(r" / |\n", re.sub("(?m)^; ", "", comment).strip()) if names else ()
            ):
                yield pytest.param(re.sub(r"[()]", "", example), names, id=example)


@pytest.mark.parametrize(("text", "names"), list(examples(False)))
def test_an_example_uses_its_rule(wide, text, names):
    result = wide.parse(text)
    assert result.status == "complete"
    used = {node.rule for a in result.analyses for node in a.constituents(semantics=False)}
    assert names & used, result.best.tree


@pytest.fixture(scope="module")
def with_tentative_rules():
    compiled = cache.load(read_sources("english", model="none"))
    return for_oracle(compiled, ParseOptions(), ["dep"], {})[0]


@pytest.mark.parametrize(("text", "names"), list(examples(True)))
def test_an_example_can_use_its_tentative_rule(with_tentative_rules, text, names):
    # In the network's place, scores that expect everything; and the rule is favoured.
    compiled = with_tentative_rules
    scores = array("d", bytes(compiled.arrays["scores"]))
    for rule, name in compiled.rule_names.items():
        scores[rule] += 12 * (name in names)
    arrays = compiled.arrays | {"scores": scores.tobytes()}
    options = ParseOptions(beam=1, cutoff=0)  # such scores would bring the search to its cap
    engine = Engine(notation_of(replace(compiled, arrays=arrays)), options)
    read = engine.read(text, None)
    size = len(read.forms)
    heads, relations = [array("f", [0] * (size + 1))] * size, [array("f", [0] * 64)] * size
    anything = [(word, head) for word in range(size + 1) for head in range(size + 1)]
    expected = GivenScores(
        list(map(len, read.forms)), [True] * size, [True] * size, heads, relations, anything
    )
    with engine.turn():
        result = engine.analyse(read, scores=expected)
    assert result.status == "complete"
    assert names & {node.rule for node in result.best.constituents(semantics=False)}


def test_without_a_network_no_tentative_rule_applies(english):
    assert english.parse("we can went").status == "fragments"
    assert repairs(tflex.Parser().parse("we can went").best) == ["verb-form"]


def test_every_rule_has_an_example():
    text = "".join(file.read_text() for file in locate("english").glob("*.tfg"))
    shown = set().union(*[example.values[1] for example in [*examples(False), *examples(True)]])
    assert set(re.findall(r"\s-([a-z-]+)~?>", text)) - shown == set()
