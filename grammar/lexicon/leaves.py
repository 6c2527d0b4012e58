"""Leaves that stand for several of the text's tokens: a phrase, or a word and its punctuation."""

from __future__ import annotations

from typing import NamedTuple

#: The relations within a leaf that need not lead to its head.
LOOSE_RELATIONS = frozenset(["case", "mark", "advmod", "det", "cc"])


class Leaf(NamedTuple):
    tokens: tuple[str, ...]
    #: For each token; the head's is empty.
    relations: tuple[str, ...]
    #: `tokens[first:last]` are the lexicon's word. The parser passed over the others.
    first: int
    last: int

    @property
    def form(self) -> str:
        return " ".join(self.tokens[self.first : self.last])

    def preceded_by(self, tokens: tuple[str, ...], relations: tuple[str, ...]) -> Leaf:
        """With these tokens passed over before it."""
        size = len(tokens)
        return Leaf(
            tokens + self.tokens, relations + self.relations, size + self.first, size + self.last
        )

    def followed_by(self, tokens: tuple[str, ...], relations: tuple[str, ...]) -> Leaf:
        return Leaf(self.tokens + tokens, self.relations + relations, self.first, self.last)


#: An edge of a lattice: its start, its end, its leaf, its word's number or -1, and its score.
LexicalEdge = tuple[int, int, Leaf, int, float]
