"""The words that a text may consist of: the lexicon's, numbers, names, and guesses."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from tflex.grammar.english.text.places import Place
from tflex.grammar.english.text.tokens import ADDRESS
from tflex.grammar.lexicon.numbers import goes_on_after_scale, may_begin_number, numbers_at
from tflex.grammar.lexicon.template_words import NO_WORD, TemplateWords, Word

_UNLIKELY_GUESS = math.log(0.03)
_GUESS_WITH_HYPHEN = math.log(0.3)
_CAPITAL_BY_POSITION = math.log(0.25)
_CAPITAL_IGNORED = math.log(0.3)
_CAPITAL_ON_FUNCTION_WORD = math.log(0.01)
_OTHER_SHAPE_OF_NAME = math.log(0.3)
_USERS_PHRASE = 12.0  # or the network would rather have the words that it knows
_AND_IN_A_NUMBER = 12.0  # makes up for a network that expects two numbers there
LONGEST_NAME = 6
_GUESSABLE = re.compile(r"[a-z\u00df-\u024f][a-z\u00df-\u024f'_.-]*")
#: ASCII with a digit or a sign in it, as "b52" and "a/c" have.
_CODE = re.compile(r"(?=.*[a-z0-9])(?:.*[0-9!-&(-,/:-@\[-^`{-~]|[-'_.])[!-~]*", re.ASCII)
_ENGLISH_SHAPE = re.compile(rf"{_CODE.pattern}|[a-z-]{{3,}}(?:ed|ing|ly|ness|ful|ish|[^aeiou]y)")
_COMMON = frozenset(["n", "v", "adj"])
_NEVER_NAMES = frozenset(["pro", "det", "conj", "sc", "p"])
_BEFORE_CLAUSES = frozenset(["conj", "sc", "intj"])
_SENTENCE_ENDS = [[(mark, "punct")] for mark in '.?!:"\u201c']


class Candidate(NamedTuple):
    #: The number of its last place.
    last: int
    word: Word
    score: float = 0.0


class Candidates:
    def __init__(self, words: TemplateWords, places: list[Place]) -> None:
        self._words, self._places, may_go_on = words, places, words.dictionary.may_go_on
        self.spellings = [place.token.spelling for place in places]
        forms = (place.token.form for place in places)
        self._has_lower_case = any(not form.isupper() for form in forms if form.isalpha())
        self._in_phrases: set[int] = set()
        self._shaped: set[int] = set()  # a number or an address on its own
        #: The places after the first of a number that can only be read whole.
        self._within_numbers: set[int] = set()
        self._numbers_end = 0  # the furthest so far
        #: By place, the words of its other split, if that is worth trying.
        self.pieces = {at: self._pieces(p) for at, p in enumerate(places) if p.token.pieces}
        #: By place, the candidates that start there; not for one that is only its own word.
        self.starting: dict[int, list[Candidate]] = {}
        following = [*self.spellings[1:], ""]
        for at, place in enumerate(places):
            if not place.is_plain or place.passed or may_go_on(place.token.spelling, following[at]):
                self.starting[at] = list(self._starting_at(at))
        #: The forms that only a guess or a capital explains.
        self.unknown = self._guess()
        for at in self._within_numbers:
            self.starting[at], self.pieces[at] = [], []

    def _pieces(self, place: Place) -> list[tuple[str, Word]]:
        spelling = place.token.spelling
        if "-" in spelling and self._whole(spelling) is not NO_WORD:
            return []
        pieces = [(p.form, self._whole(p.spelling)) for p in place.token.pieces if p.form != "-"]
        return pieces if all(word is not NO_WORD for _, word in pieces) else []

    def _whole(self, spelling: str) -> Word:
        word = self._words.known(spelling)
        if word is NO_WORD and may_begin_number(spelling):
            for _, shape, value in numbers_at([spelling], 0):
                return self._words.shaped(shape, value)
        return word

    def _starting_at(self, at: int) -> Iterator[Candidate]:
        place, spelling = self._places[at], self.spellings[at]
        if place.word is not NO_WORD:
            is_ignored = place.word.categories <= _COMMON and self._is_in_capitals(at)
            yield Candidate(at, place.word, _CAPITAL_IGNORED if is_ignored else 0.0)
        if spelling in self._words.dictionary.openings:
            yield from self._phrases(at)
        if place.passed == [("-", "punct")] and at + 1 < len(self._places):
            yield from self._rejoined(at)
        if may_begin_number(spelling):
            yield from self._numbers(at)
        if place.word is NO_WORD and ADDRESS.fullmatch(spelling):
            self._shaped.add(at)
            yield Candidate(at, self._words.shaped("address", place.token.form))
        elif place.token.form[0].isupper():
            yield from self._names(at)

    def _runs_on(self, at: int) -> bool:
        """Whether a phrase can go on to the next place."""
        return at + 1 < len(self._places) and not self._places[at].passed

    def _is_capitalized(self, at: int) -> bool:
        return self._runs_on(at - 1) and self._places[at].token.form[0].isupper()

    def _is_in_capitals(self, at: int) -> bool:
        """Whether it and a neighbour have capitals, as the words of a name do."""
        return self._places[at].token.form.istitle() and (
            self._is_capitalized(at + 1) or (at > 1 and self._is_capitalized(at - 1))
        )

    def _phrases(self, at: int) -> Iterator[Candidate]:
        last, phrase = at, self.spellings[at]
        while self._runs_on(last) and self._words.dictionary.may_go_on(
            phrase, self.spellings[last + 1]
        ):
            last += 1
            phrase += " " + self.spellings[last]
            if (word := self._words.known(phrase)) is not NO_WORD:
                self._in_phrases.update(range(at, last + 1))
                score = _USERS_PHRASE if word.is_users else 0.0
                yield from self._shapes(at, Candidate(last, word, score))

    def _shapes(self, at: int, usual: Candidate) -> Iterator[Candidate]:
        """Treebanks give a longer name one of three shapes, and the network knows which."""
        yield usual
        last, word, score = usual
        if last > at and "name" in word.categories:
            has_adjective = last == at + 1 and "adj" in self._places[at].word.categories
            for inner in ("flat", "compound", "amod") if has_adjective else ("flat", "compound"):
                if inner != word.inner.removesuffix("/head"):
                    yield Candidate(last, word._replace(inner=inner), score + _OTHER_SHAPE_OF_NAME)

    def _rejoined(self, at: int) -> Iterator[Candidate]:
        """Treebanks split words at their hyphens."""
        spelling = "-".join(self.spellings[at : at + 2])
        if (word := self._whole(spelling)) is not NO_WORD:
            yield Candidate(at + 1, word)
        elif _GUESSABLE.fullmatch(spelling):
            yield Candidate(at + 1, self._words.guessed(spelling), _GUESS_WITH_HYPHEN)

    def _numbers(self, at: int) -> Iterator[Candidate]:
        found = [
            (end, shape, value)
            for end, shape, value in numbers_at(self.spellings, at)
            if all(map(self._runs_on, range(at, end - 1)))
        ]
        longest = max((end for end, _, _ in found), default=at)
        is_whole = self._takes_whole(at, longest)
        for end, shape, value in found:
            (self._shaped if end == at + 1 else self._in_phrases).update(range(at, end))
            word, spellings = self._words.shaped(shape, value), self.spellings[at:end]
            if len(spellings) > 1 and word.inner == "compound":
                word = word._replace(inner=_within_number(spellings))
            if end == longest:
                yield Candidate(
                    end - 1, word, _AND_IN_A_NUMBER if is_whole and "and" in spellings else 0.0
                )
            elif "point" not in spellings:
                yield Candidate(end - 1, word)

    def _takes_whole(self, at: int, end: int) -> bool:
        """If the number can only be read whole, note its places and say so."""
        if end <= self._numbers_end:  # it is a part of one that starts earlier
            return False
        self._numbers_end = end
        # One that starts within a whole number is on no path, so it must not take any away.
        if at in self._within_numbers or not self._is_one_number(at, end):
            return False
        self._within_numbers.update(range(at + 1, end))
        return True

    def _is_one_number(self, at: int, end: int) -> bool:
        """Whether its words have no other reading. The network would often take them apart."""
        spellings, before = self.spellings[at:end], self.spellings[at - 1] if at else ""
        if "point" in spellings:
            # "At one point two men came in" has no decimal.
            is_idiom = before == "at" and spellings[0] == "one" and self._opens_clause(at - 1)
            return not is_idiom
        if before == "between" and "and" in spellings and self.spellings[end : end + 1] != ["and"]:
            return False  # the range needs that "and"
        return goes_on_after_scale(spellings) and not self._goes_on(end)

    def _opens_clause(self, at: int) -> bool:
        if at == 0 or self._places[at - 1].passed:
            return True
        return not self._places[at - 1].word.categories.isdisjoint(_BEFORE_CLAUSES)

    def _goes_on(self, end: int) -> bool:
        """As "between two hundred and five" does with "hundred"."""
        if not self._runs_on(end - 1):
            return False
        return self.spellings[end] != "a" and may_begin_number(self.spellings[end])

    def _names(self, at: int) -> Iterator[Candidate]:
        """Runs of capitalized words."""
        score = 0.0
        for last in range(at, at + LONGEST_NAME):
            place = self._places[last]
            if (cost := self._cost_in_name(at, last)) is None:
                return
            score += cost
            lemma = " ".join([p.token.form for p in self._places[at : last + 1]])
            known = self._words.phrase(self.spellings[at : last + 1]).categories
            if known != {"name"}:
                name = self._words.named(lemma)
                if "name" not in known and "n" in place.word.categories:
                    name = name._replace(inner="compound")
                yield from self._shapes(at, Candidate(last, name, score))
            if not self._runs_on(last):
                return

    def _cost_in_name(self, first: int, at: int) -> float | None:
        """None if the word cannot be part of a name that starts at `first`."""
        place = self._places[at]
        form, categories = place.token.form, place.word.categories
        if not form[0].isupper() or not (form.isascii() or _GUESSABLE.match(form.lower())):
            return None
        is_alone = at == first and not self._is_capitalized(at + 1)
        if form == "A" and at > 0 and "n" in self._places[at - 1].word.categories:
            return _CAPITAL_BY_POSITION
        if form in ("I", "A"):
            return None if is_alone or (at, form) == (first, "I") else _CAPITAL_ON_FUNCTION_WORD
        if place.word is NO_WORD or (form.isupper() and self._has_lower_case):
            return 0.0
        opens = at == 0 or self._places[at - 1].passed[-1:] in _SENTENCE_ENDS
        if opens or not self._has_lower_case:
            is_common = is_alone and "name" not in categories
            return None if is_common or place.is_function_word else _CAPITAL_BY_POSITION
        if is_alone and categories & _NEVER_NAMES:
            return None
        if at == first and "title" in categories and not is_alone:
            return _CAPITAL_BY_POSITION
        if place.is_function_word and "name" not in categories:
            return _CAPITAL_ON_FUNCTION_WORD
        return 0.0

    def _guess(self) -> list[str]:
        """Give unknown words their entries, unless the text does not look like English."""
        places = self._places
        lacking = [
            at for at in self.starting if places[at].word is NO_WORD and at not in self._shaped
        ]
        if not lacking:
            return []
        unknown = {at for at in lacking if at not in self._in_phrases and not self.pieces.get(at)}
        is_foreign = self._is_foreign(unknown)
        for at in lacking:
            spelling, word = self.spellings[at], NO_WORD
            is_named = any(candidate.last == at for candidate in self.starting[at])
            if _CODE.fullmatch(spelling) and not is_named:
                word = self._words.shaped("code", places[at].token.form)
            elif _GUESSABLE.fullmatch(spelling) and not (is_named and at > 0) and not is_foreign:
                word = self._words.guessed(spelling)
            if word is not NO_WORD or not is_named:
                score = _UNLIKELY_GUESS if is_named or at not in unknown else 0.0
                if at in self._in_phrases:
                    score += _UNLIKELY_GUESS
                self.starting[at].append(Candidate(at, word, score))
        return list(dict.fromkeys(places[at].token.form for at in sorted(unknown)))

    def _is_foreign(self, unknown: set[int]) -> bool:
        """Whether unknown words make a run, or outnumber both the rest and the function words.

        Capitalized ones may be names, so they only count beside others.
        """
        strange = {at for at in unknown if not _ENGLISH_SHAPE.fullmatch(self.spellings[at])}
        words = [at for at in strange if not self._places[at].token.form[0].isupper()]
        if any({at + 1, at + 2} <= strange or {at - 1, at + 1} <= strange for at in words):
            return True
        function_words = sum(place.is_function_word for place in self._places)
        return len(words) > function_words and 2 * len(strange) >= len(self._places)


def _within_number(spellings: list[str]) -> str:
    """The relations that UD gives "a thousand" and "two hundred and five"."""
    head = spellings.index("and") - 1 if "and" in spellings else len(spellings) - 1
    relations = ["det" if spelling == "a" else "compound" for spelling in spellings]
    relations[head] = "head"
    if "and" in spellings:
        relations[head + 1], relations[-1] = "cc", "conj"
    return "/".join(relations)
