"""Putting off unification in a chart that prunes saves work, and loses no best analysis."""

import os
import random
from collections import Counter
from dataclasses import replace

import pytest

import tflex
from tests.support import random_grammars
from tests.support.trips_checkout import FILES, write_folder
from tflex.engine.core.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.grammar.compile.compiler import compile_grammar
from tflex.grammar.notations import notation_of, read_grammar
from tflex.grammar.sources import read_sources

SEEDS = range(int(os.environ.get("TFLEX_SEEDS", 120)))


def test_random_grammars_keep_their_best_scores(write):
    seen = Counter()
    for seed in SEEDS:
        rng = random.Random(seed)
        text = random_grammars.tfg(rng)
        grammar = replace(read_grammar(read_sources(write("random.tfg", text))), cutoff=0.3)
        notation, options = notation_of(compile_grammar(grammar)), ParseOptions(chart_limit=20000)
        lazy, eager = Engine(notation, options), Engine(notation, options)
        eager.search.chart.pruner.may_postpone = False
        for words in random_grammars.sentences(rng, 8):
            found, expected = (engine.parse(" ".join(words * 2)) for engine in (lazy, eager))
            if expected.error or expected.limit_hit:
                continue
            assert found.status == expected.status, f"{words} with seed {seed}:\n{text}"
            if found.status == "complete":
                assert found.best.score == pytest.approx(expected.best.score), f"{words}\n{text}"
                seen[found.chart_edges < expected.chart_edges] += 1
    assert seen[True] >= 5, seen


def test_a_rule_that_ends_in_a_predicate_is_dropped_only_behind_enough_rivals(tmp_path):
    """Each rule makes another `utt`, and the predicate fails in the best ten."""
    rules = "".join(
        f"((utt (key {n}) (lf (% speechact (var *) (class ont::tell)))) -rival{n}> {1 - n / 1000}"
        f" (art (own{n} -)) (number (val ?n)) (gt (arg1 {n}) (arg2 ?n)))"
        for n in range(1, 40)
    )
    rules += "((np) -keyed> (utt (key 0)))"  # or they would all have one signature
    grammar = f"\n(augment-grammar '((headfeatures) {rules}))"
    checkout = write_folder(tmp_path, FILES, adverbial=grammar)
    lazy, eager = tflex.Parser(checkout), tflex.Parser(checkout)
    eager._engine.search.chart.pruner.may_postpone = False
    found, expected = lazy.parse("the 10"), eager.parse("the 10")
    assert found.best.constituents()[0].rule == "rival11"
    assert found.best.score == expected.best.score
    assert found.chart_edges < expected.chart_edges
