"""The real TRIPS grammar, which is not ours to ship. TRIPS_HOME names a checkout."""

import os
import re
from pathlib import Path

import pytest

import tflex
from benchmarks.trips.forcing import force_all
from benchmarks.trips.logical_forms import OTHER_FORM, SAME, cause_of_difference
from benchmarks.trips.reference import read_reference
from tflex.grammar import cache
from tflex.grammar.sources import read_sources

CHECKOUT = os.environ.get("TRIPS_HOME")
WORDNET = Path(os.environ.get("WNSEARCHDIR", "/usr/share/wordnet"))
pytestmark = pytest.mark.skipif(
    not (CHECKOUT and WORDNET.is_dir()), reason="needs a TRIPS checkout in TRIPS_HOME, and WordNet"
)


@pytest.fixture(scope="module")
def parser():
    return tflex.Parser(CHECKOUT, wordnet=WORDNET)


def test_no_rule_and_few_words_are_left_out(parser):
    assert not [problem for problem in parser.problems if "rule left out" in problem]
    assert len(parser.problems) < 100


@pytest.fixture(scope="module")
def forced(shared):
    compiled = cache.load(read_sources(CHECKOUT, WORDNET))
    return force_all(compiled, read_reference(shared / "trips" / "reference.jsonl"))


def test_the_original_parsers_derivations_are_licensed(forced):
    assert sum(one.ours.score is not None for one in forced) >= 0.95 * len(forced) > 0


def test_its_derivations_get_its_logical_forms(forced):
    compared = [one for one in forced if one.is_compared and one.theirs]
    assert sum(one.is_same for one in compared) >= 0.95 * len(compared) > 0


def test_our_best_analysis_is_mostly_its_own(parser, forced):
    short = [one for one in forced if one.row["complete"] and len(one.row["text"].split()) <= 5]
    causes = [cause_of_difference(one, parser.parse(one.row["text"]).best) for one in short]
    assert causes.count(SAME) > len(causes) / 2
    assert causes.count(OTHER_FORM) <= 1


def test_the_documented_notation(call):
    page = (Path(__file__).parents[3] / "docs" / "trips.md").read_text()
    shown = re.search(r"```lisp\n(;; (.*?)\n.*?)```", page, re.S)
    options = ["--grammar", CHECKOUT, "--wordnet", WORDNET, "--format", "trips"]
    assert call("parse", *options, shown[2]).stdout == shown[1] + "\n"


def test_a_logical_form_with_a_word_from_wordnet(parser):
    result = parser.parse("The okapi ate the pizza.")
    terms = {term.id: term for term in result.best.terms}
    (verb,) = [term for term in terms.values() if term.word == "eat"]
    fillers = {role: terms[value].word for role, value, is_term in verb.roles if is_term}
    assert (result.status, fillers) == ("complete", {"agent": "okapi", "affected": "pizza"})


@pytest.mark.ray
def test_the_documented_query_on_a_job(shared, tmp_path):
    corpus = shared / "switchboard" / "utterances.csv"
    job = tflex.run(corpus, tmp_path / "job", CHECKOUT, wordnet=WORDNET)
    assert job.sql("select count(*), count(error) from utterances").fetchall() == [(3488, 0)]
    page = (Path(__file__).parents[3] / "docs" / "trips.md").read_text()
    found = job.sql(re.search(r"```sql trips\n(.*?)```", page, re.S)[1]).fetchall()
    assert ("say", "i") in [row[:2] for row in found]
