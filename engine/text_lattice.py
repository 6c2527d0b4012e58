"""Text -> a lattice over a lexicon of templates.

Every token is on every path. Punctuation, fillers and transcription marks are passed over, as part
of the word before them; a mark that rules can use also gets an edge of its own. Phrases, numbers,
names and other splits of a token are further edges, and so is a word with an aside or a stutter
before it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from tflex.engine.lattice import Lattice
from tflex.engine.leaves import Leaf
from tflex.engine.tables import Tables
from tflex.engine.template_words import NO_WORD, TemplateWords, Word
from tflex.grammar.lexicon.numbers import may_begin_number, numbers_at
from tflex.grammar.lexicon.tokens import ADDRESS, NOISE, Token, is_mark, split, token_of

_PASSED_MARK = math.log(0.5)
_PASSED_BREAK = math.log(0.03)  # a full stop, or a comma between two nouns
_PASSED_ASIDE = math.log(0.02)
_PASSED_REPEAT = math.log(0.03)
_MOST_PASSED = 8  # tokens before a word
_LONGEST_REPEAT = 3
_REJOINED = math.log(0.3)
_CAPITAL_BY_POSITION = math.log(0.25)
_CAPITAL_IGNORED = math.log(0.3)
_OTHER_SPLIT = math.log(0.03)
_CAPITAL_ON_FUNCTION_WORD = math.log(0.01)
_LONGEST_NAME = 6
_GUESSABLE = re.compile(r"[a-z\u00df-\u024f][a-z\u00df-\u024f'_.-]*")
_CODE = re.compile(r"(?=.*[0-9&])[a-z0-9&'_.:/,-]+")
_OPEN_CLASSES = frozenset(["n", "name", "v", "adj", "filler", "title"])
_NEVER_NAMES = frozenset(["pro", "det", "conj", "sc", "p"])
_MARKS = frozenset(["comma", "stop", "question", "poss"])
_SENTENCE_ENDS = [[(mark, "punct")] for mark in '.?!:"\u201c']
_ENGLISH_SHAPE = re.compile(rf"{_CODE.pattern}|[a-z-]{{3,}}(?:ed|ing|ly|ness|ful|ish|[^aeiou]y)")

#: The last place of a word, the word, and its score.
_Reading = tuple[int, Word, float]
Edge = tuple[int, int, Leaf, int, float]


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

    def number(self, form: str) -> int:
        """Of a word in a lattice that someone else has made."""
        word = self.words.known(token_of(form).spelling)
        return (word if word is not NO_WORD else self.words.guessed(form.lower())).number

    def lattice(self, tokens: list[Token]) -> tuple[Lattice, list[str]]:
        """The lattice, and the words that the lexicon lacks."""
        builder = _Builder(self.words, tokens)
        return Lattice.of_leaves(builder.edges()), list(builder.unknown)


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
            relation = self._passed_as(token.spelling, word)
            if relation is None or (relation == "discourse" and not passes_fillers):
                self.places.append(_Place(token, word))
            elif not self.places:
                self.opening.append((token.form, relation))
            else:
                place = self.places[-1]
                if relation == "punct":
                    if word is NO_WORD:  # "?!" counts as "?"
                        word = self.words.known(token.spelling[0])
                    if "poss" in word.categories and not place.token.spelling.endswith("s"):
                        word = NO_WORD  # a quotation mark
                    if word is not NO_WORD and (not place.mark or "question" in word.categories):
                        place.mark = (len(place.passed), word)
                place.passed.append((token.form, relation))

    def _passed_as(self, spelling: str, word: Word) -> str | None:
        if spelling.isalnum():
            return "discourse" if "filler" in word.categories else None
        if is_mark(spelling):
            return "punct" if word.categories <= _MARKS else None
        if NOISE.fullmatch(spelling):
            return "discourse"
        return "reparandum" if spelling[-1] == "-" and word is NO_WORD else None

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

    def edges(self) -> list[Edge]:
        found = [list(self._readings(at)) for at in range(len(self.places))]
        if any(place.word is NO_WORD for place in self.places):
            self._guess(found)
        edges: list[Edge] = []
        for at, place in enumerate(self.places):
            for last, word, score in found[at]:
                self._join(edges, place.start, self._leaf(at, last, word), last, word, score)
            if place.token.pieces:
                self._add_pieces(edges, at)
            if place.mark:
                first, word = place.mark
                forms, relations = zip(*place.passed, strict=True)
                leaf = Leaf(
                    forms, (*relations[:first], "", *relations[first + 1 :]), first, first + 1
                )
                edges.append((place.end - 1, place.end, leaf, word.number, 0.0))
        for at in reversed(range(len(self.places) - 1)):
            for after, passed, cost in self._interruptions(at, found[at]):
                start, resumes = self.places[at].start, self.places[after].start
                edges += [
                    (start, end, leaf.after(passed), number, score + cost)
                    for first, end, leaf, number, score in edges
                    if first == resumes and leaf.first < _MOST_PASSED
                ]
        if self.opening:
            for at, (start, end, leaf, number, score) in enumerate(edges):
                if start == 0:
                    edges[at] = (0, end, leaf.after(self.opening), number, score)
        return edges

    def _leaf(self, at: int, last: int, word: Word) -> Leaf:
        if at == last:
            return Leaf((self.places[at].token.form,), ("",), 0, 1)
        if self.places[at].passed:
            forms = (self.places[at].token.form, "-", self.places[last].token.form)
            return Leaf(forms, ("compound", "punct", ""), 0, 3)
        forms_of_phrase = tuple([place.token.form for place in self.places[at : last + 1]])
        size = len(forms_of_phrase)
        return Leaf(forms_of_phrase, _relations(word.inner, size), 0, size)

    def _interruptions(
        self, at: int, readings: list[_Reading]
    ) -> Iterator[tuple[int, list[tuple[str, str]], float]]:
        """Asides and stutters that start here: the place after each, its tokens, and its cost."""
        places, spellings = self.places, self.spellings
        for last, word, _ in readings:
            if "aside" in word.categories and at > 0 and last + 1 < len(places):
                inner = _relations(word.inner, last + 1 - at)
                relations = [name or ("parataxis" if last > at else "discourse") for name in inner]
                yield last + 1, self._passed(at, relations), _PASSED_ASIDE
        for size in range(1, min(_LONGEST_REPEAT, (len(places) - at) // 2) + 1):
            if spellings[at : at + size] == spellings[at + size : at + 2 * size] and not (
                places[at].word.categories <= _OPEN_CLASSES or "intj" in places[at].word.categories
            ):
                yield at + size, self._passed(at, ["reparandum"] * size), _PASSED_REPEAT

    def _passed(self, at: int, relations: list[str]) -> list[tuple[str, str]]:
        return [
            token
            for place, relation in zip(self.places[at:], relations, strict=False)
            for token in [(place.token.form, relation), *place.passed]
        ]

    def _passing_cost(self, at: int, mark: Word) -> float:
        before, after = self.places[at].word.categories, self.places[at + 1].word.categories
        parts_nouns = (before | after) <= _OPEN_CLASSES and "adj" not in before
        is_hyphen = self.places[at].passed[0][0] == "-"
        is_break = "stop" in mark.categories or (parts_nouns and "comma" in mark.categories)
        return _PASSED_BREAK if is_break and not is_hyphen else _PASSED_MARK

    def _join(
        self, edges: list[Edge], start: int, leaf: Leaf, at: int, word: Word, score: float
    ) -> None:
        """Add the edges of a word that ends with the token of the place `at`."""
        last = self.places[at]
        if last.mark:
            edges.append((start, last.end - 1, leaf, word.number, score))
            if last is self.places[-1]:  # a question mark at the end always counts
                return
            score += self._passing_cost(at, last.mark[1])
        if last.passed:
            forms, relations = zip(*last.passed, strict=True)
            leaf = Leaf(leaf.tokens + forms, leaf.relations + relations, 0, leaf.last)
        edges.append((start, last.end, leaf, word.number, score))

    def _add_pieces(self, edges: list[Edge], number: int) -> None:
        place = self.places[number]
        pieces, is_hyphenated = self._pieces(place), "-" in place.token.spelling
        for at, piece in enumerate(pieces):
            start, word = place.start + at, self._whole(piece.spelling)
            if at == len(pieces) - 1:
                self._join(edges, start, Leaf((piece.form,), ("",), 0, 1), number, word, 0.0)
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
            yield at, place.word, _CAPITAL_IGNORED * self._looks_like_name(at)
        last = at
        while phrase in words.lexicon.openings and self._runs_on(last):
            last += 1
            phrase += " " + self.spellings[last]
            if (word := words.known(phrase)) is not NO_WORD:
                self.covered.update(range(at, last + 1))
                yield last, word, 0.0
        if place.passed == [("-", "punct")] and at + 1 < len(self.places):
            yield from self._rejoined(at)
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

    def _looks_like_name(self, at: int) -> bool:
        """Whether a common word has a capital that only being in a name would explain."""
        place = self.places[at]
        return (
            place.token.form.istitle()
            and self._is_capitalized(at + 1)
            and place.word.categories <= {"n", "v", "adj"}
        )

    def _rejoined(self, at: int) -> Iterator[_Reading]:
        """Treebanks split words at their hyphens."""
        spelling = "-".join(self.spellings[at : at + 2])
        if (word := self._whole(spelling)) is not NO_WORD:
            yield at + 1, word, 0.0
        elif _GUESSABLE.fullmatch(spelling):
            yield at + 1, self.words.guessed(spelling), _REJOINED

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
            is_function_word = not word.categories <= _OPEN_CLASSES
            if last == at and (form == "I" or (form == "A" and is_alone)):
                return
            if is_alone and word.categories & _NEVER_NAMES and not form.isupper():
                return
            if "title" in word.categories and last == at and not is_alone:
                score += _CAPITAL_BY_POSITION
            if word is not NO_WORD and not (is_stressed and form not in ("I", "A")):
                if (opens or not self.has_lower_case) and len(form) > 1:
                    if is_function_word or is_alone:
                        return
                    score += _CAPITAL_BY_POSITION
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


def _relations(inner: str, size: int) -> tuple[str, ...]:
    if size == 1:
        return ("",)
    given = inner.split("/")
    if len(given) == size:
        return tuple(["" if relation == "head" else relation for relation in given])
    if inner == "compound":
        return (*[inner] * (size - 1), "")
    return ("", *["fixed" if len(given) > 1 else inner] * (size - 1))
