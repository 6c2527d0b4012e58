"""The engine against the naive parser, on seeded random grammars."""

import os
import random
from collections import Counter

import pytest

from tests import random_grammars
from tests.reference import ReferenceParser, TooLargeError
from tflex.engine.listening import Listener
from tflex.engine.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.grammar.compiler import compile_grammar
from tflex.grammar.notations import read_grammar
from tflex.grammar.sources import read_sources

SEEDS = range(int(os.environ.get("TFLEX_SEEDS", 120)))


def random_cases(write, notation):
    for seed in SEEDS:
        rng = random.Random(seed)
        text = getattr(random_grammars, notation)(rng)
        grammar = read_grammar(read_sources(write(f"random.{notation}", text)))
        yield f"seed {seed}:\n{text}", grammar, random_grammars.sentences(rng, 5)


def outcome(result):
    analyses = [(a.tree, a.score, a.constituents()) for a in result.analyses]
    work = (result.chart_edges, result.chart_bytes, result.limit_hit)
    return result.status, result.n_parses, result.error, analyses, work


@pytest.mark.parametrize("notation", ["fcfg", "tfg"])
def test_the_engine_finds_what_the_naive_parser_finds(write, notation):
    seen = Counter()
    for case, grammar, sentences in random_cases(write, notation):
        compiled = compile_grammar(grammar)
        engines = {
            beam: Engine(compiled, ParseOptions(beam=beam, n_best=2000, chart_limit=20000))
            for beam in (0, 1, 3)
        }
        reference = ReferenceParser(grammar, random_grammars.ATOMS)
        for words in sentences:
            where = f"{words} with {case}"
            try:
                expected = reference.parse(words)
            except TooLargeError:
                seen["too large"] += 1
                break
            result = engines[0].parse(" ".join(words))
            if expected is None:
                seen["loop"] += 1
                assert result.status == "complete", where
                assert "never end" in result.error, where
                continue
            seen[min(len(expected), 2)] += 1
            assert result.n_parses == len(expected), where
            if not expected:
                assert result.status in ("fragments", "none"), where
                continue
            assert result.error is None, where
            found = [(a.tree, round(a.score, 9)) for a in result.analyses]
            assert sorted(found) == sorted((tree, round(s, 9)) for tree, s in expected), where
            scores = [a.score for a in result.analyses]
            assert scores == sorted(scores, reverse=True), where
            for beam in (1, 3):
                pruned = engines[beam].parse(" ".join(words))
                assert [a.score for a in pruned.analyses[:beam]] == scores[:beam], where
                assert pruned.best.tree == result.best.tree, where
                assert pruned.n_parses == len(pruned.analyses) <= result.n_parses, where
    assert all(seen[kind] >= 10 for kind in (0, 1, 2, "loop")), seen


@pytest.mark.parametrize("notation", ["fcfg", "tfg"])
def test_best_first_finds_the_best_analyses_of_the_left_corner_parser(write, notation):
    seen = Counter()
    for case, grammar, sentences in random_cases(write, notation):
        compiled = compile_grammar(grammar)
        left_corner, best_first = (
            Engine(compiled, ParseOptions(algorithm=name, n_best=2, chart_limit=3000))
            for name in ("left-corner", "best-first")
        )
        for text in map(" ".join, sentences):
            expected, result = left_corner.parse(text), best_first.parse(text)
            if expected.error or expected.limit_hit or result.limit_hit:
                continue
            seen[expected.status] += 1
            assert result.status == expected.status, f"{text} with {case}"
            if result.status == "complete":
                scores = pytest.approx([a.score for a in expected.analyses], abs=1e-3)
                assert [a.score for a in result.analyses] == scores, f"{text} with {case}"
    assert seen["complete"] >= 30 <= seen["fragments"], seen


@pytest.mark.parametrize("notation", ["fcfg", "tfg"])
def test_results_do_not_depend_on_what_the_cache_holds(write, notation):
    limits_hit = 0
    for case, grammar, sentences in random_cases(write, notation):
        compiled = compile_grammar(grammar)
        for memory_limit in (1, 0.002):
            options = ParseOptions(n_best=3, memory_limit=memory_limit)
            warm = Engine(compiled, options)
            for words in sentences * 2:
                result = warm.parse(" ".join(words))
                cold = Engine(compiled, options).parse(" ".join(words))
                assert outcome(result) == outcome(cold), f"{words} with {case}"
                limits_hit += result.limit_hit == "memory"
    assert limits_hit >= 10


def test_a_lattice_gives_the_analyses_of_all_its_paths(write):
    total = 0
    for case, grammar, _ in random_cases(write, "tfg"):
        engine = Engine(compile_grammar(grammar), ParseOptions(beam=0, chart_limit=20000))
        edges = [(0, 1, "a", -0.5), (0, 1, "b", -0.1), (1, 2, "b", 0.0), (0, 2, "a", -2.0)]
        edges += [(2, 3, "a", -0.3), (1, 3, "unheard", 0.0)]
        paths = {"a b a": -0.8, "b b a": -0.4, "a a": -2.3}
        results = {text: engine.parse(text) for text in paths}
        if any(result.error or result.limit_hit for result in results.values()):
            continue
        together = Listener(engine).parse_lattice(edges)
        assert together.n_parses == sum(r.n_parses for r in results.values()), case
        if together.n_parses:
            total += 1
            best = max(r.best.score + paths[text] for text, r in results.items() if r.n_parses)
            assert together.best.score == pytest.approx(best), case
            assert together.text in paths
    assert total >= 10
