"""What a treebank says of a sentence, in the terms of the sentence's lattice."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from tflex.engine.input.lattice import Lattice
from tflex.grammar.compile.labels import relation_label
from tflex.grammar.lexicon.interface import is_punctuation
from tflex.trees import subtrees

_ANY_HEAD = -2  # as in examples.pyx


class Gold(NamedTuple):
    #: Counted from 1; 0 for the root.
    heads: Sequence[int] | None
    relations: Sequence[str] | None
    #: Each covers `words[start:end]`.
    brackets: Sequence[Sequence[int]] | None


class Aligned:
    """Heads, if the grammar's are dependencies like the treebank's; and otherwise brackets.

    Punctuation counts in neither, since treebanks and grammars seldom agree on it.
    """

    def __init__(self, gold: Gold, words: Sequence[str], lattice: Lattice, by_heads: bool) -> None:
        counts = [not is_punctuation(word) for word in words]
        self._counted = [0, *accumulate(counts)]  # before each word
        self.n_words = self._counted[-1]
        self.heads: list[int] = []
        self.relations: list[int] = []
        self.brackets: set[tuple[int, int]] = set()
        pairs = zip(gold.heads or (), counts, strict=False)
        self._dependencies = [head - 1 if is_counted else _ANY_HEAD for head, is_counted in pairs]
        if by_heads and gold.heads:
            self.heads = self._dependencies
            self.relations = list(map(relation_label, gold.relations or ())) or [0] * len(words)
        else:
            spans = gold.brackets or subtrees(gold.heads or [])
            trimmed = {(self._counted[start], self._counted[end]) for start, end in spans}
            self.brackets = {span for span in trimmed if 1 < span[1] - span[0] < self.n_words}
        #: The words before each vertex; each edge's head word, and what is wrong within it.
        self.offsets = [0] * (lattice.size + 1)
        self.edge_heads: list[int] = []
        self.edge_losses: list[float] = []
        for start, end, leaf, _, _ in lattice.rows():
            first = self.offsets[start]
            self.offsets[end] = first + len(leaf.tokens)
            head = first + leaf.relations.index("")
            inner = self.heads[first + leaf.first : first + leaf.last]
            self.edge_heads.append(head)
            self.edge_losses.append(max(0, sum(h not in (head, _ANY_HEAD) for h in inner) - 1))

    def matches(self, start: int, end: int) -> bool:
        """Only the tightest span does, so that one bracket is not matched twice."""
        counted = self._counted
        is_tight = counted[start] < counted[start + 1] and counted[end - 1] < counted[end]
        return (counted[start], counted[end]) in self.brackets and is_tight

    def crosses(self, start: int, end: int) -> bool:
        """Of dependencies: whether the words are not one word and some of its dependents."""
        if self._dependencies:
            heads = [head for head in self._dependencies[start:end] if head != _ANY_HEAD]
            return sum(not start <= head < end for head in heads) > 1
        start, end = self._counted[start], self._counted[end]
        return any(a < start < b < end or start < a < end < b for a, b in self.brackets)
