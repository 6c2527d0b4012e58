"""Leaves that stand for several of the text's tokens: a phrase, or a word and its punctuation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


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


def token_spans(leaves: Sequence[Leaf]) -> list[tuple[int, int]]:
    """Where each leaf's own word lies among all the tokens."""
    spans, at = [], 0
    for leaf in leaves:
        spans.append((at + leaf.first, at + leaf.last))
        at += len(leaf.tokens)
    return spans
