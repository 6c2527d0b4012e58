"""What the engine asks, besides, of a lexicon whose words are typed feature structures."""

from abc import abstractmethod
from collections.abc import Hashable

from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.lexicon.leaves import LexicalEdge
from tflex.grammar.typed.grammar import TypedGrammar


class SignLexicon(Lexicon):
    """A word is one entry over some tokens, with the lexical rules that were applied to it."""

    #: Its strings grow with the words that are met, so each lexicon has its own.
    grammar: TypedGrammar
    reads_whole_texts = True

    @abstractmethod
    def restricted_signs(self, edges: list[LexicalEdge]) -> list[bytes | None]:
        """By edge of a whole lattice; None for one that cannot be used among these."""

    @abstractmethod
    def whole_sign(self, word: int) -> bytes | None:
        """None if what the restrictor drops rules the word out."""

    @abstractmethod
    def identity(self, word: int) -> Hashable:
        """Words that have the same one, in whatever text, have the same whole sign."""

    @abstractmethod
    def derivation(self, word: int) -> tuple[int, ...]:
        """Its rules from the last one applied, and then its entry."""

    @abstractmethod
    def forms(self, word: int) -> list[str]:
        """Of its tokens, as the grammar has made them."""

    @abstractmethod
    def characters(self, word: int) -> tuple[int, int]:
        """Where it starts and ends in its text."""
