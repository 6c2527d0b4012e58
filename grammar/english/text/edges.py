"""The lexical edges of English text, over a lexicon of templates.

Every token is on every path. Punctuation, fillers and transcription marks are passed over, as part
of the word before them; a mark that rules can use also gets an edge of its own. Phrases, numbers,
names and other splits of a token are further edges, and so is a word with an aside or a stutter
before it.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

from tflex.grammar.english.tagging.tagger import Tagger
from tflex.grammar.english.text.candidates import LONGEST_NAME, Candidates
from tflex.grammar.english.text.places import OPEN_CLASSES, Grouper, Passed, Place, passed_as
from tflex.grammar.english.text.tokens import Splitter, Token, token_of
from tflex.grammar.lexicon.interface import EntryUse, Lexicon, PhraseMatch, Tags
from tflex.grammar.lexicon.leaves import Leaf, LexicalEdge
from tflex.grammar.lexicon.numbers import may_continue_number
from tflex.grammar.lexicon.template_words import NO_WORD, TemplateWords, Word

_PASSED_MARK = math.log(0.5)
_PASSED_BREAK = math.log(0.03)
_PASSED_ASIDE = math.log(0.02)
_PASSED_STUTTER = math.log(0.03)
_OTHER_SPLIT = math.log(0.03)
_OPENING_SPLIT = 4.0  # few sentences begin with "lets" or "cant", and many with their splits
_MOST_COMPILED_WORDS = 30_000  # about a kilobyte each
_MOST_PASSED = 8  # tokens before a word
_LONGEST_STUTTER = 3
_LONGEST_HEARD_STUTTER = 2  # in a graph of words, where each further word multiplies the paths


class EnglishLexicon(Lexicon):
    neighbour = token_of("the")
    language_model_file = Path(__file__).parents[1] / "speech.lm"

    def __init__(self, words: TemplateWords) -> None:
        self.words, self._tagger = words, Tagger(words)
        self._grouper, self.users_lemmas = Grouper(words), words.dictionary.users
        self._splitter = Splitter(lambda spelling: words.known(spelling) is not NO_WORD)

    def is_full(self) -> bool:
        return len(self.words) > _MOST_COMPILED_WORDS

    def tokens(self, text: str, given: Sequence[str] | None) -> list[Token]:
        if given is not None:
            return list(map(token_of, given))
        return self._splitter.split(text)

    def edges(self, tokens: list[Token]) -> tuple[list[LexicalEdge], list[str]]:
        builder = _Builder(self.words, *self._grouper.places(tokens))
        return builder.edges(), builder.candidates.unknown

    def tags(
        self,
        words: list[str],
        uses: list[EntryUse],
        heads: list[int] | None,
        relations: list[str] | None,
        likely_upos: list[str] | None,
    ) -> list[Tags]:
        return self._tagger.tags(words, uses, heads, relations, likely_upos)

    def spelling(self, token: Token) -> str:
        return token.spelling

    def categories(self, spelling: str) -> frozenset[str]:
        return self.words.known(spelling).categories

    def can_pass_over(self, token: Token) -> bool:
        return passed_as(token.spelling, self.words.known(token.spelling)) is not None

    def match_phrase(self, tokens: list[Token]) -> PhraseMatch:
        return self._match_phrase([token for token in tokens if not self.can_pass_over(token)])

    def _match_phrase(self, tokens: list[Token], passed: int = 0) -> PhraseMatch:
        if not tokens:
            return PhraseMatch(False, True)
        spellings = [token.spelling for token in tokens]
        goes_on = may_continue_number(spellings) or (
            len(tokens) <= LONGEST_NAME and all(token.form[0].isupper() for token in tokens)
        )
        joins = goes_on or len(tokens) == 1 or self.words.phrase(spellings) is not NO_WORD
        goes_on = goes_on or " ".join(spellings) in self.words.dictionary.openings
        if self.words.known(spellings[0]).categories <= OPEN_CLASSES:
            return PhraseMatch(joins, goes_on)
        for size in range(1, min(len(tokens), _LONGEST_STUTTER - passed) + 1):
            again = spellings[size : 2 * size]
            is_stutter = (
                passed + size <= _LONGEST_HEARD_STUTTER and again == spellings[: len(again)]
            )
            if is_stutter or "aside" in self.words.phrase(spellings[:size]).categories:
                rest = self._match_phrase(tokens[size:], passed + size)
                joins = joins or rest.may_join
                goes_on = goes_on or rest.may_go_on or len(again) < size
        return PhraseMatch(joins, goes_on)


class _Builder:
    def __init__(self, words: TemplateWords, opening: Passed, places: list[Place]) -> None:
        self.opening, self.places = opening, places
        self.candidates = Candidates(words, places)
        self.spellings = self.candidates.spellings
        sizes = [2 if place.mark else 1 for place in places]
        for at, pieces in self.candidates.pieces.items():
            sizes[at] += max(0, len(pieces) - 1)
        #: The vertex at which each place starts, and then the last vertex.
        self.vertices = [0, *itertools.accumulate(sizes)]
        self.leaving: list[list[LexicalEdge]] = [[] for _ in range(self.vertices[-1] + 1)]

    def edges(self) -> list[LexicalEdge]:
        starting, spellings = self.candidates.starting, self.spellings
        for at in reversed(range(len(self.places))):
            place, start = self.places[at], self.vertices[at]
            if at not in starting:
                self.leaving[start].append((start, start + 1, place.leaf, place.word.number, 0.0))
            else:
                for last, word, score in starting[at]:
                    self._add_word(start, self._leaf(at, last, word), last, word, score)
                if place.token.pieces:
                    self._add_pieces(at)
                if place.mark:
                    self._add_mark(at, *place.mark)
            if place.is_function_word and (
                at in starting or spellings[at] in spellings[at + 1 : at + 1 + _LONGEST_STUTTER]
            ):
                self._add_interruptions(at)
        if self.opening:
            self.leaving[0] = [
                (0, end, leaf.preceded_by(*zip(*self.opening, strict=True)), number, score)
                for _, end, leaf, number, score in self.leaving[0]
            ]
        return list(itertools.chain.from_iterable(self.leaving))

    def _add_interruptions(self, at: int) -> None:
        start = self.vertices[at]
        for after, passed, cost in self._interruptions(at):
            self.leaving[start] += [
                (start, end, leaf.preceded_by(*zip(*passed, strict=True)), number, score + cost)
                for _, end, leaf, number, score in self.leaving[self.vertices[after]]
                if leaf.first < _MOST_PASSED
            ]

    def _leaf(self, at: int, last: int, word: Word) -> Leaf:
        if at == last:
            return self.places[at].leaf
        forms = tuple([place.token.form for place in self.places[at : last + 1]])
        if self.places[at].passed:  # only a hyphen can be inside a word
            return Leaf((forms[0], "-", forms[1]), ("compound", "punct", ""), 0, 3)
        return Leaf(forms, _relations(word.inner, len(forms)), 0, len(forms))

    def _add_word(self, start: int, leaf: Leaf, last: int, word: Word, score: float) -> None:
        """Add the edges of a word that ends with the token of the place `last`."""
        place, end = self.places[last], self.vertices[last + 1]
        if place.mark:
            self.leaving[start].append((start, end - 1, leaf, word.number, score))
            if last + 1 == len(self.places):  # a question mark at the end always counts
                return
            score += _PASSED_BREAK if self._is_break(last, place.mark[1]) else _PASSED_MARK
        if place.passed:
            leaf = leaf.followed_by(*zip(*place.passed, strict=True))
        self.leaving[start].append((start, end, leaf, word.number, score))

    def _is_break(self, at: int, mark: Word) -> bool:
        """Whether it is a full stop, or a comma between a noun and a noun or pronoun."""
        place, following = self.places[at : at + 2]
        if "comma" not in mark.categories or place.passed[0][0] == "-":
            return "stop" in mark.categories
        is_noun = not place.is_function_word and "adj" not in place.word.categories
        return is_noun and following.word.categories <= OPEN_CLASSES | {"pro"}

    def _add_pieces(self, at: int) -> None:
        pieces, is_hyphenated = self.candidates.pieces[at], "-" in self.spellings[at]
        for number, (form, word) in enumerate(pieces):
            start, leaf = self.vertices[at] + number, Leaf((form,), ("",), 0, 1)
            if number == len(pieces) - 1:
                self._add_word(start, leaf, at, word, 0.0)
            elif is_hyphenated:
                leaf = Leaf((form, "-"), ("", "punct"), 0, 1)
                self.leaving[start].append((start, start + 1, leaf, word.number, 0.0))
            else:
                is_opening = at == 0 and not self.places[0].is_function_word
                score = _OPENING_SPLIT if is_opening else _OTHER_SPLIT
                self.leaving[start].append((start, start + 1, leaf, word.number, score))

    def _add_mark(self, at: int, first: int, word: Word) -> None:
        end, (forms, relations) = self.vertices[at + 1], zip(*self.places[at].passed, strict=True)
        leaf = Leaf(forms, (*relations[:first], "", *relations[first + 1 :]), first, first + 1)
        self.leaving[end - 1].append((end - 1, end, leaf, word.number, 0.0))

    def _interruptions(self, at: int) -> Iterator[tuple[int, Passed, float]]:
        """Asides and stutters that start here: the place after each, its tokens, and its cost."""
        place, spellings = self.places[at], self.spellings
        for last, word, _ in self.candidates.starting.get(at, ()):
            if "aside" in word.categories and at > 0 and last + 1 < len(spellings):
                own = "parataxis" if last > at else "discourse"
                relations = [name or own for name in _relations(word.inner, last + 1 - at)]
                yield last + 1, self._passed(at, relations), _PASSED_ASIDE
        for size in range(1, _LONGEST_STUTTER + 1):
            is_repeated = spellings[at : at + size] == spellings[at + size : at + 2 * size]
            if is_repeated and "intj" not in place.word.categories:
                relations = [*["dep"] * (size - 1), "reparandum"]
                yield at + size, self._passed(at, relations), _PASSED_STUTTER
                return

    def _passed(self, at: int, relations: list[str]) -> Passed:
        places = self.places[at : at + len(relations)]
        return [
            token
            for place, relation in zip(places, relations, strict=True)
            for token in [(place.token.form, relation), *place.passed]
        ]


def _relations(inner: str, size: int) -> tuple[str, ...]:
    if size == 1:
        return ("",)
    given = inner.split("/")
    if len(given) == size:
        return tuple(["" if relation == "head" else relation for relation in given])
    if inner in ("compound", "amod"):
        return (*[inner] * (size - 1), "")
    return ("", *["fixed" if len(given) > 1 else inner] * (size - 1))
