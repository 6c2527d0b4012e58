"""A text's tokens, grouped into those that must be parsed and those that can be passed over."""

from functools import lru_cache

from tflex.grammar.english.text.tokens import NOISE, Token, is_mark
from tflex.grammar.lexicon.leaves import Leaf
from tflex.grammar.lexicon.numbers import may_begin_number
from tflex.grammar.lexicon.template_words import NO_WORD, TemplateWords, Word

#: The categories that are no sign of a function word.
OPEN_CLASSES = frozenset(["n", "name", "v", "adj", "filler", "title"])
_MARKS = frozenset(["comma", "stop", "question", "poss"])
_REMEMBERED = 1 << 15

#: Tokens that the parser passes over, each as its form and its relation.
Passed = list[tuple[str, str]]


class Place:
    """A token that must be parsed, and those after it that need not be.

    The one without those serves for all uses of its token, so it is copied before any is added.
    """

    __slots__ = ("is_function_word", "is_plain", "leaf", "mark", "passed", "token", "word")

    def __init__(self, token: Token, word: Word, leaf: Leaf, is_plain: bool) -> None:
        self.token, self.word, self.leaf = token, word, leaf
        #: Whether it is a word of the lexicon that cannot be a name, a number or an aside.
        self.is_plain = is_plain
        self.is_function_word = not word.categories <= OPEN_CLASSES
        self.passed: Passed = []
        #: The index in `passed` of a mark that rules can use, and its word.
        self.mark: tuple[int, Word] | None = None


class Grouper:
    def __init__(self, words: TemplateWords) -> None:
        self._words, self._alone = words, lru_cache(_REMEMBERED)(self._place_alone)

    def places(self, tokens: list[Token]) -> tuple[Passed, list[Place]]:
        """What comes before the first place, and the places. Fillers count if nothing else does."""
        opening, places = self._grouped(tokens, passes_fillers=True)
        if not places:
            opening, places = self._grouped(tokens, passes_fillers=False)
        if places and (mark := places[-1].mark) and "question" not in mark[1].categories:
            places[-1].mark = None
        return opening, places

    def _place_alone(self, token: Token) -> tuple[Place, str | None]:
        """With its relation, if it can be passed over."""
        form, spelling, pieces = token
        word = self._words.known(spelling)
        is_special = pieces or form[0].isupper() or "aside" in word.categories
        is_plain = word is not NO_WORD and not (is_special or may_begin_number(spelling))
        return Place(token, word, Leaf((form,), ("",), 0, 1), is_plain), passed_as(spelling, word)

    def _grouped(self, tokens: list[Token], passes_fillers: bool) -> tuple[Passed, list[Place]]:
        opening: Passed = []
        places: list[Place] = []
        for place, relation in map(self._alone, tokens):
            if relation is None or (relation == "discourse" and not passes_fillers):
                places.append(place)
            elif not places:
                opening.append((place.token.form, relation))
            else:
                if not (last := places[-1]).passed:
                    last = places[-1] = Place(last.token, last.word, last.leaf, last.is_plain)
                if relation == "punct":  # "?!" counts as "?"
                    is_known = place.word is not NO_WORD
                    mark = place.word if is_known else self._words.known(place.token.spelling[0])
                    _offer_mark(last, mark)
                last.passed.append((place.token.form, relation))
        return opening, places


def passed_as(spelling: str, word: Word) -> str | None:
    if spelling.isalnum():
        return "discourse" if "filler" in word.categories else None
    if NOISE.fullmatch(spelling):
        return "discourse"
    if is_mark(spelling):
        return "punct" if word.categories <= _MARKS else None
    return "reparandum" if spelling[-1] == "-" and word is NO_WORD else None


def _offer_mark(place: Place, mark: Word) -> None:
    """The first mark counts, unless a question mark follows."""
    is_quote = "poss" in mark.categories and not place.token.spelling.endswith("s")
    if mark is not NO_WORD and not is_quote and (not place.mark or "question" in mark.categories):
        place.mark = (len(place.passed), mark)
