"""Text -> a lattice over a lexicon of templates.

Every token is on every path. Punctuation, fillers and transcription marks are passed over, as part
of the word before them; a mark that rules can use also gets an edge of its own. Phrases, numbers,
names and other splits of a token are further edges.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile

from tflex.engine.lattice import Lattice
from tflex.engine.leaves import Leaf, Row
from tflex.engine.tables import Tables
from tflex.engine.template_words import NO_WORD, TemplateWords, Word
from tflex.grammar.lexicon.numbers import may_begin_number, may_continue_number, numbers_at
from tflex.grammar.lexicon.tokens import ADDRESS, NOISE, Token, is_mark, split, token_of

_PASSED_MARK = math.log(0.5)
_OTHER_SPLIT = math.log(0.03)
_CAPITAL_ON_FUNCTION_WORD = math.log(0.01)
_LONGEST_NAME = 6
_GUESSABLE = re.compile(r"[a-z\u00df-\u024f][a-z\u00df-\u024f'_.-]*")
_CODE = re.compile(r"(?=.*[0-9&])[a-z0-9&'_.:/,-]+")
_OPEN_CLASSES = frozenset(["n", "name", "v", "adj", "filler"])
_NEIGHBOUR = token_of("the")
_SENTENCE_ENDS = [[(mark, "punct")] for mark in '.?!:"\u201c']
_ENGLISH_SHAPE = re.compile(rf"{_CODE.pattern}|[a-z-]{{3,}}(?:ed|ing|ly|ness|ful|ish|[^aeiou]y)")

#: The last place of a word, the word, and its score.
_Reading = tuple[int, Word, float]


@dataclass(slots=True)
class _Place:
    """A token that must be parsed, and those after it that need not be."""

    token: Token
    word: Word
    passed: list[tuple[str, str]] = field(default_factory=list)  # forms and relations
    #: The index in `passed` of a mark that rules can use, and its word.
    mark: tuple[int, Word] | None = None
    start: int = 0
    end: int = 0


class TextLattices:
    def __init__(self, tables: Tables) -> None:
        self.words = TemplateWords(tables)

    def tokens(self, text: str, given: Sequence[str] | None) -> list[Token]:
        if given is not None:
            return list(map(token_of, given))
        return split(text, lambda spelling: self.words.known(spelling) is not NO_WORD)

    def lattice(self, tokens: list[Token]) -> tuple[Lattice, list[str]]:
        """The lattice, and the words that the lexicon lacks."""
        builder = _Builder(self.words, tokens)
        return Lattice.of_leaves(builder.edges()), list(builder.unknown)

    def part(self, tokens: list[Token], opens: bool, closes: bool) -> tuple[list[Row], list[str]]:
        """A word's edges depend on whether it has neighbours, so it gets some."""
        before, after = [_NEIGHBOUR] * (not opens), [_NEIGHBOUR] * (not closes)
        lattice, unknown = self.lattice(before + tokens + after)
        first, last = len(before), lattice.size - len(after)
        rows = [row for row in lattice.rows() if first <= row[0] and row[1] <= last]
        return [(start - first, end - first, *rest) for start, end, *rest in rows], unknown  # type: ignore[misc]

    def passes(self, token: Token) -> bool:
        return _passed_as(token.spelling, self.words.known(token.spelling)) is not None

    def may_go_on(self, tokens: list[Token]) -> bool:
        tokens = list(dropwhile(self.passes, tokens))
        spellings = [token.spelling for token in tokens]
        if not tokens or " ".join(spellings) in self.words.lexicon.openings:
            return bool(tokens)
        if len(tokens) < _LONGEST_NAME and all(token.form[0].isupper() for token in tokens):
            return True
        return may_continue_number(spellings)


class _Builder:
    def __init__(self, words: TemplateWords, tokens: list[Token]) -> None:
        self.words = words
        self.unknown: dict[str, None] = {}
        self.covered: set[int] = set()  # places in a phrase of the lexicon, or in a number
        self.shaped: set[int] = set()  # places that are a number or an address on their own
        self.opening: list[tuple[str, str]] = []
        self.places: list[_Place] = []
        self._place(tokens, passes_fillers=True)
        if not self.places:
            self.opening = []
            self._place(tokens, passes_fillers=False)
        self.spellings = [place.token.spelling for place in self.places]
        self.has_lower_case = any(
            not token.form.isupper() for token in tokens if token.form.isalpha()
        )
        self._number_vertices()

    def _place(self, tokens: list[Token], passes_fillers: bool) -> None:
        for token in tokens:
            word = self.words.known(token.spelling)
            relation = _passed_as(token.spelling, word)
            if relation is None or (relation == "discourse" and not passes_fillers):
                self.places.append(_Place(token, word))
            elif not self.places:
                self.opening.append((token.form, relation))
            else:
                place = self.places[-1]
                if relation == "punct":
                    if word is NO_WORD:  # "?!" counts as "?"
                        word = self.words.known(token.spelling[0])
                    if word is not NO_WORD and (not place.mark or "question" in word.categories):
                        place.mark = (len(place.passed), word)
                place.passed.append((token.form, relation))

    def _number_vertices(self) -> None:
        if self.places and (last := self.places[-1]).mark:
            last.mark = last.mark if "question" in last.mark[1].categories else None
        vertex = 0
        for place in self.places:
            place.start = vertex
            vertex += max(1, len(self._pieces(place))) + bool(place.mark)
            place.end = vertex

    def _pieces(self, place: _Place) -> list[Token]:
        """The words of its other split, if that is worth trying."""
        pieces = place.token.pieces
        if not pieces or ("-" in place.token.spelling and place.word is not NO_WORD):
            return []
        if may_begin_number(place.token.spelling) and any(numbers_at([place.token.spelling], 0)):
            return []
        words = [piece for piece in pieces if piece.form != "-"]
        return words if all(self._whole(word.spelling) is not NO_WORD for word in words) else []

    def _whole(self, spelling: str) -> Word:
        word = self.words.known(spelling)
        if word is NO_WORD and may_begin_number(spelling):
            for _, shape, value in numbers_at([spelling], 0):
                return self.words.shaped(shape, value)
        return word

    def edges(self) -> list[Row]:
        found = [list(self._readings(at)) for at in range(len(self.places))]
        if any(place.word is NO_WORD for place in self.places):
            self._guess(found)
        edges: list[Row] = []
        for at, place in enumerate(self.places):
            for last, word, score in found[at]:
                forms = tuple([p.token.form for p in self.places[at : last + 1]])
                leaf = Leaf(forms, _relations(word.inner, len(forms)), 0, len(forms))
                self._join(edges, place.start, leaf, self.places[last], word, score)
            if place.token.pieces:
                self._add_pieces(edges, place)
            if place.mark:
                first, word = place.mark
                forms, relations = zip(*place.passed, strict=True)
                leaf = Leaf(
                    forms, (*relations[:first], "", *relations[first + 1 :]), first, first + 1
                )
                edges.append((place.end - 1, place.end, leaf, word.number, 0.0))
        if self.opening:
            forms, relations = zip(*self.opening, strict=True)
            size = len(forms)
            for at, (start, end, leaf, number, score) in enumerate(edges):
                if start == 0:
                    tokens, links = forms + leaf.tokens, relations + leaf.relations
                    edges[at] = (0, end, Leaf(tokens, links, size, size + leaf.last), number, score)
        return edges

    def _join(
        self, edges: list[Row], start: int, leaf: Leaf, last: _Place, word: Word, score: float
    ) -> None:
        """Add the edges of a word that ends with the token of `last`."""
        if last.mark:
            edges.append((start, last.end - 1, leaf, word.number, score))
            if last is self.places[-1]:  # a question mark at the end always counts
                return
            score += _PASSED_MARK
        if last.passed:
            forms, relations = zip(*last.passed, strict=True)
            leaf = Leaf(leaf.tokens + forms, leaf.relations + relations, 0, leaf.last)
        edges.append((start, last.end, leaf, word.number, score))

    def _add_pieces(self, edges: list[Row], place: _Place) -> None:
        pieces, is_hyphenated = self._pieces(place), "-" in place.token.spelling
        for at, piece in enumerate(pieces):
            start, word = place.start + at, self._whole(piece.spelling)
            if at == len(pieces) - 1:
                self._join(edges, start, Leaf((piece.form,), ("",), 0, 1), place, word, 0.0)
            elif is_hyphenated:
                leaf = Leaf((piece.form, "-"), ("", "punct"), 0, 1)
                edges.append((start, start + 1, leaf, word.number, 0.0))
            else:
                leaf = Leaf((piece.form,), ("",), 0, 1)
                edges.append((start, start + 1, leaf, word.number, _OTHER_SPLIT))

    def _readings(self, at: int) -> Iterator[_Reading]:
        """The words that start at a place."""
        words, place, phrase = self.words, self.places[at], self.spellings[at]
        if place.word is not NO_WORD:
            yield at, place.word, 0.0
        last = at
        while phrase in words.lexicon.openings and self._runs_on(last):
            last += 1
            phrase += " " + self.spellings[last]
            if (word := words.known(phrase)) is not NO_WORD:
                self.covered.update(range(at, last + 1))
                yield last, word, 0.0
        if may_begin_number(self.spellings[at]):
            for end, shape, value in numbers_at(self.spellings, at):
                if all(map(self._runs_on, range(at, end - 1))):
                    (self.shaped if end == at + 1 else self.covered).update(range(at, end))
                    yield end - 1, words.shaped(shape, value), 0.0
        if place.word is NO_WORD and ADDRESS.fullmatch(self.spellings[at]):
            self.shaped.add(at)
            yield at, words.shaped("address", place.token.form), 0.0
        elif place.token.form[0].isupper():
            yield from self._names(at)

    def _runs_on(self, at: int) -> bool:
        """Whether a phrase can go on to the next place."""
        return at + 1 < len(self.places) and not self.places[at].passed

    def _names(self, at: int) -> Iterator[_Reading]:
        """Runs of capitalized words."""
        score = 0.0
        for last in range(at, at + _LONGEST_NAME):
            place = self.places[last]
            form, word = place.token.form, place.word
            if not form[0].isupper() or not (form.isascii() or _GUESSABLE.match(form.lower())):
                return
            is_stressed = form.isupper() and self.has_lower_case
            opens = last == 0 or self.places[last - 1].passed[-1:] in _SENTENCE_ENDS
            is_alone = last == at and not self._is_capitalized(last + 1)
            if form in ("I", "A") and is_alone:
                return
            if word is not NO_WORD and not (is_stressed and form not in ("I", "A")):
                is_function_word = not word.categories <= _OPEN_CLASSES
                if (opens or not self.has_lower_case) and len(form) > 1:
                    if is_function_word or is_alone:
                        return
                    score += _PASSED_MARK * 3
                score += _CAPITAL_ON_FUNCTION_WORD * is_function_word
            lemma = " ".join([p.token.form for p in self.places[at : last + 1]])
            if "name" not in self.words.known(lemma.lower()).categories:
                name = self.words.shaped("name", lemma)
                is_compound = "n" in word.categories and len(form) > 1
                yield last, name._replace(inner="compound") if is_compound else name, score
            if not self._runs_on(last):
                return

    def _is_capitalized(self, at: int) -> bool:
        return self._runs_on(at - 1) and self.places[at].token.form[0].isupper()

    def _guess(self, found: list[list[_Reading]]) -> None:
        """Give unknown words their entries, unless the text does not look like English."""
        lacking = [
            at
            for at, place in enumerate(self.places)
            if place.word is NO_WORD and at not in self.shaped
        ]
        unknown = [
            at for at in lacking if at not in self.covered and not self._pieces(self.places[at])
        ]
        self.unknown = {self.places[at].token.form: None for at in unknown}
        is_foreign = self._is_foreign(unknown)
        for at in lacking:
            spelling, form, word = self.spellings[at], self.places[at].token.form, NO_WORD
            is_named = any(last == at for last, _, _ in found[at])
            if _CODE.fullmatch(spelling) and not is_named:
                word = self.words.shaped("code", form)
            elif _GUESSABLE.fullmatch(spelling) and not (is_named and at > 0) and not is_foreign:
                word = self.words.guessed(spelling)
            if word is not NO_WORD or not is_named:
                found[at].append((at, word, _OTHER_SPLIT * (is_named or at not in unknown)))

    def _is_foreign(self, unknown: list[int]) -> bool:
        """Whether unknown words make a run, or outnumber both the rest and the function words.

        Capitalized ones may be names, so they only count in a run.
        """
        strange = {at for at in unknown if not _ENGLISH_SHAPE.fullmatch(self.spellings[at])}
        words = [at for at in strange if not self.places[at].token.form[0].isupper()]
        if any({at + 1, at + 2} <= strange or {at - 1, at + 1} <= strange for at in words):
            return True
        function_words = sum(not place.word.categories <= _OPEN_CLASSES for place in self.places)
        return len(words) > function_words and 2 * len(strange) >= len(self.places)


def _passed_as(spelling: str, word: Word) -> str | None:
    if spelling.isalnum():
        return "discourse" if "filler" in word.categories else None
    if is_mark(spelling):
        return "punct" if word.categories <= {"comma", "stop", "question"} else None
    if NOISE.fullmatch(spelling):
        return "discourse"
    return "reparandum" if spelling[-1] == "-" and word is NO_WORD else None


def _relations(inner: str, size: int) -> tuple[str, ...]:
    if size == 1:
        return ("",)
    given = inner.split("/")
    if len(given) == size:
        return tuple(["" if relation == "head" else relation for relation in given])
    if inner == "compound":
        return (*[inner] * (size - 1), "")
    return ("", *["fixed" if len(given) > 1 else inner] * (size - 1))
