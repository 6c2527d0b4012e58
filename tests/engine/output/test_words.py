"""Lemmas, parts of speech, features and offsets of words, and the words of terms."""

import random
import unicodedata

import pytest

import tflex
from tests.support.trips_checkout import FILES, write_folder


@pytest.fixture(scope="module")
def english():
    return tflex.Parser("english")


def spans(result):
    best = result.best
    return [result.text[a:b] for a, b in zip(best.char_starts, best.char_ends, strict=True)]


def words_of_terms(best):
    return [(term.word, term.word_index) for term in best.terms]


@pytest.mark.parametrize(
    "text",
    [
        "  We can't,   really!",
        "uh, the the dog (you know) barks [laughter]",
        "It\u2019s Kim\u2019s \u201cpart-time\u201d job \u2013 isn\u2019t it?",
        "we co\u00adoperate\u200b with \ufeffthem",
        "\U0001f600 we need\u00a0a\ttruck \U0001f600",
        unicodedata.normalize("NFD", "the café is open"),
        "im gonna go its late",
    ],
)
def test_every_word_is_the_text_at_its_offsets_and_none_is_missing(english, text):
    result = english.parse(text)
    assert spans(result) == result.best.words == result.words
    visible = [c for c in text if not c.isspace() and unicodedata.category(c) != "Cf"]
    assert [c for c in "".join(result.words) if unicodedata.category(c) != "Cf"] == visible


def test_offsets_hold_for_random_text(english, parser_for):
    listed = parser_for("S -> 'a' | 'é' S | \"it's\" S | '.' S", ".cfg")
    pieces = "a|é|e\u0301|.|,|-|'|\u2019|\u00ad|(|2|nd|it|it\u2019s|s|n't|the|dog| | |\n"
    dice, n_parsed = random.Random(0), 0
    for _ in range(400):
        text = "".join(dice.choices(pieces.split("|"), k=dice.randint(1, 9)))
        for parser in (english, listed):
            if (result := parser.parse(text)).best:
                assert spans(result) == result.words, text
                n_parsed += 1
    assert n_parsed > 200


def test_a_skipped_word_is_listed_and_tagged():
    best = tflex.Parser("english", skip=1).parse("we need the an ambulance").best
    assert "skipped" in best.relations
    assert best.upos == ["PRON", "VERB", "DET", "DET", "NOUN"]
    assert best.char_starts == [0, 3, 8, 12, 15]


def test_another_path_of_a_lattice_has_no_offsets(english):
    best = english.parse_n_best([("we needs of help", 0), ("we need help", -1)]).best
    assert (best.words, best.char_starts) == (["we", "need", "help"], None)


def test_a_term_points_at_its_own_word_among_equal_ones(english):
    best = english.parse("uh, the dog and my dog chased a dog in New York").best
    pointed = {word: best.words[n - 1] for word, n in words_of_terms(best) if n}
    assert pointed == {
        "chase": "chased",
        "and": "and",
        "dog": "dog",
        "i": "my",
        "in": "in",
        "New_York": "York",
    }
    assert sorted(n for word, n in words_of_terms(best) if word == "dog") == [4, 7, 10]


def test_an_understood_subject_has_no_word(english):
    best = english.parse("send help").best
    assert words_of_terms(best) == [(None, None), ("send", 1), ("you", None), ("help", 2)]


def test_terms_point_alike_in_both_modes_and_in_fragments(english):
    text = "the dog saw the dog of of the cat"
    interleaved = tflex.Parser("english", semantics="interleaved").parse(text)
    assert words_of_terms(interleaved.best) == words_of_terms(english.parse(text).best)
    best = english.parse("the dog 漢字 the dog").best
    assert [n for word, n in words_of_terms(best) if word == "dog"] == [2, 5]


def test_a_listed_grammar_tags_by_its_categories(parser_for):
    parser = parser_for("S -> Det N X '!'\nDet -> 'the'\nN -> 'dog'\nX -> 'barks'", ".cfg")
    result = parser.parse("The (dog) barks!")
    assert result.best.upos == ["DET", "NOUN", None, "PUNCT"]
    assert spans(result) == ["The", "dog", "barks", "!"]


def test_trips_gives_lemmas_and_the_words_of_terms(tmp_path):
    best = tflex.Parser(write_folder(tmp_path, FILES)).parse("The oxen pushed the ox").best
    assert best.lemmas == ["the", "ox", "push", "the", "ox"]
    assert best.upos == ["DET", "NOUN", "VERB", "DET", "NOUN"]
    assert [term.word_index for term in best.terms] == [None, 3, 2, 5]
