"""Real grammars against their gold profiles and ACE. `benchmarks.delphin.answers` runs them all."""

import functools
import random
import re

import pytest

from benchmarks.delphin import answers
from tests.support.typed import TOY, erg

N_MATRIX_GRAMMARS = 40
_SPAN = re.compile(r"<-?\d+:-?\d+>")


@pytest.fixture(scope="module")
def matrix(shared, tmp_path_factory):
    grammars = answers.unpack_matrix(shared, tmp_path_factory.mktemp("matrix"))
    return grammars[:: len(grammars) // N_MATRIX_GRAMMARS]


@pytest.fixture(scope="module")
def erg_parser(shared):
    return functools.cache(lambda year: answers.exhaustive_parser(erg(shared, year), n_best=3))


def misses(parser, items):
    found = [(item.text, answers.miss_of(parser, item)) for item in items]
    return [(text, miss) for text, miss in found if miss and miss.cause != answers.GLB_NAMES]


def test_the_comparison_tells_the_kinds_of_miss():
    parser = answers.exhaustive_parser(TOY)
    right = parser.parse("Kim sleeps").best.semantics
    cases = [(1, [right]), (0, []), (2, None), (1, [right.replace("pres", "past")])]
    found = [answers.miss_of(parser, answers.Answer("", "Kim sleeps", *case)) for case in cases]
    causes = [miss and miss.cause for miss in found]
    assert causes == [None, "more readings", "fewer readings", "other MRSs"]


@pytest.mark.parametrize("number", range(N_MATRIX_GRAMMARS))
def test_a_matrix_grammar_has_its_gold_readings(matrix, number):
    items = answers.gold_answers(matrix[number] / "gold")
    assert items
    assert misses(answers.exhaustive_parser(matrix[number]), items) == [], matrix[number].name


@pytest.mark.parametrize(("year", "every"), [(2007, 10), (2025, 13)])
def test_the_erg_has_aces_readings(shared, erg_parser, year, every):
    items = answers.ace_answers(shared, f"erg-{year}")[::every]
    assert sum(bool(item.mrss) for item in items) > 20
    assert misses(erg_parser(year), items) == []


def test_the_erg_has_aces_character_spans(shared, erg_parser):
    """Its tokenizer rewrites apostrophes, and splits the words that have them."""
    items = [a for a in answers.ace_answers(shared, "erg-2025") if a.mrss and "'" in a.text]
    assert len(items) > 5
    for item in items:
        ours = [analysis.semantics for analysis in erg_parser(2025).parse(item.text).analyses]
        spans = [sorted(sorted(_SPAN.findall(mrs)) for mrs in bag) for bag in (ours, item.mrss)]
        assert spans[0] == spans[1], item.text


def test_the_ergs_idioms_are_checked_as_ace_checks_them(shared, erg_parser):
    """These have readings in which a predicate is left open, wholly or in part."""
    items = answers.ace_answers(shared, "erg-2025")
    items = [item for item in items if re.search("an office to|^of course", item.text)]
    assert len(items) > 5
    assert misses(erg_parser(2025), items) == []


def test_the_erg_guesses_unknown_words_from_their_tags(erg_parser):
    best = erg_parser(2025).parse("The flurbs zorked 42 dogs.").best
    for part in ("_flurbs/NNS_u_unknown", "_zorked/VBD_u_unknown", 'CARG: "42"'):
        assert part in best.semantics


def test_a_lattice_of_the_ergs_words_gives_what_its_text_gives(erg_parser):
    parser, words = erg_parser(2025), ["Browne's", "dog", "can't", "bark."]
    found = parser.parse_lattice([(at, at + 1, word, 0) for at, word in enumerate(words)])
    assert found.n_parses > 0
    assert found.best.tree == parser.parse(" ".join(words)).best.tree


def test_the_ergs_results_do_not_depend_on_what_it_has_parsed(shared, erg_parser):
    def results(parser, texts):
        return {
            r.text: (r.n_parses, r.chart_edges, r.chart_bytes, [a.semantics for a in r.analyses])
            for r in parser.parse_many(texts)
        }

    texts = [item.text for item in answers.ace_answers(shared, "erg-2025")[:600:30]]
    fresh = results(answers.exhaustive_parser(erg(shared, 2025), n_best=3), texts)
    random.Random(0).shuffle(texts)
    assert results(erg_parser(2025), texts) == fresh
