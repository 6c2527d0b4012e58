"""The bracketed trees that results hold, read back. Every package may import this module."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

#: Stand for what is no constituent of the grammar.
PSEUDO_CATEGORIES = frozenset({"FRAGMENTS", "UNKNOWN", "WORD"})
_PIECE = re.compile(r"\([^\s()]*|\)|[^\s()]+")
_WORD = re.compile(r"\(([^\s()]*) [^\s()]+\)|(?<= )[^\s()]+")  # with its preterminal, if it has one


@dataclass(slots=True, eq=False)
class Node:
    """A constituent or a word. It covers the words from `start` to before `end`."""

    label: str
    is_word: bool
    start: int
    end: int
    depth: int
    daughters: list[Node] = field(default_factory=list)

    @property
    def is_preterminal(self) -> bool:
        return len(self.daughters) == 1 and self.daughters[0].is_word


def read_tree(tree: str) -> list[Node]:
    """Its nodes in preorder. Trees may be deeper than Python's stack, so walk this list.

    >>> [(node.label, node.start, node.end) for node in read_tree("(S (A -LRB-) b)")]
    [('S', 0, 2), ('A', 0, 1), ('(', 0, 1), ('b', 1, 2)]
    """
    nodes: list[Node] = []
    opened: list[Node] = []
    count = 0
    for piece in _PIECE.findall(tree):
        if piece == ")":
            if opened:
                opened.pop().end = count
            continue
        is_word = piece[0] != "("
        label = _unescaped(piece.removeprefix("("))
        nodes.append(node := Node(label, is_word, count, count + is_word, len(opened)))
        if opened:
            opened[-1].daughters.append(node)
        if not is_word:
            opened.append(node)
        count += is_word
    return nodes


def preterminals(tree: str) -> list[str]:
    """For each word, the category that it has alone, or "". Far quicker than `read_tree`.

    >>> preterminals("(S (A a) b (B c d) (C (-LRB- e)))")
    ['A', '', '', '', '(']
    """
    labels: list[str] = _WORD.findall(tree)
    return list(map(_unescaped, labels)) if "RB-" in tree else labels


def to_nltk(tree: str) -> Any:
    """With brackets in words as they were written."""
    try:
        from nltk import Tree
    except ImportError:
        raise ImportError("converting a tree needs NLTK: pip install nltk") from None
    made: dict[Node, Any] = {}
    for node in reversed(nodes := read_tree(tree)):
        daughters = [made.pop(daughter) for daughter in node.daughters]
        made[node] = node.label if node.is_word else Tree(node.label, daughters)
    return made[nodes[0]]


def escaped(word: str) -> str:
    """As a tree spells it."""
    return "_".join(word.split()).replace("(", "-LRB-").replace(")", "-RRB-")


def _unescaped(label: str) -> str:
    return label.replace("-LRB-", "(").replace("-RRB-", ")")


def subtrees(heads: Sequence[int], ignored: Sequence[bool] = ()) -> list[tuple[int, int]]:
    """The span of each word with all that depends on it, where no other word stands between them.

    >>> subtrees([3, 0, 2])
    [(0, 1), (0, 3)]
    """
    ignored = list(ignored) or [False] * len(heads)
    below: list[list[int]] = [[] for _ in heads]
    for word in range(len(heads)):
        above = 0 if ignored[word] else word + 1
        while above:
            below[above - 1].append(word)
            above = heads[above - 1]
    return [
        (words[0], words[-1] + 1)
        for words in below
        if words and ignored[words[0] : words[-1] + 1].count(False) == len(words)
    ]
