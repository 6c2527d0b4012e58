"""Lemmas, parts of speech and features of `english`. The examples are model-written."""

from collections import Counter

import pytest

import tflex
from benchmarks.english.tagging import accuracy


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


@pytest.mark.parametrize(
    ("text", "word", "tags"),
    [
        ("we saw the dog", 1, "see VERB Mood=Ind|Number=Plur|Person=1|Tense=Past|VerbForm=Fin"),
        ("we duck and feed the duck", 5, "duck NOUN Number=Sing"),
        ("the leaves fell", 1, "leaf NOUN Number=Plur"),
        ("she leaves early", 1, "leave VERB Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin"),
        ("he's eaten it", 1, "have AUX Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin"),
        ("he's eating it", 1, "be AUX Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin"),
        ("Kim's dog barked", 1, "'s PART None"),
        ("it was eaten by them", 2, "eat VERB Tense=Past|VerbForm=Part|Voice=Pass"),
        ("I want to go", 3, "go VERB VerbForm=Inf"),
        ("send a truck", 0, "send VERB Mood=Imp|VerbForm=Fin"),
        ("don't move", 0, "do AUX Mood=Imp|VerbForm=Fin"),
        ("I won't move", 1, "will AUX VerbForm=Fin"),
        ("there is a fire", 1, "be VERB Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin"),
        ("we saw her", 2, "she PRON Case=Acc|Gender=Fem|Number=Sing|Person=3|PronType=Prs"),
        ("the dog that barked left", 2, "that PRON PronType=Rel"),
        ("a bigger house", 1, "big ADJ Degree=Cmp"),
        ("fly to san francisco", 3, "Francisco PROPN Number=Sing"),
        ("they ate a lot of fish", 3, "lot NOUN Number=Sing"),
        ("two hundred people came", 1, "hundred NUM NumForm=Word|NumType=Card"),
        ("uh, they zorbled it", 0, "uh INTJ None"),
        ("she is blorking it", 2, "blork VERB Tense=Pres|VerbForm=Part"),
    ],
)
def test_tags_follow_the_analysis(english, text, word, tags):
    best = english.parse(text).best
    assert f"{best.lemmas[word]} {best.upos[word]} {best.feats[word]}" == tags


@pytest.mark.parametrize(
    ("text", "word", "lemma"),
    [
        ("flights on monday", 2, "Monday"),
        ("we never fly on mondays", 4, "Monday"),
        ("flights in june", 2, "June"),
        ("it was a long march", 4, "march"),
        ("we met the Palestinians", 3, "Palestinian"),
        ("we met Louis", 2, "Louis"),
    ],
)
def test_lemmas_of_names(english, text, word, lemma):
    assert english.parse(text).best.lemmas[word] == lemma


def test_tags_agree_with_a_treebank(english, shared):
    found = accuracy(english, shared / "treebanks" / "gum-spoken-dev.conllu", Counter())
    assert found["upos"] > 0.95 and found["lemma"] > 0.96 and found["feats"] > 0.88
