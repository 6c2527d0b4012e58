"""A text's tokens, grouped into those that must be parsed and those that can be passed over."""

cimport cython

from tflex.grammar.english.text.tokens cimport is_mark
from tflex.grammar.terms.records cimport new_record

from tflex.grammar.english.text.tokens import NOISE
from tflex.grammar.lexicon.leaves import Leaf
from tflex.grammar.lexicon.numbers import may_be_in_number, may_begin_number

#: The categories that are no sign of a function word.
OPEN_CLASSES = frozenset(["n", "name", "v", "adj", "filler", "title"])
cdef frozenset MARKS = frozenset(["comma", "stop", "question", "poss"])
cdef int MOST_REMEMBERED = 1 << 16


@cython.final
@cython.no_gc
cdef class Place:
    """A token that must be parsed, and those after it that need not be.

    The one without those serves for all uses of its token, so it is copied before any is added.
    """


@cython.final
cdef class Grouper:
    def __init__(self, TemplateWords words):
        self.words, self.openings, self.alone = words, words.dictionary.openings, {}

    cdef int group(self, list tokens) except -1:
        """Find the text's places. Fillers count if nothing else does."""
        if len(self.alone) > MOST_REMEMBERED:
            self.alone.clear()
        self._group(tokens, True)
        if not self.places:
            self._group(tokens, False)
        cdef Place last = self.places[len(self.places) - 1] if self.places else None
        if last is not None and last.mark is not None and "question" not in last.mark.categories:
            last.mark = None
        return 0

    cdef int _group(self, list tokens, bint passes_fillers) except -1:
        cdef Place place
        self.places, self.opening_forms, self.opening_relations = [], (), ()
        for token in tokens:
            place = self.alone.get(token)
            if place is None:
                place = self.alone[token] = self._place_alone(token)
            if place.passed_as is None or (not passes_fillers and place.passed_as == "discourse"):
                self.places.append(place)
            elif self.places:
                self._pass_over(place)
            else:
                self.opening_forms += (place.form,)
                self.opening_relations += (place.passed_as,)
        return 0

    cdef Place _place_alone(self, token):
        cdef Place place = Place.__new__(Place)
        place.form, place.spelling, place.pieces = token
        place.word = self.words.known(place.spelling)
        place.leaf = new_record(Leaf, ((place.form,), ("",), 0, 1))
        place.passed_as = passed_as(place.spelling, place.word)
        place.passed_forms = place.passed_relations = ()
        place.is_function_word = not place.word.categories <= OPEN_CLASSES
        place.is_capitalized = place.form[0].isupper()
        place.opens_phrase = place.spelling in self.openings
        place.may_be_in_number = may_be_in_number(place.spelling)
        place.may_begin_number = place.may_be_in_number and may_begin_number(place.spelling)
        place.is_plain = place.word.number >= 0 and not (
            place.pieces or place.is_capitalized or place.may_begin_number
            or "aside" in place.word.categories
        )
        return place

    cdef int _pass_over(self, Place passed) except -1:
        """Add it to the last place. Its first mark counts, unless a question mark follows."""
        cdef Place last = self.places[len(self.places) - 1]
        cdef Word mark = passed.word
        if not last.passed_forms:
            last = self.places[len(self.places) - 1] = copied(last)
        if passed.passed_as == "punct":
            if mark.number < 0:  # "?!" counts as "?"
                mark = self.words.known(passed.spelling[:1])
            is_quote = "poss" in mark.categories and not last.spelling.endswith("s")
            if mark.number >= 0 and not is_quote:
                if last.mark is None or "question" in mark.categories:
                    last.mark, last.mark_index = mark, len(last.passed_forms)
        last.passed_forms += (passed.form,)
        last.passed_relations += (passed.passed_as,)
        return 0


cdef Place copied(Place old):
    cdef Place new = Place.__new__(Place)
    new.form, new.spelling, new.pieces = old.form, old.spelling, old.pieces
    new.word, new.leaf, new.passed_as = old.word, old.leaf, old.passed_as
    new.is_plain, new.is_function_word = old.is_plain, old.is_function_word
    new.is_capitalized, new.opens_phrase = old.is_capitalized, old.opens_phrase
    new.may_begin_number, new.may_be_in_number = old.may_begin_number, old.may_be_in_number
    new.passed_forms = new.passed_relations = ()
    return new


cpdef str passed_as(str spelling, Word word):
    """Return the relation of a token that can be passed over, or None."""
    if spelling.isalnum():
        return "discourse" if "filler" in word.categories else None
    if NOISE.fullmatch(spelling):
        return "discourse"
    if is_mark(spelling):
        return "punct" if word.categories <= MARKS else None
    return "reparandum" if spelling.endswith("-") and word.number < 0 else None
