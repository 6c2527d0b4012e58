"""Training a model: a sentence's example from its forest, and the model from all examples."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from tflex.engine.core.options import ParseOptions
from tflex.engine.core.tables import Tables
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.engine.training.examples import ExampleWriter
from tflex.engine.training.learning import Learner
from tflex.engine.training.supervision import Aligned, Gold
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.trained import Model, applied

EPOCHS = 4
DEFAULT_CUTOFF = 8.0
#: Wide, so that the grammar's own scores seldom lose the analysis that is meant.
_EXAMPLE_CUTOFF = 12.0
_MOST_WRONG = 0.5  # of a sentence's words, in its best analysis
_PRIOR_USES = 20.0
_RATE, _MARGIN, _LEAST_WEIGHT = 0.07, 0.5, 0.03
_FEWEST_BITS, _MOST_BITS = 16, 22


class Example(NamedTuple):
    #: None if it has no complete analysis, or none near the treebank's.
    data: bytes | None
    #: Of its best analysis: wrong heads or crossed brackets, and half for other differences.
    loss: float | None


def for_examples(
    compiled: CompiledGrammar, options: ParseOptions
) -> tuple[CompiledGrammar, ParseOptions]:
    """To parse with: a model without weights packs the forest as a trained one will."""
    blank = Model("", None, _EXAMPLE_CUTOFF, {}, b"\0", {})
    return applied(blank, compiled), replace(options, beam=0)


def example_of(
    engine: Engine, text: str, words: Sequence[str], gold: Gold
) -> tuple[Result, Example]:
    with engine.turn() as turn:
        read = engine.read(text, words)
        if isinstance(read, Result):
            return turn.timed(read), Example(None, None)
        result, search = engine.analyse(read, fragments=False), engine.backbone_search
        if result.status != "complete" or result.limit_hit:
            return turn.timed(result), Example(None, None)
        aligned = Aligned(gold, words, read.lattice, search.tables.compiled.gives_relations)
        data, loss = ExampleWriter(search.chart, aligned).write(search.goal)
        is_near = loss <= _MOST_WRONG * aligned.n_words
        return turn.timed(result), Example(data if is_near else None, loss)


def learn(
    compiled: CompiledGrammar, examples: list[bytes], epochs: int, on_example: Callable[[], object]
) -> tuple[dict[int, float], bytes]:
    """A model's backbone and its weights."""
    bits = min(_MOST_BITS, max(_FEWEST_BITS, (sum(map(len, examples)) // 16).bit_length()))
    learner = Learner(Tables(compiled), bits, _RATE, _MARGIN)
    backbone = backbone_of(compiled, learner.count_rules(examples))
    dice, order = random.Random(0), list(examples)
    for _ in range(epochs):
        dice.shuffle(order)
        for example in order:
            learner.learn(example)
            on_example()
    return backbone, learner.rounded_weights(_LEAST_WEIGHT)


def backbone_of(
    compiled: CompiledGrammar, counts: Sequence[float] | Counter[int]
) -> dict[int, float]:
    """Each rule's share of its category's uses, smoothed towards the grammar's own scores."""
    by_category: dict[int, set[int]] = defaultdict(set)
    for name in ("completions", "entries"):
        rows = memoryview(compiled.arrays[name]).cast("i")
        for rule, category in zip(rows[::3], rows[1::3], strict=True):
            by_category[category].add(rule)
    scores = list(memoryview(compiled.arrays["scores"]).cast("d"))
    for rules in by_category.values():
        chances = {rule: max(math.exp(scores[rule]), 1e-30) for rule in rules}
        uses = sum(counts[rule] for rule in rules)
        # They weigh as much as the treebank, which may lack whole kinds of utterance.
        scale, total = (uses + _PRIOR_USES) / sum(chances.values()), 2 * uses + _PRIOR_USES
        for rule in rules:
            scores[rule] = math.log((counts[rule] + scale * chances[rule]) / total)
    labels = memoryview(compiled.arrays["labels"]).cast("I")[::3]
    return dict(zip(labels[1:], scores[1:], strict=True))
