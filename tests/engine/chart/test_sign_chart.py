"""The packed chart of signs, against a parser that packs and filters nothing."""

import itertools
import random

import pytest

import tflex
from tests.support import typed_reference as reference
from tests.support.random_types import SEEDS, RandomGrammar
from tests.support.typed import TOY, trees

EXHAUSTIVE = {"beam": 0, "n_best": 100_000}
#: The toy's forms: each way to read one, as an entry and the lexical rules applied to it.
TOY_FORMS = {
    **{form: [[form.lower()]] for form in ("the", "a", "Kim", "Sandy", "with", "in", "and")},
    "dog": [["dog", "singular_noun"]],
    "mice": [["mouse", "plural_noun"]],
    "cats": [["cat", "plural_noun"]],
    "barks": [["bark", "singular_verb"]],
    "chase": [["chase", "plural_verb"], ["chase", "drop_object", "plural_verb"]],
    "saw": [
        ["saw_tool", "singular_noun"],
        ["see", "past_verb"],
        ["see", "drop_object", "past_verb"],
    ],
}


def toy_sentence(chooser):
    """Most are grammatical."""

    def noun_phrase(depth):
        words = [chooser.choice(["Kim", "Sandy", "mice", "the cats", "a dog", "the saw"])]
        if depth and chooser.random() < 0.6:
            words += [chooser.choice(["with", "in", "and"]), noun_phrase(depth - 1)]
        return " ".join(words)

    verb = chooser.choice(["", "barks", "chase", "saw", "saw", "saw with"])
    words = f"{noun_phrase(1)} {verb} {noun_phrase(2) if chooser.random() < 0.8 else ''}".split()
    if chooser.random() < 0.2:
        words[chooser.randrange(len(words))] = chooser.choice(list(TOY_FORMS))
    return words[:9]


def test_the_toy_has_the_derivations_of_the_reference():
    grammar, parser = reference.Grammar(TOY / "toy.tdl"), tflex.Parser(TOY, **EXHAUSTIVE)
    naive = reference.Parser(grammar, ["ARGS", "HD-DTR"], spanning_only=["fragment"])
    rules, signs = grammar.instances("lex-rule"), {form: [] for form in TOY_FORMS}
    for form, readings in TOY_FORMS.items():
        for entry, *applied in readings:
            tree, sign = f"({entry} {form})", grammar.instance("lex-entry", entry)
            for rule in applied:
                tree, sign = f"({rule} {tree})", naive.mother(rules[rule], [sign])
            signs[form].append((tree, sign))
    counts = set()
    sentences = [toy_sentence(random.Random(seed)) for seed in range(2 * len(SEEDS))]
    for words in [*sentences, ["mice", "saw", "cats", "with", "mice", "in", "cats", "and", "Kim"]]:
        expected = naive.trees({(n, n + 1): signs[w] for n, w in enumerate(words)}, len(words))
        result = parser.parse(" ".join(words))
        assert (trees(result), result.n_parses) == (expected, len(expected))
        counts.add(len(expected))
    assert {0, 1, 2} <= counts
    assert max(counts) > 4


def add_words(grammar, values):
    """`values` are by spelling. Returns, by spelling, the trees and the reference's signs."""
    spellings = {f"{w}_{n}": (w, value) for w in values for n, value in enumerate(values[w])}
    entries = grammar.add_instances(
        "lex-entry",
        {
            name: f'sign & [ ORTH < "{word}" >, LEVEL word-level, VALUE {value} ]'
            for name, (word, value) in spellings.items()
        },
    )
    return {
        word: [
            (f"({name} {word})", entries[name]) for name in entries if spellings[name][0] == word
        ]
        for word in values
    }


def random_rule(grammar, arity):
    """No unary rule takes what a unary rule has made, so there is no loop."""

    def value():
        return grammar.term(depth=grammar.random.choice([0, 1, 1, 2]), tags="xyz")

    mother, daughter = ("unary", "branching-level") if arity == 1 else ("phrase", "level")
    daughters = ", ".join(f"[ LEVEL {daughter}, VALUE {value()} ]" for _ in range(arity))
    return f"sign & [ LEVEL {mother}-level, VALUE {value()}, ARGS < {daughters} > ]"


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_grammar_has_the_derivations_of_the_reference(seed, tmp_path):
    grammar = RandomGrammar(seed, tmp_path)
    words = add_words(grammar, {word: [grammar.term() for _ in range(3)] for word in "uvw"})
    arities = enumerate([1, 1, 2, 2, 2, 3])
    grammar.add_instances("rule", {f"rule{n}": random_rule(grammar, arity) for n, arity in arities})
    grammar.add_instances("instance", {"root": f"sign & [ VALUE {grammar.types['a'][1]} ]"})
    naive = reference.Parser(grammar.reference, ["ARGS"], spanning_only=["rule1", "rule2"])
    spanning = " ".join(name for name in naive.spanning_only if name in naive.rules)
    parsers = []
    for restrictor in ("", "ORTH", f"ORTH {grammar.random.choice(grammar.features['a'])}", "VALUE"):
        grammar.save(
            f"spanning-only-rules := {spanning}. parsing-packing-restrictor := {restrictor}."
        )
        parsers.append(tflex.Parser(tmp_path, **EXHAUSTIVE))
    for size in (1, 2, 2, 3, 3):
        text = grammar.random.choices("uvw", k=size)
        expected = naive.trees({(n, n + 1): words[word] for n, word in enumerate(text)}, size)
        for parser in parsers:
            assert trees(parser.parse(" ".join(text))) == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sign_needs_no_edge_if_and_only_if_an_earlier_one_subsumes_it(seed, tmp_path):
    grammar = RandomGrammar(seed, tmp_path)
    terms = {f"t{n}": f"a0 & {grammar.term(depth=n % 4)}" for n in range(16)}
    usable = [terms[name] for name in grammar.add_instances("instance", terms)][:7]
    usable += [f"{one} & {other}" for one, other in itertools.pairwise(usable[:5])]
    pairs = {f"w{n}": pair for n, pair in enumerate(itertools.permutations(usable, 2))}
    words = add_words(grammar, pairs | {"alone": ["a0"]})
    grammar.add_instances("instance", {"root": "sign & [ VALUE a0 ]"})
    parser = tflex.Parser(tmp_path, **EXHAUSTIVE)
    edges_of_one, outcomes = parser.parse("alone").chart_edges, set()
    for word, entries in words.items():
        if len(entries) == 2:
            (_, first), (_, second) = entries
            packs = reference.subsumes(first, second)
            result = parser.parse(word)
            assert (result.chart_edges == edges_of_one, result.n_parses) == (packs, 2), pairs[word]
            outcomes.add(packs)
    assert outcomes == {True, False}
