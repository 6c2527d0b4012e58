"""The bundled grammar. The judgements here are model-written."""

import csv
from pathlib import Path

import pytest

import tflex

EXAMPLES = Path(__file__).parents[3] / "examples" / "dialogues.csv"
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


def test_the_papers_four_readings_come_first():
    result = tflex.Parser("english", model="none", beam=0, n_best=4).parse(PAPER)
    # "heart" depends on "attack" or "victim", and "mall" on "have" or "victim".
    readings = {(analysis.heads[3], analysis.heads[8]) for analysis in result.analyses}
    assert readings == {(5, 2), (5, 6), (6, 2), (6, 6)}


@pytest.mark.parametrize("beam", [1, 3, 10])
def test_a_beam_keeps_the_best_bracketings_of_a_compound(beam):
    text = "the city hospital heart attack victim"
    everything = tflex.Parser("english", beam=0, n_best=beam).parse(text)
    pruned = tflex.Parser("english", beam=beam, n_best=beam).parse(text)
    assert beam <= pruned.n_parses < everything.n_parses
    scores = [analysis.score for analysis in everything.analyses]
    assert [analysis.score for analysis in pruned.analyses] == pytest.approx(scores)


def test_both_senses_of_at_live_until_the_complement_decides():
    narrowest = tflex.Parser("english", beam=1)
    assert senses(narrowest.parse(PAPER).best, "at") == ["spatial-loc"]
    time = narrowest.parse("we have a heart attack victim at noon")
    assert (time.status, senses(time.best, "at")) == ("complete", ["time-loc"])


def test_selectional_restrictions_choose_the_sense(english):
    assert senses(english.parse("we have a truck").best, "have") == ["possess"]
    assert senses(english.parse("we have a fever").best, "have") == ["undergo"]


def test_a_prepositional_phrase_attaches_both_ways():
    result = tflex.Parser("english", model="none", n_best=2).parse("we saw the man near the bridge")
    heads = [{head for head, _, value in roles(a) if value == "near"} for a in result.analyses]
    assert heads == [{"man"}, {"see"}]


def test_heads(english):
    assert english.parse("the big truck hit a tree").best.heads == [3, 3, 4, 0, 6, 4]


def test_fragments_have_heads_and_relations(english):
    best = english.parse("the truck 卡车 near the bridge").best
    assert best.heads == [2, 6, 6, 6, 6, 0]
    assert best.relations == ["det", "dep", "dep", "case", "det", "root"]


def test_fragments_keep_their_meanings(english):
    result = english.parse("the truck 卡车 near the bridge")
    assert (result.status, result.unknown_words) == ("fragments", ["卡车"])
    assert ("near", "ground", "bridge") in roles(result.best)
    assert len({term.id for term in result.best.terms}) == len(result.best.terms)


def test_the_example_corpus_is_complete(english):
    with EXAMPLES.open() as file:
        results = [english.parse(row["text"]) for row in csv.DictReader(file)]
    assert [result.error for result in results] == [None] * 200
    assert sum(result.status == "complete" for result in results) >= 200


def test_a_repair_costs_score(english):
    right, wrong = english.parse("the truck arrives"), english.parse("the truck arrive")
    assert ("arrive", "repair", "agreement") in roles(wrong.best)
    assert wrong.best.score < right.best.score - 3


def test_a_full_lexicon_is_begun_again_and_no_result_changes(english, monkeypatch):
    monkeypatch.setattr("tflex.grammar.english.lexicon._MOST_COMPILED_WORDS", 5)
    small, texts = tflex.Parser(), [PAPER, "they blorfed 17 zibs in Qwerty", PAPER]
    results, lexicons = [], []
    for text in texts:
        results.append(small.parse_n_best([(text, 0)]).best)
        lexicons.append(small._engine.lexicon)
    assert len(set(lexicons)) == 3
    monkeypatch.undo()
    for text, best in zip(texts, results, strict=True):
        expected = english.parse(text).best
        assert (best.semantics, best.heads, best.score) == (
            expected.semantics,
            expected.heads,
            expected.score,
        )
