"""Ranking a typed grammar's readings with a `.mem` model."""

import random

import pytest

import tflex
from tests.support.typed import TOY, edited_toy
from tflex.trees import read_tree

SENTENCES = [
    "Kim saw the dog with a telescope in the park",
    "dogs and cats and mice repainted the guinea pig with Sandy",
    "the saw with Kim and Sandy in a box with cats and dogs",
]
TYPES = {"kim": "name", "sandy": "name", "the": "determiner", "a": "determiner", "and": "marker"}
TYPES |= dict.fromkeys(["see", "paint"], "transitive") | dict.fromkeys(
    ["with", "in"], "preposition"
)
LOW = "(0) [1 (0) head_modifier singular_noun head_complement] 2.5 {0 0 0 0} [0 0]\n"


def features(tree):
    """As a `.mem` file spells them: each local tree, under up to three ancestors."""

    def label(node):
        return TYPES.get(node.label, "noun-stem") if node.daughters[0].is_word else node.label

    def visit(node, above):
        if is_entry := node.daughters[0].is_word:
            below = ['"' + " ".join(word.label.lower() for word in node.daughters) + '"']
        else:
            below = list(map(label, node.daughters))
        for depth in range(min(3, len(above)) + 1):
            yield f"1 ({depth}) {' '.join([*above[len(above) - depth :], label(node), *below])}"
        for daughter in () if is_entry else node.daughters:
            yield from visit(daughter, [*above, node.label])

    return list(visit(read_tree(tree)[0], ["^"]))


def mem(lines):
    return f":begin :model 1.\n:begin :features 1.\n{''.join(lines)}:end :features.\n:end :model.\n"


def is_low(parser):
    return "(head_modifier (singular_noun" in parser.parse("Kim saw the dog with Sandy").best.tree


@pytest.mark.parametrize("seed", range(12))
def test_readings_come_in_the_order_of_their_features_weights(write, seed):
    dice, text = random.Random(seed), SENTENCES[seed % len(SENTENCES)]
    trees = [a.tree for a in tflex.Parser(TOY, beam=0, n_best=999).parse(text).analyses]
    known = sorted({feature for tree in trees for feature in features(tree)})
    weights = {f: round(dice.uniform(-2, 2), 3) for f in known if dice.random() < 0.6}
    model = write("m.mem", mem(f"({n}) [{f}] {w}\n" for n, (f, w) in enumerate(weights.items())))
    expected = {tree: sum(weights.get(f, 0) for f in features(tree)) for tree in trees}
    found = tflex.Parser(TOY, model=model, beam=0, n_best=999).parse(text).analyses
    assert len(found) == len(trees) > 3
    assert {a.tree: a.score for a in found} == pytest.approx(expected, abs=1e-3)
    assert [a.score for a in found] == pytest.approx(sorted(expected.values())[::-1], abs=1e-3)
    assert tflex.Parser(TOY, model=model, beam=1).parse(text).best.tree == found[0].tree


def test_the_configurations_model_is_the_default(tmp_path):
    edits = {"ace/config.tdl": 'maxent-model := "../toy.mem".', "toy.mem": mem([LOW])}
    grammar = edited_toy(tmp_path / "toy", edits)
    assert is_low(tflex.Parser(grammar))
    assert not is_low(tflex.Parser(grammar, model="none"))
    (grammar / "toy.mem").unlink()
    parser = tflex.Parser(grammar)
    assert not is_low(parser)
    assert ["toy.mem" in problem for problem in parser.problems] == [True]


def test_other_templates_are_listed(write):
    parser = tflex.Parser(TOY, model=write("m.mem", mem([LOW, "(1) [2 (0) a b] 1\n"])))
    assert is_low(parser)
    (problem,) = parser.problems
    assert "m.mem:4: features of template 2 are not supported" in problem


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (mem([LOW, "(1) [1 (0) a b] much\n"]), r"m\.mem:4.*expected a feature and its weight"),
        (mem([LOW, "(1) [1 (0) a b"]), r"m\.mem:4.*expected a feature and its weight"),
        (mem([]), r"m\.mem: the model has no features"),
        ("", r"m\.mem: the model has no features"),
    ],
)
def test_a_bad_model_is_named(write, content, message):
    with pytest.raises(tflex.GrammarError, match=message):
        tflex.Parser(TOY, model=write("m.mem", content))


def test_it_is_refused_for_a_grammar_without_types(write):
    with pytest.raises(tflex.GrammarError, match=r"m\.mem"):
        tflex.Parser(write("g.cfg", "S -> 'a'"), model=write("m.mem", mem([LOW])))
