"""The lexicon of a grammar that lists its words in its rules."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from tflex.grammar.lexicon.interface import (
    EntryUse,
    Lexicon,
    OnePath,
    PhraseMatch,
    Tags,
    is_punctuation,
)
from tflex.grammar.lexicon.leaves import Leaf, LexicalEdge
from tflex.grammar.lexicon.parts_of_speech import tags_by_category

# Marks inside a word belong to it: o'clock, e-mail, 3.5, 1,000, 10:30.
_PIECE = re.compile(r"\w+(?:(?:['-]|(?<=\d)[.,:/](?=\d))\w+)*|\S")
_CLITIC = re.compile(r"(.+?)(n't|'(?:s|re|ve|d|ll|m))", re.IGNORECASE)
_STRAIGHT_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")
_LONGEST_SPELLING = 8  # pieces in a known word such as "a.m."
_tags = lru_cache(1 << 14)(tags_by_category)


class ListedWords(Lexicon):
    """Splits text no further than it must to find words that the grammar has.

    A token is a form and its word's number, or -1. Unless `exact`, case may differ from the
    grammar's, punctuation and clitics come off words, and unknown punctuation is dropped.
    """

    def __init__(self, words: list[str], exact: bool) -> None:
        self.numbers = {word: number for number, word in enumerate(words)}
        self._exact = exact

    @cached_property
    def _folded(self) -> dict[str, int]:
        # Reversed, so that among spellings the grammar's first wins.
        return {_fold(word): number for word, number in reversed(self.numbers.items())}

    @cached_property
    def _phrases(self) -> dict[tuple[str, ...], int]:
        """The words that have a space in them, by the tokens that a text would have for them."""
        if len("".join(self.numbers).split()) < 2:  # none has, as one quick look shows
            return {}
        return {
            self._phrase_key([form for form, _ in self.tokens(word, None)]): number
            for word, number in reversed(self.numbers.items())
            if len(word.split()) > 1
        }

    @cached_property
    def _phrase_openings(self) -> set[tuple[str, ...]]:
        return {phrase[:size] for phrase in self._phrases for size in range(1, len(phrase))}

    def tokens(self, text: str, given: Sequence[str] | None) -> list[tuple[str, int]]:
        if given is not None and not self._exact:
            return [(form, self.look_up(form)) for form in given]
        number_of = self.numbers.get
        forms = text.split() if given is None else given
        chunks = [(form, number_of(form, -1)) for form in forms]
        if self._exact:
            return chunks
        tokens: list[tuple[str, int]] = []
        for form, word in chunks:
            if word >= 0:
                tokens.append((form, word))
            else:
                tokens += self._tokens(form)
        return tokens

    def edges(self, tokens: list[tuple[str, int]]) -> tuple[list[LexicalEdge] | OnePath, list[str]]:
        words = OnePath([word for _, word in tokens])
        if -1 not in words and not self._phrases:
            return words, []
        # Unknown punctuation that is still here is a treebank's word, so it is passed over.
        forms = tuple([form for form, _ in tokens])
        kept = [
            at
            for at, word in enumerate(words)
            if word >= 0 or self._exact or not is_punctuation(forms[at])
        ]
        phrases = list(self._phrases_in([forms[at] for at in kept])) if self._phrases else []
        in_phrases = {at for start, end, _ in phrases for at in kept[start:end]}
        unknown = [forms[at] for at in kept if words[at] < 0 and at not in in_phrases]
        unknown = list(dict.fromkeys(unknown))
        if not phrases and len(kept) in (0, len(words)):
            return words, unknown
        spans = [(number, number + 1, words[at]) for number, at in enumerate(kept)] + phrases
        return [(s, e, _leaf(forms, kept, s, e), word, 0.0) for s, e, word in spans], unknown

    def match_phrase(self, tokens: list[tuple[str, int]]) -> PhraseMatch:
        key = self._phrase_key([form for form, _ in tokens])
        return PhraseMatch(key in self._phrases, key in self._phrase_openings)

    def _phrases_in(self, forms: list[str]) -> Iterator[tuple[int, int, int]]:
        """The start, end and word of each."""
        key = self._phrase_key(forms)
        for start in range(len(key)):
            end = start + 1
            while end < len(key) and key[start:end] in self._phrase_openings:
                end += 1
                if (word := self._phrases.get(key[start:end])) is not None:
                    yield start, end, word

    def _phrase_key(self, forms: list[str]) -> tuple[str, ...]:
        return tuple(forms if self._exact else map(_fold, forms))

    def tags(self, words: list[str], uses: list[EntryUse], *_: object) -> list[Tags]:
        return list(map(_tags, words, [category for _, category, _ in uses]))

    def look_up(self, form: str) -> int:
        number = self.numbers.get(form)
        if number is None:
            number = self.numbers.get(form.lower())
        return self._folded.get(_fold(form), -1) if number is None else number

    def _tokens(self, chunk: str) -> Iterator[tuple[str, int]]:
        if (word := self.look_up(chunk)) >= 0:
            yield chunk, word
            return
        pieces = _pieces(unicodedata.normalize("NFC", chunk).translate(_STRAIGHT_QUOTES))
        start = 0
        while start < len(pieces):
            for end in range(min(len(pieces), start + _LONGEST_SPELLING), start, -1):
                form = "".join(pieces[start:end])
                if (word := self.look_up(form)) >= 0:
                    break
            start = end
            if word < 0 and (clitic := _CLITIC.fullmatch(form)) and self.look_up(clitic[2]) >= 0:
                yield from [(part, self.look_up(part)) for part in clitic.groups()]
            elif word >= 0 or not is_punctuation(form):
                yield form, word


def _leaf(forms: tuple[str, ...], kept: list[int], start: int, end: int) -> Leaf:
    """Of the tokens `kept[start:end]`, with the punctuation that is passed over beside them."""
    own = kept[start:end]
    first, last = own[0] if start else 0, kept[end] if end < len(kept) else len(forms)
    named = dict.fromkeys(own, "flat") | {own[0]: ""}
    relations = tuple([named.get(at, "punct") for at in range(first, last)])
    return Leaf(forms[first:last], relations, own[0] - first, own[-1] + 1 - first)


def _pieces(chunk: str) -> list[str]:
    pieces: list[str] = _PIECE.findall(chunk)
    if chunk.isascii():
        return pieces
    # `\w` leaves out the vowel signs and other marks that many scripts write words with.
    joined: list[str] = []
    for piece in pieces:
        if joined and (
            _is_combining(piece[0]) or (_is_combining(joined[-1][-1]) and piece[0].isalnum())
        ):
            joined[-1] += piece
        else:
            joined.append(piece)
    return joined


def _is_combining(character: str) -> bool:
    return unicodedata.category(character)[0] == "M"


def _fold(word: str) -> str:
    return unicodedata.normalize("NFC", word).translate(_STRAIGHT_QUOTES).casefold()
