"""Text -> a lattice, by the formalism's lexicon."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from tflex.engine.input.lattice import Lattice
from tflex.grammar.lexicon.interface import Lexicon, OnePath

MOST_WORDS = 1000
MOST_CHARACTERS = 100_000


class Input(NamedTuple):
    """An utterance, ready for the chart."""

    text: str
    forms: list[str]
    unknown: list[str]
    lattice: Lattice
    #: The lexicon's; None for a graph, which has no one sequence of them.
    tokens: list[Any] | None = None


class TooLongError(Exception):
    def __init__(self, forms: list[str]) -> None:
        limits = f"{MOST_WORDS} words or {MOST_CHARACTERS} characters"
        super().__init__(f"longer than the limit of {limits}")
        self.forms = forms


def read_text(lexicon: Lexicon, text: str, given: Sequence[str] | None) -> Input:
    """`given` are the text's own words, as in a treebank: none is split, joined or dropped."""
    if len(text) > MOST_CHARACTERS:
        raise TooLongError(text.split())
    tokens = lexicon.tokens(text, given)
    if len(tokens) > MOST_WORDS:
        raise TooLongError([token[0] for token in tokens])
    return read_tokens(lexicon, text, tokens)


def read_tokens(lexicon: Lexicon, text: str, tokens: list[Any]) -> Input:
    forms = [token[0] for token in tokens]
    edges, unknown = lexicon.edges(tokens)
    if isinstance(edges, OnePath):
        return Input(text, forms, unknown, Lattice.of_words(forms, edges), tokens)
    return Input(text, forms, unknown, Lattice.of_leaves(edges), tokens)
