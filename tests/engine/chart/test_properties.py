"""The engine against the naive parser, on seeded random grammars."""

import math
import os
import random
from collections import Counter
from dataclasses import replace

import pytest

from tests.support import random_grammars
from tests.support.reference import ReferenceParser, TooLargeError
from tflex.engine.core.options import ParseOptions
from tflex.engine.core.tables import Tables
from tflex.engine.listening import Listener
from tflex.engine.parser import Engine
from tflex.grammar.compile.compiler import compile_grammar
from tflex.grammar.compile.restriction import Restriction
from tflex.grammar.notations import notation_of, read_grammar
from tflex.grammar.sources import read_sources

SEEDS = range(int(os.environ.get("TFLEX_SEEDS", 120)))


def engine_for(compiled, options):
    return Engine(notation_of(compiled), options)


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
            beam: engine_for(compiled, ParseOptions(beam=beam, n_best=2000, chart_limit=20000))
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
            engine_for(compiled, ParseOptions(algorithm=name, n_best=2, chart_limit=3000))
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
            warm = engine_for(compiled, options)
            for words in sentences * 2:
                result = warm.parse(" ".join(words))
                cold = engine_for(compiled, options).parse(" ".join(words))
                assert outcome(result) == outcome(cold), f"{words} with {case}"
                limits_hit += result.limit_hit == "memory"
    assert limits_hit >= 10


def test_a_lattice_gives_the_analyses_of_all_its_paths(write):
    total = 0
    for case, grammar, _ in random_cases(write, "tfg"):
        engine = engine_for(compile_grammar(grammar), ParseOptions(beam=0, chart_limit=20000))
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
            assert together.chosen_path in paths
    assert total >= 10


@pytest.mark.parametrize("beam", [0, 1, 3])
def test_deferred_and_interleaved_semantics_agree_where_semantics_rejects_the_best(write, beam):
    rejected = 0
    for case, grammar, sentences in random_cases(write, "tfg"):
        strict = engine_for(compile_grammar(grammar), ParseOptions(beam=0, chart_limit=20000))
        split = compile_grammar(replace(grammar, local=frozenset("fg"), semantics="f"))
        deferred, interleaved = (
            engine_for(split, ParseOptions(beam=beam, n_best=2, semantics=mode, chart_limit=20000))
            for mode in ("deferred", "interleaved")
        )
        for text in map(" ".join, sentences):
            expected, first, second = (e.parse(text) for e in (strict, deferred, interleaved))
            if any(result.error or result.limit_hit for result in (expected, first, second)):
                continue
            assert outcome(first)[:4] == outcome(second)[:4], f"{case}\n{text}"
            assert [a.semantics for a in first.analyses] == [a.semantics for a in second.analyses]
            assert bool(first.n_parses) == bool(expected.n_parses), f"{case}\n{text}"
            if first.n_parses:
                assert first.best.score == pytest.approx(expected.best.score), f"{case}\n{text}"
                rejected += syntactic_best(grammar, text) > first.best.score + 1e-6
    assert rejected >= 3


def syntactic_best(grammar, text):
    restrict = Restriction([(None, "h"), (None, "comp")], [])
    bare = compile_grammar(replace(grammar, rules=list(map(restrict, grammar.rules))))
    result = engine_for(bare, ParseOptions(chart_limit=20000)).parse(text)
    return result.best.score if result.n_parses else -math.inf


@pytest.mark.parametrize("notation", ["fcfg", "tfg"])
def test_words_given_one_by_one_get_the_analyses_of_each_prefix(write, notation):
    total = 0
    for case, grammar, sentences in random_cases(write, notation):
        compiled, options = compile_grammar(grammar), ParseOptions(beam=0, chart_limit=20000)
        whole, listener = engine_for(compiled, options), Listener(engine_for(compiled, options))
        for words in sentences:
            for text in (" ".join(words[:size]) for size in range(1, len(words) + 1)):
                expected, found = whole.parse(text), listener.parse_prefix(text)
                if not any(result.error or result.limit_hit for result in (expected, found)):
                    total += found.n_parses > 0
                    assert (found.status, found.n_parses) == (expected.status, expected.n_parses), (
                        case
                    )
                    if found.best:
                        assert found.best.score == pytest.approx(expected.best.score), case
    assert total >= 100


@pytest.mark.parametrize("notation", ["fcfg", "tfg"])
def test_relaxing_only_adds_analyses_and_says_where(write, notation):
    repaired = 0
    for case, grammar, sentences in random_cases(write, notation):
        compiled = compile_grammar(grammar)
        relax = sorted({"f", "g"} & set(Tables(compiled).vocabulary.features))
        options = ParseOptions(beam=0, chart_limit=20000, repair_cost=50)
        strict, loose = (
            engine_for(compiled, options),
            engine_for(compiled, replace(options, relax=relax)),
        )
        for text in map(" ".join, sentences):
            expected, found = strict.parse(text), loose.parse(text)
            if any(result.error or result.limit_hit for result in (expected, found)):
                continue
            if expected.n_parses:
                assert found.best.score == pytest.approx(expected.best.score), f"{case}\n{text}"
                assert not found.best.repairs, f"{case}\n{text}"
            elif found.n_parses:
                repaired += 1
                assert found.best.score <= -50 and found.best.repairs, f"{case}\n{text}"
    assert repaired >= 5
