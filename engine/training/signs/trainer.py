"""A ranker and a supertagger from examples.

The ranker is an averaged passive-aggressive perceptron (Crammer and others 2006). It moves from the
analysis that is best by its scores less the rewards, towards the one that is nearest to the gold.
It learns a small treebank by heart, so the weights are the mean of several that start afresh.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tflex.engine.core.tables import Tables
from tflex.engine.ranking.borders import N_ROLES, border_cues
from tflex.engine.ranking.maxent import Maxent
from tflex.engine.ranking.ubertags import Ubertagger
from tflex.engine.training.signs.examples import SignExample, unlimited
from tflex.engine.training.signs.forests import ForestReader
from tflex.engine.training.signs.tagging import TaggerFitter
from tflex.grammar.lexicon.signs import SignLexicon
from tflex.grammar.notation import Notation
from tflex.grammar.typed.grammar import TypedGrammar
from tflex.grammar.typed.models import ABOVE, ROOT, as_arrays

DEFAULT_CUTOFF = 5.0
N_RANKERS = 3
_ANCESTORS = 2
_MARGIN = 0.6  # for each node that is wrong or missing
_LARGEST_STEP = 0.1
_LEAST_WEIGHT = 0.003

Feature = tuple[int, ...]


class _Item(NamedTuple):
    """An example's forest, with the model's numbers for its labels."""

    forest: bytes
    words: dict[int, list[list[int]]]
    spans: dict[int, list[int]]
    cues: list[list[int]]


def _item_of(example: SignExample, model: Maxent) -> _Item:
    def numbered(groups: Iterable[Iterable[str]]) -> list[list[int]]:
        return [list(map(model.new_label, names)) for names in groups]

    words = {int(edge): numbered(labels) for edge, labels in example.words.items()}
    spans = {int(edge): span for edge, span in example.spans.items()}
    return _Item(example.forest, words, spans, numbered(border_cues(example.neighbours)))


class _Ranker:
    def __init__(self, tables: Tables, grammar: TypedGrammar, model: Maxent) -> None:
        self._model, self._above, self._root = model, model.label(ABOVE), model.label(ROOT)
        self._rule_labels = list(map(model.new_label, grammar.names[: grammar.first_entry]))
        self._reader = ForestReader(tables, unlimited(), model, self._rule_labels)
        #: Each change times the number of steps before it, from which the average follows.
        self._late_changes = defaultdict[Feature, float](float)
        self._n_steps = 0

    def learn(self, item: _Item) -> None:
        best_reward, nearest = self._reader.best(item.forest, 1)
        score, chosen = self._reader.best(item.forest, -_MARGIN, item.words.__getitem__, item.cues)
        change = Counter(self._features(iter(nearest), item))
        own = sum(self._model.add(feature, 0) * count for feature, count in change.items())
        change.subtract(self._features(iter(chosen), item))
        if size := sum(count * count for count in change.values()):
            step = min(_LARGEST_STEP, max(0, score - own + _MARGIN * best_reward) / size)
            for feature, count in change.items():
                if count:
                    self._model.add(feature, step * count)
                    self._late_changes[feature] += self._n_steps * step * count
        self._n_steps += 1

    def take_average(self) -> Iterator[tuple[Feature, float]]:
        """Its weights are taken out of the model."""
        for feature, late in self._late_changes.items():
            weight = self._model.add(feature, 0)
            yield feature, weight - late / self._n_steps
            self._model.add(feature, -weight)

    def _features(self, steps: Iterator[tuple[int, int]], item: _Item) -> list[Feature]:
        found: list[Feature] = []

        def note(local_tree: Feature, ancestors: Feature) -> None:
            found.append(local_tree)
            for count in range(1, min(len(ancestors), _ANCESTORS) + 1):
                found.append((*local_tree, self._above, *ancestors[:count]))

        def next_node(ancestors: Feature) -> tuple[int, int, int]:
            """Its label, its start and its end."""
            rule, n_daughters = next(steps)
            if n_daughters:
                label = self._rule_labels[rule]
                below = (label, *ancestors[:_ANCESTORS])
                labels, starts, ends = zip(
                    *[next_node(below) for _ in range(n_daughters)], strict=True
                )
                note((label, *labels), ancestors)
                for role, vertex in enumerate([starts[0], starts[-1], ends[-1]]):
                    if role != 1 or n_daughters > 1:
                        found.extend((cue, label) for cue in item.cues[N_ROLES * vertex + role])
                return label, starts[0], ends[-1]
            (chain, terminals), (start, end) = item.words[rule], item.spans[rule]
            for at in range(len(chain) - 1):
                note((chain[at], chain[at + 1]), ancestors)
                ancestors = (chain[at], *ancestors)
            for terminal in terminals:
                note((chain[-1], terminal), ancestors)
            return chain[0], start, end

        next(steps)  # the root
        next_node((self._root,))
        return found


def learn(
    notation: Notation, examples: list[bytes], epochs: int, on_example: Callable[[], object]
) -> dict[str, bytes]:
    """A model's arrays."""
    model, tables = Maxent(), Tables(notation.compiled)
    lexicon = notation.lexicon(tables, False)
    assert isinstance(lexicon, SignLexicon)
    grammar = lexicon.grammar
    tagger = Ubertagger(model, grammar, model.new_label)
    fitter, items = TaggerFitter(tagger), []
    for example in map(SignExample.from_bytes, examples):
        items.append(_item_of(example, model))
        for cues, derivations in example.choices:
            tags = [tagger.tag(tuple(derivation)) for derivation in derivations]
            fitter.add(list(map(model.new_label, cues)), tags)
    dice = random.Random(0)
    for _ in range(epochs):
        fitter.learn(dice.sample(range(len(fitter)), len(fitter)))
    mean = defaultdict[Feature, float](float)
    for _ in range(N_RANKERS):
        ranker = _Ranker(tables, grammar, model)
        for item in [item for _ in range(epochs) for item in dice.sample(items, len(items))]:
            ranker.learn(item)
            on_example()
        for feature, weight in ranker.take_average():
            mean[feature] += weight / N_RANKERS
    weighted = [*mean.items(), *[(pair, model.add(pair, 0)) for pair in fitter.features]]
    return as_arrays(model.labels, [row for row in weighted if abs(row[1]) >= _LEAST_WEIGHT])
