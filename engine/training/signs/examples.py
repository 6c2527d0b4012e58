"""What there is to learn from one item: its forest and its words, beside its gold derivation."""

from __future__ import annotations

import json
import zlib
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from tflex.engine.core.budget import Budget
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.engine.ranking.borders import neighbours
from tflex.engine.ranking.maxent import Maxent
from tflex.engine.ranking.ubertags import cues_by_vertex
from tflex.engine.search.signs import SignSearch
from tflex.engine.training.signs.forests import ForestReader, written
from tflex.engine.training.trainer import Example
from tflex.grammar.lexicon.leaves import LexicalEdge
from tflex.grammar.lexicon.signs import SignLexicon
from tflex.trees import read_tree

_MOST_WRONG = 0.5  # of the gold derivation's nodes, in the nearest analysis
_MOST_BYTES = 16 << 30

Derivation = tuple[int, ...]


class SignExample(NamedTuple):
    forest: bytes
    #: By edge of the forest: its labels, as `TypedGrammar.word_labels` has them.
    words: dict[str, list[list[str]]]
    #: By the same edges: the start and the end.
    spans: dict[str, list[int]]
    #: See `borders.py`.
    neighbours: list[list[str]]
    #: For each gold word that the lexicon has: the cues, and the derivations with the gold first.
    choices: list[tuple[list[str], list[Derivation]]]

    def to_bytes(self) -> bytes:
        return zlib.compress(json.dumps(self[1:]).encode() + b"\n" + self.forest, 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> SignExample:
        header, _, forest = zlib.decompress(data).partition(b"\n")
        return cls(forest, *json.loads(header))


class _Gold:
    """Its nodes by their characters without spaces, as tokenizers number vertices differently."""

    def __init__(self, derivation: str, rows: list[LexicalEdge], lexicon: SignLexicon) -> None:
        self._rows, self._lexicon, self._names = rows, lexicon, lexicon.grammar.names
        nodes = read_tree(derivation)
        ends = [0, *accumulate(len(node.label) for node in nodes if node.is_word)]
        #: The name of the first daughter, by a node's name and its characters.
        self.nodes = {
            (node.label, ends[node.start], ends[node.end]): node.daughters[0].label
            for node in nodes
            if node.daughters
        }
        self._characters = {0: 0}
        for start, end, leaf, _, _ in rows:
            if start in self._characters and end not in self._characters:
                self._characters[end] = self._characters[start] + sum(map(len, leaf.tokens))

    def _key(self, number: int, start: int, end: int) -> tuple[str, int, int]:
        return self._names[number], self._characters.get(start, -1), self._characters.get(end, -1)

    def reward_of_rule(self, rule: int, start: int, end: int) -> int:
        return 1 if self._key(rule, start, end) in self.nodes else -1

    def reward_of_edge(self, edge: int) -> int:
        start, end, _, word, _ = self._rows[edge]
        *rules, entry = derivation = self._lexicon.derivation(word)
        return self.reward_of_rule(entry, start, end) + sum(
            1 if self.nodes.get(self._key(rule, start, end)) == self._names[below] else -1
            for rule, below in zip(rules, derivation[1:], strict=True)
        )


def sign_example_of(engine: Engine, text: str, derivation: str) -> tuple[Result, Example]:
    no_example = Example(None, None)
    with engine.turn() as turn:
        if isinstance(read := engine.read(text, None), Result):
            return turn.timed(read), no_example
        result, search, lexicon = engine.analyse(read, False), engine.search, engine.lexicon
        assert isinstance(search, SignSearch) and isinstance(lexicon, SignLexicon)
        if result.status != "complete" or result.limit_hit:
            return turn.timed(result), no_example
        rows = read.lattice.rows()
        gold = _Gold(derivation, rows, lexicon)
        words, spans = {}, {}  # of the edges that the forest has

        def reward_of_edge(edge: int) -> int:
            start, end, _, word, _ = rows[edge]
            labels = lexicon.grammar.word_labels(lexicon.derivation(word), lexicon.forms(word))
            words[str(edge)], spans[str(edge)] = list(labels), [start, end]
            return gold.reward_of_edge(edge)

        forest = written(search.forest, search.goal, gold.reward_of_rule, reward_of_edge)
        reader = ForestReader(search.tables, unlimited(), Maxent(), [])
        best_reward, _ = reader.best(forest, 1)
        loss = len(gold.nodes) - best_reward
        around = neighbours((start, end, leaf.tokens) for start, end, leaf, _, _ in rows)
        example = SignExample(forest, words, spans, around, _choices(rows, lexicon, gold))
        is_near = loss <= _MOST_WRONG * len(gold.nodes)
        return turn.timed(result), Example(example.to_bytes() if is_near else None, loss)


def unlimited() -> Budget:
    return Budget(float("inf"), _MOST_BYTES, _MOST_BYTES)


def _choices(
    rows: list[LexicalEdge], lexicon: SignLexicon, gold: _Gold
) -> list[tuple[list[str], list[Derivation]]]:
    # By vertex: each derivation, after its length if it is the gold's, and otherwise after 0.
    leaving = defaultdict[int, list[tuple[int, Derivation]]](list)
    for edge, sign in enumerate(lexicon.restricted_signs(rows)):
        if sign:
            start, _, _, word, _ = rows[edge]
            derivation = lexicon.derivation(word)
            is_gold = gold.reward_of_edge(edge) == len(derivation)
            leaving[start].append((len(derivation) if is_gold else 0, derivation))
    cues = cues_by_vertex([(start, end, leaf.tokens) for start, end, leaf, _, _ in rows])
    return [
        (cues[start], [derivation for _, derivation in sorted(words, reverse=True)])
        for start, words in leaving.items()
        if max(words)[0] and len(words) > 1
    ]
