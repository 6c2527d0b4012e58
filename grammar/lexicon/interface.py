"""What the engine asks of a lexicon: the tokens of a text, and the lexical edges over them."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tflex.grammar.lexicon.leaves import LexicalEdge


class EndlessLexiconError(Exception):
    """Rules that make tokens or words have not come to an end, for one text."""


class OnePath(list[int]):
    """In place of edges, where each token is one word: the words' numbers, or -1 if unknown."""


class Tags(NamedTuple):
    """Of a word, as in CoNLL-U. What a lexicon does not know is None."""

    lemma: str | None
    upos: str | None
    feats: str | None = None


#: What a token of an analysis belongs to: an entry's rule, its category, and its number of tokens.
EntryUse = tuple[int, str | None, int]
#: For a token that was passed over, that no entry covers, or that a rule names itself.
NO_ENTRY: EntryUse = (0, None, 1)


class PhraseMatch(NamedTuple):
    #: Whether one edge may cover these tokens, and whether one may cover them and more.
    may_join: bool
    may_go_on: bool


class Lexicon(ABC):
    """A token can be hashed, and `token[0]` is its form. The rest is the lexicon's own affair."""

    #: If a word's edges depend on whether it has neighbours: a token that can stand in for one.
    neighbour: Any = None
    #: Whether a word's entries hold its place in the text, so that a graph's path is read again.
    reads_whole_texts = False
    #: A model of its language, which helps a network to choose among a recogniser's paths.
    language_model_file: Path | None = None
    #: The lemmas whose classes the user has given, which no sense in context overrules.
    users_lemmas: Collection[str] = ()

    @abstractmethod
    def tokens(self, text: str, given: Sequence[str] | None) -> list[Any]:
        """`given` are the text's own words: none is split, joined or dropped."""

    @abstractmethod
    def edges(self, tokens: list[Any]) -> tuple[list[LexicalEdge] | OnePath, list[str]]:
        """The edges over the tokens, and the forms that the lexicon lacks."""

    @abstractmethod
    def tags(
        self,
        words: list[str],
        uses: list[EntryUse],
        heads: list[int] | None,
        relations: list[str] | None,
        likely_upos: list[str] | None,
        /,
    ) -> list[Tags]:
        """For the words of an analysis. The likely parts of speech are a network's."""

    def spelling(self, token: Any) -> str:
        """The token as a network reads it: in lower case, and without mere ways of typing."""
        form: str = token[0]
        return form.lower()

    def categories(self, spelling: str) -> Collection[str]:
        """Those of its entries, as a hint to a network that has never met the word."""
        return ()

    def is_full(self) -> bool:
        """Whether it has compiled so many words that a new lexicon should take its place."""
        return False

    def can_pass_over(self, token: Any) -> bool:
        """Whether the token can be passed over, as part of the word before it."""
        return False

    def match_phrase(self, tokens: list[Any]) -> PhraseMatch:
        """For graphs of words, whose paths cannot all be looked up. It may err towards True."""
        return PhraseMatch(False, False)


def is_punctuation(token: str) -> bool:
    return not token.isalnum() and all(unicodedata.category(c)[0] == "P" for c in token)
