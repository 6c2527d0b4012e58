"""The rule filter and its look-ahead save work, and change no result."""

import os
import random
from collections import Counter
from dataclasses import replace

import pytest

from tests.support import random_grammars
from tflex.engine.core.options import ParseOptions
from tflex.engine.listening import Listener
from tflex.engine.parser import Engine
from tflex.grammar.compile.compiler import compile_grammar
from tflex.grammar.notations import notation_of, read_grammar
from tflex.grammar.sources import read_sources

SEEDS = range(int(os.environ.get("TFLEX_SEEDS", 120)))
LATTICE = [(0, 1, "a", -0.5), (0, 1, "b", -0.1), (1, 2, "b", 0), (0, 2, "a", -2), (2, 3, "a", 0)]


def with_and_without_filter(file, **options):
    grammar = read_grammar(read_sources(file))
    options = ParseOptions(beam=0, n_best=50, chart_limit=20000, **options)
    return [
        Engine(notation_of(compile_grammar(replace(grammar, filters_rules=filters))), options)
        for filters in (True, False)
    ]


def outcome(result):
    return result.status, result.n_parses, [(a.tree, a.score) for a in result.analyses]


def inheriting(rng):
    """Closed records in records, and features that mothers take from a daughter."""

    def value(depth):
        kind = rng.random()
        if kind < 0.25 and depth < 2:
            return rng.choice(["(% -)", f"(% {rng.choice('ab')} {features(depth + 1)})"])
        return rng.choice(["?x", "?x", "?y", "?!n", "(? o p -)", "(? !m pq)", "p", "r", "pq", "-"])

    def features(depth):
        names = rng.sample("fg", rng.choice([0, 0, 1, 1, 2]))
        return " ".join(f"({name} {value(depth)})" for name in names)

    def constituent(extra=""):
        return f"({rng.choice('sab')} {features(0)} {extra})"

    lines = ["(start s) (types (pq p q))"]
    for n in range(rng.randint(5, 9)):
        own = f"(h {value(0)})"
        daughters = [constituent(rng.choice(["", own])) for _ in range(rng.choice([1, 2, 2, 3]))]
        if rng.random() < 0.6:
            own = f"(h {rng.choice(['?h', '?!h', '?x'])})"
            daughters[rng.choice([0, 0, -1])] = constituent(own)
        lines.append(f"({constituent(own)} -rule{n}> 0.9 {' '.join(daughters)})")
    for n, word in enumerate(random_grammars.WORDS * 4):
        lines.append(f'({constituent(f"(h {value(0)})")} -word{n}> "{word}")')
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("suffix", "make"),
    [("fcfg", random_grammars.fcfg), ("tfg", random_grammars.tfg), ("tfg", inheriting)],
)
def test_random_grammars_give_the_same_analyses_with_the_filter(write, suffix, make):
    seen = Counter()
    for seed in SEEDS:
        rng = random.Random(seed)
        grammar = make(rng)
        engines = with_and_without_filter(write(f"random.{suffix}", grammar))
        pairs = [[Listener(engine).parse_lattice(LATTICE) for engine in engines]]
        for words in random_grammars.sentences(rng, 6):
            pairs.append([engine.parse(" ".join(words)) for engine in engines])
        for filtered, plain in pairs:
            if plain.error or plain.limit_hit:
                continue
            assert outcome(filtered) == outcome(plain), f"{plain.text} with seed {seed}:\n{grammar}"
            assert filtered.chart_edges <= plain.chart_edges
            if filtered.chart_edges < plain.chart_edges:
                seen[plain.status] += 1
    assert seen["complete"] >= 10 <= seen["fragments"], seen


def phrases(n_rules):
    """Each rule for `s` asks for a phrase with another preposition."""
    lines = ['(start s) ((n) -noun> "it") ((pp (form ?f)) -phrase> (p (form ?f)) (n))']
    for n in range(n_rules):
        lines.append(f"((s) -with{n}> (n (mark{n} -)) (pp (form p{n})))")
        lines.append(f'((p (form p{n})) -word{n}> "p{n}")')
    return "\n".join(lines)


def test_only_rules_that_the_next_word_can_continue_are_begun(write):
    few, _ = with_and_without_filter(write("few.tfg", phrases(2)))
    many, plain = with_and_without_filter(write("many.tfg", phrases(70)))
    for text in ("it p1 it", "it p40 it", "it p69 it"):
        assert outcome(many.parse(text)) == outcome(plain.parse(text))
        assert many.parse(text).n_parses == 1
        assert many.parse(text).chart_edges == few.parse("it p1 it").chart_edges
        assert many.parse(text).chart_edges == plain.parse(text).chart_edges - 69


def test_a_feature_that_may_be_relaxed_is_not_filtered(write):
    grammar = phrases(2) + '((p (form other)) -other> "by")'
    filtered, _ = with_and_without_filter(write("relaxed.tfg", grammar), relax=["form"])
    assert filtered.parse("it by it").status == "complete"
