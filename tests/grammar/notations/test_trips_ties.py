"""Which of several equally good analyses comes first, and how WordNet's senses are ranked."""

import math

import pytest

import tflex
from tests.support.trips_checkout import FILES, WORDNET, write_folder

TYPES = """
(define-type ont::first :parent ont::beast)
(define-type ont::second :parent ont::beast)
(define-type ont::third :parent ont::beast)
(define-type ont::bird :parent ont::beast :wordnet-sense-keys ("bird%1:05:00"))
(define-type ont::tool :parent ont::object :wordnet-sense-keys ("tool%1:06:00"))
"""
WORDS = """
(define-words :pos w::n :templ count-pred-templ :words (
  (w::yak (senses ((lf-parent ont::first)) ((lf-parent ont::second)) ((lf-parent ont::third))))
  (w::gnu (senses ((lf-parent ont::first)) ((lf-parent ont::second))))))
"""
NOUNS = {
    "index": "crane n 2 0 2 0 00000050 00000040\nfowl n 2 0 2 0 00000010 00000040\n",
    "data": "00000040 05 n 01 bird 0 000 | x\n00000050 06 n 01 tool 0 000 | x\n",
}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return write_folder(tmp_path_factory.mktemp("trips"), FILES, types=TYPES, words=WORDS)


def senses(analysis):
    return [term.type for term in analysis.terms if term.spec == "the"]


@pytest.mark.parametrize("semantics", ["deferred", "interleaved", "tandem"])
@pytest.mark.parametrize("text", ["the yak naps", "the ox pushes the yak"])
def test_the_second_complete_analysis_wins(checkout, text, semantics):
    assert senses(tflex.Parser(checkout, semantics=semantics).parse(text).best)[-1] == "second"


def test_the_newest_fragment_wins(checkout):
    # Senses are queued last first. The article's rule finds them in the chart, newest first.
    result = tflex.Parser(checkout).parse("the yak the")
    assert (result.status, senses(result.best)) == ("fragments", ["third"])


def test_the_n_best_begin_with_the_winner_and_have_each_analysis_once(checkout):
    text = "the gnu pushes the yak"
    result = tflex.Parser(checkout, beam=0, cutoff=0, n_best=9).parse(text)
    found = [tuple(senses(analysis)) for analysis in result.analyses]
    assert len(set(found)) == len(found) == result.n_parses == 6
    assert result.best.semantics == tflex.Parser(checkout, beam=0).parse(text).best.semantics


@pytest.mark.parametrize(
    ("noun", "expected"),
    [
        pytest.param("crane", {"tool": 0.9825, "bird": 0.98}, id="by rank"),
        pytest.param("fowl", {"bird": 0.98, "beast": 0.9725}, id="a subtype first"),
    ],
)
def test_wordnets_senses_are_ranked(checkout, tmp_path, noun, expected):
    files = WORDNET | {f"{name}.noun": WORDNET[f"{name}.noun"] + NOUNS[name] for name in NOUNS}
    parser = tflex.Parser(checkout, wordnet=write_folder(tmp_path, files), n_best=3)
    known = parser.parse("the ox pushes the cart").best.score - math.log(0.99)
    analyses = parser.parse(f"the ox pushes the {noun}").analyses
    scores = {senses(analysis)[-1]: math.exp(analysis.score - known) for analysis in analyses}
    assert (list(scores), scores) == (list(expected), pytest.approx(expected))
