"""The bundled grammar. The judgements here are model-written."""

import csv
from pathlib import Path

import pytest

import tflex

EXAMPLES = Path(__file__).parents[1] / "examples" / "dialogues.csv"
PAPER = "we have a heart attack victim at marketplace mall"


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


def roles(analysis):
    names = {term.id: term.word or term.type for term in analysis.terms}
    return {
        (names[term.id], role, names[value] if is_term else value)
        for term in analysis.terms
        for role, value, is_term in term.roles
    }


def senses(analysis, word):
    return [term.type for term in analysis.terms if term.word == word]


def test_the_papers_sentence_has_its_four_readings():
    result = tflex.Parser("english", beam=0, n_best=10).parse(PAPER)
    assert len({analysis.tree for analysis in result.analyses}) == result.n_parses == 4


@pytest.mark.parametrize(("beam", "kept"), [(0, 14), (1, 1), (3, 3), (10, 10)])
def test_a_compounds_bracketings_are_pruned_to_the_beam(beam, kept):
    parser = tflex.Parser("english", beam=beam, n_best=100)
    assert parser.parse("a heart attack victim").n_parses == min(kept, 2)
    assert parser.parse("the city hospital heart attack victim").n_parses == kept
    trees = [analysis.tree for analysis in parser.parse(PAPER).analyses]
    assert len({"(n1 (n1 (n heart)) (n1 (n attack)))" in tree for tree in trees}) == min(kept, 2)


def test_both_senses_of_at_live_until_the_complement_decides():
    narrowest = tflex.Parser("english", beam=1)
    # Alone, the sense of time wins, so a beam of one over both senses would lose the place.
    assert senses(narrowest.parse("at noon").best, "at") == ["time-loc"]
    assert narrowest.parse("at noon").best.score > narrowest.parse("at the mall").best.score
    place = narrowest.parse(PAPER)
    assert (place.status, senses(place.best, "at")) == ("complete", ["spatial-loc"])
    time = narrowest.parse("we have a heart attack victim at noon")
    assert (time.status, senses(time.best, "at")) == ("complete", ["time-loc"])
    assert place.best.score == tflex.Parser("english", beam=0).parse(PAPER).best.score


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The driver called us.", [("call", "agent", "driver"), ("call", "theme", "we")]),
        (
            "Give the nurse your card",
            [("give", "recipient", "nurse"), ("request", "content", "give")],
        ),
        ("What did she buy?", [("buy", "theme", "what"), ("ask-wh", "content", "buy")]),
        ("What do you want to eat?", [("eat", "agent", "you"), ("eat", "theme", "what")]),
        ("Who did you talk to?", [("talk", "theme", "who")]),
        ("Where did you put the knife?", [("put", "goal", "where")]),
        ("I asked him to wait", [("wait", "theme", "he")]),
        ("The car was hit by a tree", [("hit", "theme", "car"), ("hit", "agent", "tree")]),
        ("the soup that we made", [("make", "theme", "soup"), ("soup", "mod", "make")]),
        ("She can't drive", [("drive", "negation", "+"), ("drive", "modality", "can")]),
        ("pick the patient up", [("pick", "theme", "patient")]),
        ("Is the road open?", [("ask-if", "content", "be"), ("be", "attribute", "open")]),
        ("my neighbor's dog", [("dog", "possessor", "neighbor")]),
        ("yes it does", [("ellipsis", "theme", "it")]),
    ],
)
def test_roles(english, text, expected):
    result = english.parse(text)
    assert result.status == "complete"
    assert set(expected) <= roles(result.best)


@pytest.mark.parametrize(
    "text",
    [
        "the trucks arrives",
        "these truck arrived",
        "him called",
        "we need",
        "she arrived the station",
        "there are a truck",
        "he can drives",
        "what did she buy the soup",
        "we drank the truck",
        "the soup called",
    ],
)
def test_what_is_not_english_is_fragments(english, text):
    assert english.parse(text).status == "fragments"


def test_selectional_restrictions_choose_the_sense(english):
    assert senses(english.parse("we have a truck").best, "have") == ["possess"]
    assert senses(english.parse("we have a fever").best, "have") == ["undergo"]


def test_a_prepositional_phrase_attaches_both_ways():
    result = tflex.Parser("english", n_best=3).parse("we saw the man near the bridge")
    heads = [{head for head, _, value in roles(a) if value == "near"} for a in result.analyses]
    assert heads == [{"see"}, {"man"}]


def test_heads(english):
    assert english.parse("the big truck hit a tree").best.heads == [3, 3, 4, 0, 6, 4]
    assert english.parse("the truck zzz a tree").best.heads == [2, 0, 2, 5, 2]


def test_fragments_keep_their_meanings(english):
    result = english.parse("the truck zzz near the bridge")
    assert (result.status, result.unknown_words) == ("fragments", ["zzz"])
    assert ("near", "ground", "bridge") in roles(result.best)
    assert len({term.id for term in result.best.terms}) == len(result.best.terms)


def test_most_of_the_example_corpus_is_complete(english):
    with EXAMPLES.open() as file:
        results = [english.parse(row["text"]) for row in csv.DictReader(file)]
    assert [result.error for result in results] == [None] * 200
    assert sum(result.status == "complete" for result in results) >= 170
