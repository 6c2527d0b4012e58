"""The words that a text may consist of: the lexicon's, numbers, names, and guesses."""

import math
import re

cimport cython

from tflex.grammar.english.text.tokens import ADDRESS
from tflex.grammar.lexicon.numbers import (
    LONGEST_NUMBER, has_scale, may_begin_number, numbers_opening,
)

cdef double _UNLIKELY_GUESS = math.log(0.03)
cdef double _GUESS_WITH_HYPHEN = math.log(0.3)
cdef double _CAPITAL_BY_POSITION = math.log(0.25)
cdef double _CAPITAL_IGNORED = math.log(0.3)
cdef double _CAPITAL_ON_FUNCTION_WORD = math.log(0.01)
cdef double _OTHER_SHAPE_OF_NAME = math.log(0.3)
cdef double _USERS_PHRASE = 12.0  # or the network would rather have the words that it knows
cdef double _AND_IN_A_NUMBER = 12.0  # makes up for a network that expects two numbers there
LONGEST_NAME = 6
_GUESSABLE = re.compile(r"[a-z\u00df-\u024f][a-z\u00df-\u024f'_.-]*")
#: ASCII with a digit or a sign in it, as "b52" and "a/c" have.
_CODE = re.compile(r"(?=.*[a-z0-9])(?:.*[0-9!-&(-,/:-@\[-^`{-~]|[-'_.])[!-~]*", re.ASCII)
_ENGLISH_SHAPE = re.compile(rf"{_CODE.pattern}|[a-z-]{{3,}}(?:ed|ing|ly|ness|ful|ish|[^aeiou]y)")
_COMMON = frozenset(["n", "v", "adj"])
_NEVER_NAMES = frozenset(["pro", "det", "conj", "sc", "p"])
_BEFORE_CLAUSES = frozenset(["conj", "sc", "intj"])
_SENTENCE_ENDS = frozenset('.?!:"\u201c')
cdef double _NOT_IN_NAME = 1  # in place of a cost


@cython.final
@cython.freelist(64)
@cython.no_gc
cdef class Candidate:
    """A word that may start at some place."""


@cython.final
cdef class Candidates:
    def __init__(self, TemplateWords words):
        self.words, self.openings = words, words.dictionary.openings

    cdef int find(self, list places) except -1:
        """Fill in `starting`, `pieces` and `unknown` for a text."""
        cdef Place place
        cdef int at
        self.places, self.size, self.numbers_end = places, len(places), 0
        self.starting, self.pieces = [None] * self.size, [None] * self.size
        self.has_lower_case = False
        self.is_in_phrase.assign(self.size, False)
        self.is_shaped.assign(self.size, False)
        self.is_within_number.assign(self.size, False)
        for place in places:
            if place.form.isalpha() and not place.form.isupper():
                self.has_lower_case = True
                break
        for at in range(self.size):
            place = self.place(at)
            if place.pieces:
                self.pieces[at] = self._pieces(place)
            if not place.is_plain or place.passed_forms or (
                place.opens_phrase and at + 1 < self.size
                and self._may_go_on(place.spelling, self.place(at + 1).spelling)
            ):
                self.starting[at] = self.found = []
                self._add_all(at)
        self._guess()
        for at in range(self.size):
            if self.is_within_number[at]:
                self.starting[at], self.pieces[at] = [], None
        return 0

    cdef inline Place place(self, int at):
        return <Place>self.places[at]

    cdef list spellings(self, int first, int end):
        return [(<Place>place).spelling for place in self.places[first:end]]

    cdef int _add(self, int last, Word word, str inner, double score) except -1:
        cdef Candidate candidate = Candidate.__new__(Candidate)
        candidate.last, candidate.word, candidate.inner, candidate.score = last, word, inner, score
        self.found.append(candidate)
        return 0

    cdef list _pieces(self, Place place):
        if "-" in place.spelling and self._whole(place.spelling).number >= 0:
            return None
        pieces = [(p.form, self._whole(p.spelling)) for p in place.pieces if p.form != "-"]
        return pieces if all([word.number >= 0 for _, word in pieces]) else None

    cdef Word _whole(self, str spelling):
        cdef Word word = self.words.known(spelling)
        if word.number < 0 and may_begin_number(spelling):
            for _, shape, value in numbers_opening((spelling,)):
                return self.words.shaped(shape, value)
        return word

    cdef int _add_all(self, int at) except -1:
        cdef Place place = self.place(at)
        cdef Word word = place.word
        if word.number >= 0:
            is_ignored = self._is_in_capitals(at) and word.categories <= _COMMON
            self._add(at, word, word.inner, _CAPITAL_IGNORED if is_ignored else 0)
        if place.opens_phrase:
            self._add_phrases(at)
        if (
            place.passed_forms == ("-",)
            and place.passed_relations[0] == "punct"
            and at + 1 < self.size
        ):
            self._add_rejoined(at)
        if place.may_begin_number:
            self._add_numbers(at)
        if word.number < 0 and not place.spelling.isalpha() and ADDRESS.fullmatch(place.spelling):
            self.is_shaped[at], word = True, self.words.shaped("address", place.form)
            self._add(at, word, word.inner, 0)
        elif place.is_capitalized:
            self._add_names(at)
        return 0

    cdef bint _may_go_on(self, str opening, str spelling) except -1:
        """Return False if no phrase begins with these words."""
        cdef set starts = self.openings.get(opening)
        return starts is not None and (
            spelling[:4] in starts or spelling[:2] in starts or spelling[:1] in starts
        )

    cdef inline bint _runs_on(self, int at) except -1:
        """Return whether a phrase can go on to the next place."""
        return at + 1 < self.size and not self.place(at).passed_forms

    cdef inline bint _is_capitalized(self, int at) except -1:
        return self._runs_on(at - 1) and self.place(at).is_capitalized

    cdef bint _is_in_capitals(self, int at) except -1:
        """Return whether it and a neighbour have capitals, as the words of a name do."""
        return (self._is_capitalized(at + 1) or (at > 1 and self._is_capitalized(at - 1))) and (
            self.place(at).form.istitle()
        )

    cdef int _add_phrases(self, int at) except -1:
        cdef str phrase = self.place(at).spelling
        cdef int inside, last = at
        cdef Word word
        while self._runs_on(last) and self._may_go_on(phrase, self.place(last + 1).spelling):
            last += 1
            phrase = f"{phrase} {self.place(last).spelling}"
            word = self.words.known(phrase)
            if word.number >= 0:
                for inside in range(at, last + 1):
                    self.is_in_phrase[inside] = True
                self._add_shapes(at, last, word, word.inner, _USERS_PHRASE if word.is_users else 0)
        return 0

    cdef int _add_shapes(self, int at, int last, Word word, str inner, double score) except -1:
        """Treebanks give a longer name one of three shapes, and the network knows which."""
        self._add(last, word, inner, score)
        if last > at and "name" in word.categories:
            has_adjective = last == at + 1 and "adj" in self.place(at).word.categories
            for other in ("flat", "compound", "amod") if has_adjective else ("flat", "compound"):
                if other != inner.removesuffix("/head"):
                    self._add(last, word, other, score + _OTHER_SHAPE_OF_NAME)
        return 0

    cdef int _add_rejoined(self, int at) except -1:
        """Treebanks split words at their hyphens."""
        cdef str spelling = "-".join(self.spellings(at, at + 2))
        cdef Word word = self._whole(spelling)
        if word.number >= 0:
            self._add(at + 1, word, word.inner, 0)
        elif _GUESSABLE.fullmatch(spelling):
            word = self.words.guessed(spelling)
            self._add(at + 1, word, word.inner, _GUESS_WITH_HYPHEN)
        return 0

    cdef int _add_numbers(self, int at) except -1:
        cdef int inside, size, longest = 0, end = at + 1, most = at + LONGEST_NUMBER
        cdef Word word
        while end < most and self._runs_on(end - 1) and self.place(end).may_be_in_number:
            end += 1
        cdef list spellings = self.spellings(at, end), found = numbers_opening(tuple(spellings))
        for size, _, _ in found:
            longest = max(longest, size)
        cdef bint is_whole = self._takes_whole(at, at + longest)
        for size, shape, value in found:
            self.is_shaped[at] |= size == 1
            for inside in range(at, at + size if size > 1 else at):
                self.is_in_phrase[inside] = True
            word, own = self.words.shaped(shape, value), spellings[:size]
            inner = _within_number(own) if size > 1 and word.inner == "compound" else word.inner
            if size == longest:
                self._add(
                    at + size - 1, word, inner, _AND_IN_A_NUMBER if is_whole and "and" in own else 0
                )
            elif "point" not in own:
                self._add(at + size - 1, word, inner, 0)
        return 0

    cdef bint _takes_whole(self, int at, int end) except -1:
        """If the number can only be read whole, note its places and say so."""
        # It is a part of one that starts earlier, unless it may be the end of a range.
        if end <= self.numbers_end and not (at and self.place(at - 1).spelling == "and"):
            return False
        self.numbers_end = max(self.numbers_end, end)
        # One that starts within a whole number is on no path, so it must not take any away.
        if end <= at + 1 or self.is_within_number[at] or not self._is_one_number(at, end):
            return False
        for at in range(at + 1, end):
            self.is_within_number[at] = True
        return True

    cdef bint _is_one_number(self, int at, int end) except -1:
        """Return whether its words have no other reading. The network would often part them."""
        spellings, before = self.spellings(at, end), self.place(at - 1).spelling if at else ""
        if "point" in spellings:
            # "At one point two men came in" has no decimal.
            return not (before == "at" and spellings[0] == "one" and self._opens_clause(at - 1))
        if "/" in spellings[end - at - 1]:  # "1 1/2"
            return True
        if before == "between" and "and" in spellings and self.spellings(end, end + 1) != ["and"]:
            return False  # the range needs that "and"
        if self._runs_on(end - 1) and self.place(end).may_begin_number:
            if self.place(end).spelling != "a":  # "between two hundred and five" before "hundred"
                return False
        return has_scale(spellings)

    cdef bint _opens_clause(self, int at) except -1:
        if at == 0 or self.place(at - 1).passed_forms:
            return True
        return not self.place(at - 1).word.categories.isdisjoint(_BEFORE_CLAUSES)

    cdef int _add_names(self, int at) except -1:
        """Add the runs of capitalized words."""
        cdef double cost, score = 0
        cdef str lemma = None, spelling = None
        cdef Place place
        cdef Word name
        cdef int last
        for last in range(at, at + <int>LONGEST_NAME):
            place, cost = self.place(last), self._cost_in_name(at, last)
            if cost == _NOT_IN_NAME:
                break
            score += cost
            lemma = f"{lemma} {place.form}" if last > at else place.form
            spelling = f"{spelling} {place.spelling}" if last > at else place.spelling
            known = self.words.known(spelling).categories
            if not ("name" in known and len(known) == 1):
                name = self.words.named(lemma)
                is_compound = "name" not in known and "n" in place.word.categories
                self._add_shapes(at, last, name, "compound" if is_compound else name.inner, score)
            if not self._runs_on(last):
                break
        return 0

    cdef double _cost_in_name(self, int first, int at) except? 2:
        """Return `_NOT_IN_NAME` if the word cannot be part of a name that starts at `first`."""
        cdef Place place = self.place(at), before = self.place(at - 1) if at else None
        cdef str form = place.form
        cdef frozenset categories = place.word.categories
        if not place.is_capitalized or not (form.isascii() or _GUESSABLE.match(form.lower())):
            return _NOT_IN_NAME
        cdef bint is_alone = at == first and not self._is_capitalized(at + 1)
        if form == "A" and at > 0 and "n" in before.word.categories:
            return _CAPITAL_BY_POSITION
        if form in ("I", "A"):
            is_pronoun = at == first and form == "I"
            return _NOT_IN_NAME if is_alone or is_pronoun else _CAPITAL_ON_FUNCTION_WORD
        if place.word.number < 0 or (form.isupper() and self.has_lower_case):
            return 0
        if at == 0 or ends_sentence(before) or not self.has_lower_case:
            is_common = is_alone and "name" not in categories
            return _NOT_IN_NAME if is_common or place.is_function_word else _CAPITAL_BY_POSITION
        if is_alone and not categories.isdisjoint(_NEVER_NAMES):
            return _NOT_IN_NAME
        if at == first and "title" in categories and not is_alone:
            return _CAPITAL_BY_POSITION
        if place.is_function_word and "name" not in categories:
            return _CAPITAL_ON_FUNCTION_WORD
        return 0

    cdef int _guess(self) except -1:
        """Give unknown words their entries, unless the text does not look like English."""
        cdef list lacking = []
        cdef Place place
        cdef Word word
        cdef double score
        cdef int at
        self.unknown = []
        for at in range(self.size):
            if self.place(at).word.number < 0 and not self.is_shaped[at]:
                lacking.append(at)
        if not lacking:
            return 0
        unknown = [at for at in lacking if not (self.is_in_phrase[at] or self.pieces[at])]
        cdef bint is_foreign = self._is_foreign(unknown), is_named
        for at in lacking:
            place, self.found = self.place(at), self.starting[at]
            word, is_named = place.word, at in [(<Candidate>other).last for other in self.found]
            if not is_named and _CODE.fullmatch(place.spelling):
                word = self.words.shaped("code", place.form)
            elif not (is_named and at > 0 or is_foreign) and _GUESSABLE.fullmatch(place.spelling):
                word = self.words.guessed(place.spelling)
            if word.number >= 0 or not is_named:
                score = _UNLIKELY_GUESS if is_named or at not in unknown else 0
                self._add(at, word, word.inner, score + _UNLIKELY_GUESS * self.is_in_phrase[at])
        self.unknown = list(dict.fromkeys([self.place(at).form for at in unknown]))
        return 0

    cdef bint _is_foreign(self, list unknown) except -1:
        """Return whether unknown words make a run, or outnumber the rest and the function words.

        Capitalized ones may be names, so they only count beside others.
        """
        if all([self.place(at).is_capitalized for at in unknown]):
            return False
        strange = {at for at in unknown if not _ENGLISH_SHAPE.fullmatch(self.place(at).spelling)}
        words = [at for at in strange if not self.place(at).is_capitalized]
        if any([{at + 1, at + 2} <= strange or {at - 1, at + 1} <= strange for at in words]):
            return True
        function_words = sum([(<Place>place).is_function_word for place in self.places])
        return len(words) > function_words and 2 * len(strange) >= self.size


cdef inline bint ends_sentence(Place place) except -1:
    cdef int last = len(place.passed_forms) - 1
    return last >= 0 and place.passed_forms[last] in _SENTENCE_ENDS


cdef str _within_number(list spellings):
    """Return the relations that UD gives "a thousand" and "two hundred and five"."""
    head = spellings.index("and") - 1 if "and" in spellings else len(spellings) - 1
    relations = ["det" if spelling == "a" else "compound" for spelling in spellings]
    relations[head] = "head"
    if "and" in spellings:
        relations[head + 1], relations[len(relations) - 1] = "cc", "conj"
    return "/".join(relations)
