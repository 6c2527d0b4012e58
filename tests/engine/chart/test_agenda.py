"""The chart that a network guides, against the left-corner chart and against its own promises."""

import random
from array import array
from collections import Counter
from dataclasses import replace

import pytest

import tflex
from tests.engine.chart.test_properties import engine_for, random_cases
from tests.support.trips_checkout import FILES, write_folder
from tflex.engine.core.options import ParseOptions
from tflex.engine.network.scores import GivenScores
from tflex.grammar import cache
from tflex.grammar.compile.compiled import NetworkHeader
from tflex.grammar.compile.compiler import compile_grammar
from tflex.grammar.sources import read_sources

TRIPS_TEXTS = ["the porter pushes 3 carts", "the ox leans on which cart", "the ox pushes", "ox the"]


def guided_engine(compiled, **options):
    header = NetworkHeader([], ["dep"], {}, [], [], 1, 0)
    return engine_for(replace(compiled, network=header, cutoff=1.5), ParseOptions(**options))


def parse_with_random_scores(engine, text, seed):
    dice = random.Random(seed)
    with engine.turn():
        read = engine.read(text, None)
        size = len(read.forms)
        heads = [array("f", [dice.uniform(0, 9) for _ in range(size + 1)]) for _ in range(size)]
        relations, none = [array("f", [0] * 64)] * size, [False] * size
        scores = GivenScores(list(map(len, read.forms)), none, none, heads, relations)
        return engine.analyse(read, scores=scores)


@pytest.mark.parametrize("notation", ["fcfg", "tfg"])
def test_it_builds_each_analysis_once_and_widens_until_it_has_one(write, notation):
    seen = Counter()
    every = {"beam": 0, "n_best": 500, "chart_limit": 20_000}
    for case, grammar, sentences in random_cases(write, notation):
        compiled = compile_grammar(grammar)
        plain = engine_for(compiled, ParseOptions(**every))
        exhaustive, narrow = guided_engine(compiled, cutoff=0, **every), guided_engine(compiled)
        for text in map(" ".join, sentences):
            expected, where = plain.parse(text), f"{text} with {case}"
            found = parse_with_random_scores(exhaustive, text, case)
            if any(r.error or r.limit_hit or r.n_parses > 500 for r in (expected, found)):
                continue
            assert found.n_parses == expected.n_parses, where
            if not expected.n_parses:
                continue
            trees = sorted(analysis.tree for analysis in expected.analyses)
            assert sorted(analysis.tree for analysis in found.analyses) == trees, where
            first = parse_with_random_scores(narrow, text, case)
            assert (first.status, first.best.tree in trees) == ("complete", True), where
            seen[min(narrow.search.agenda.level, 1)] += 1
    assert min(seen[0], seen[1]) > 15


def test_it_serves_rules_with_predicates_and_optional_daughters(tmp_path):
    compiled = cache.load(read_sources(write_folder(tmp_path, FILES)))
    plain = engine_for(compiled, ParseOptions(beam=0, cutoff=0))
    guided = guided_engine(compiled, beam=0, cutoff=0)
    counts = {text: plain.parse(text).n_parses for text in TRIPS_TEXTS}
    assert {t: parse_with_random_scores(guided, t, 0).n_parses for t in counts} == counts
    assert max(counts.values()) > 0


@pytest.fixture(scope="module")
def english():
    return tflex.Parser()


@pytest.mark.parametrize(
    "text",
    ["* " * 40, "*" * 500, "dog " * 200, "that " * 500, "Total | 12.5 | $3,400 | n/a | " * 60],
    ids=lambda text: text[:8],
)
def test_its_work_is_capped_for_each_word(english, text):
    result = english.parse(text)
    assert (result.limit_hit, "".join(result.words)) == (None, text.replace(" ", ""))
    assert result.chart_edges < 400 * len(result.words)


def test_at_a_limit_every_word_still_has_its_entry():
    result = tflex.Parser(chart_limit=5).parse("the driver took the long road home")
    assert (result.status, result.limit_hit) == ("fragments", "chart")
    assert "WORD" not in result.best.tree
