"""What people type, and word senses: the cases in `../shared/cases/english.tsv`, and our own."""

import json

import pytest

import tflex
from tests.grammar.english.known_failures import CASES, known_failure


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


def facts(analysis):
    words = [word.lower() for word in analysis.words]
    rows = zip(words, analysis.heads, analysis.relations, analysis.supersenses, strict=True)
    found = set() if ":repair" in analysis.semantics else {"unrepaired"}
    for word, head, relation, supersense in rows:
        found |= {f"{relation.partition(':')[0]}({words[head - 1]},{word})", f"{word}={supersense}"}
    return found


@pytest.fixture(scope="module")
def failed_cases(english, shared):
    lines = (shared.parent / "cases" / "english.tsv").read_text().splitlines()
    cases, failed = [line.split("\t") for line in lines if not line.startswith("#")], set()
    assert len(cases) >= 40
    for text, wanted in cases:
        result = english.parse(json.loads(f'"{text}"'))
        found = facts(result.best) if result.status == "complete" else set()
        if not all(found & set(fact.split("|")) for fact in wanted.split()):
            failed.add(text)
    return failed


def test_the_cases_pass(failed_cases):
    assert failed_cases - set(CASES) == set()


@known_failure
@pytest.mark.parametrize("text", CASES)
def test_a_hard_case_passes(failed_cases, text):
    assert text not in failed_cases


def test_a_word_has_its_sense_and_its_class_follows(english):
    animal, ran = (
        english.parse("The cat caught a mouse.").best,
        english.parse("She ran five miles.").best,
    )
    assert (animal.senses[4], animal.supersenses[4]) == ("mouse%1:05:00::", "noun.animal")
    assert animal.senses[0] is animal.supersenses[0] is None
    assert (ran.supersenses[1], ran.terms[1].type) == ("verb.motion", "motion")
    assert "motion/run" in ran.semantics


def test_a_preposition_has_its_sense(english):
    time, place = english.parse("he left at six").best, english.parse("he sat at the table").best
    assert (time.supersenses[2], place.supersenses[2]) == ("prep.time", "prep.locus")
    assert "time-loc/at" in time.semantics
    assert "spatial-loc/at" in place.semantics


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("The men who work here has a truck.", "agreement"),
        ("I saw a trucks there.", "agreement"),
        ("He hurt myself.", "reflexive"),
        ("Did you bought the truck?", "verb-form"),
        pytest.param("We arrived the station.", "frame", marks=known_failure),
        pytest.param("This is the book that I read it.", "filled-gap", marks=known_failure),
        ("He going home.", "missing-auxiliary"),
        ("This a truck.", "missing-copula"),
        ("I want play tennis.", "missing-to"),
    ],
)
def test_a_fault_is_named(english, text, fault):
    result = english.parse(text)
    assert result.status == "complete"
    assert f":repair {fault}" in result.best.semantics


@pytest.mark.parametrize("text", ["we stayed a few days", "Just a few people came."])
def test_a_phrase_holds_whose_first_word_has_its_head_outside(english, text):
    semantics = english.parse(text).best.semantics
    assert ("a_few" in semantics, ":repair" in semantics) == (True, False)


def test_a_question_word_in_place_makes_a_question(english):
    assert english.parse("you bought which car").best.terms[0].type == "ask-wh"
