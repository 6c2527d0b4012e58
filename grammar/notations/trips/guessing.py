"""Entries for words that the lexicon lacks: a type from WordNet, and the frames of that type.

Those that the original parser would make get its scores and its order, so that the same analysis
wins. The others are spares, which score less, and serve where it would find no parse.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from tflex.grammar.notations.trips import wordnet
from tflex.grammar.notations.trips.lexicon import FEATURELESS, Entry, Lexeme, WordDefinitions
from tflex.grammar.notations.trips.lisp import UNREADABLE, is_restricted, is_variable
from tflex.grammar.notations.trips.morphology import PAST_OR_PARTICIPLE
from tflex.grammar.notations.trips.senses import Sense, noun_prepositions

_FIRST_SCORE = 0.9825
_PARTICIPLE_SCORE = _UNKNOWN_SCORE = 0.96
_SPARE_SCORE = 0.95
_LOWEST_SCORE = 0.9
_COST_OF_A_RANK = 0.0025
_COST_OF_A_SUBTYPE = 0.01
_SENSES_USED = 2
_CLOSED = {"art", "pro", "quan", "conj", "prep", "infinitival-to", "part", "number", "number-unit"}
_CLOSED |= {"punc", "neg", "ordinal", "fp"}
#: Common words of open classes, whose entries in the lexicon the original takes to be complete.
_COMMON = {"again", "august", "bad", "early", "easy", "far", "good", "great", "hard", "here"}
_COMMON |= {"just", "late", "march", "maybe", "near", "never", "new", "now", "old", "only", "other"}
_COMMON |= {"own", "real", "self", "sometime", "then", "there", "thing", "things", "today"}
_COMMON |= {"tomorrow", "tonight", "very", "while", "why", "yes", "yesterday"}
_UNMAPPED = {f"ont::{name}" for name in wordnet.UNMAPPED.values()}
_VAGUE = _UNMAPPED | {"ont::phys-object", "ont::abstract-object", "ont::referential-sem"}
_VAGUE |= {"ont::speech-act", "ont::any-time-object"}
_PLAIN_TEMPLATES = {
    "n": ["count-pred-templ"],
    "v": ["arg0-arg1-xp-templ", "arg0-templ"],
    "adj": ["central-adj-templ"],
    "adv": [FEATURELESS],
}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "n": {"sort": "pred", **noun_prepositions([])},
    "v": {},
    "adj": {"atype": "?atype@guess"},
    "adv": {
        "sort": "pred",
        "allow-deleted-comp": "+",
        "atype": ["?", "atype@guess", "pre", "post", "pre-vp"],
    },
}
_VERB_FORMS = {"": ":12s123pbase", "s": ":3s", "es": ":3s", "ies": ":3s", "ing": ":ing"}
_ANY_MASS = ["?", "mass@guess", "count", "mass"]
Frame = tuple[str, list[Any]]


class _Guess(NamedTuple):
    category: str
    type: str
    lemma: str | None
    #: What the word has added to its lemma.
    ending: str
    #: None if a noun may be a count noun or a mass noun.
    mass: str | None


class Guesser:
    def __init__(self, lexicon: WordDefinitions, digest: Any) -> None:
        self.lexicon = lexicon
        self.wordnet = digest

    @cached_property
    def _frames_by_type(self) -> dict[tuple[str, str | None], dict[str, Frame]]:
        """By category and type, the templates and parameters that the lexicon's words have."""
        found: dict[tuple[str, str | None], dict[str, Frame]] = {}
        for lexeme in reversed(self.lexicon.lexemes):
            for sense in lexeme.senses:
                frame = (sense.template, sense.parameters)
                # A noun for an event takes the arguments of its verbs.
                for category in ("v", "n") if sense.category == "v" else (sense.category,):
                    found.setdefault((category, sense.type), {}).setdefault(str(frame), frame)
        return found

    def from_wordnet(self, word: str, known: list[Entry]) -> Iterator[Entry]:
        """Senses in the open classes that the lexicon does not have the word in."""
        have = {entry.category for entry in known}
        if self.wordnet is None or have & _CLOSED or any("aux" in e.features for e in known):
            return
        guesses = [g for c in _PLAIN_TEMPLATES if c not in have for g in self._guesses(word, c)]
        scores = {} if word in _COMMON and known else _scores(guesses, "v" in have)
        entries = {guess: self._entries(word, guess) for guess in guesses}
        n_fitting = {guess: sum(fits for _, fits in entries[guess]) for guess in scores}
        for guess, made in entries.items():
            n_more_specific = sum(
                count
                for other, count in n_fitting.items()
                if other.type != guess.type and self.lexicon.ontology.is_a(other.type, guess.type)
            )
            score = scores.get(guess, _SPARE_SCORE) - _COST_OF_A_SUBTYPE * n_more_specific
            for entry, fits in made:
                factor = max(score if fits else min(score, _SPARE_SCORE), _LOWEST_SCORE)
                yield entry._replace(score=entry.score * factor)

    def as_a_noun(self, word: str) -> Iterator[Entry]:
        """The last resort."""
        for ending in ("", "s") if word.endswith("s") else ("",):
            guess = _Guess("n", "ont::referential-sem", None, ending, None)
            for entry, _ in self._entries(word, guess):
                yield entry._replace(score=entry.score * _UNKNOWN_SCORE)

    def _guesses(self, word: str, category: str) -> Iterator[_Guess]:
        """In WordNet's order. A noun's type comes again for each sense that has it."""
        found = sorted(wordnet.senses(self.wordnet, category, word), key=lambda f: f[1])
        for lemma, ending, types in found[:2]:
            for name in types if category == "n" else dict.fromkeys(types):
                mass = "mass" if name.startswith("+") else "count"
                yield _Guess(category, name.lstrip("+"), lemma, ending, mass)

    def _entries(self, word: str, guess: _Guess) -> list[tuple[Entry, bool]]:
        """Each with a score of 1 or a vague type's, and whether its frame fits the word.

        The plain frames fit if no other does.
        """
        category = guess.category
        frames = list(self._frames_by_type.get((category, guess.type), {}).values())[::-1]
        plain: list[Frame] = [(template, []) for template in _PLAIN_TEMPLATES[category]]
        added = [f for f in plain if f not in frames] if category == "n" or not frames else []
        made = []
        for frame in frames + added:
            try:
                fits = frame not in added and self._fits(frame, guess)
                made.append((self._entry(word, guess, frame, frame in plain), fits, frame in plain))
            except UNREADABLE:
                continue  # the type lacks a role of that frame
        none_fits = not any(fits for _, fits, _ in made)
        return [(entry, fits or (is_plain and none_fits)) for entry, fits, is_plain in made]

    def _fits(self, frame: Frame, guess: _Guess) -> bool:
        syntax = self.lexicon.templates[frame[0]].syntax
        wanted: dict[str, str | None] = {"agr": None} if guess.category == "v" else {"sort": "pred"}
        if guess.category == "n":
            wanted |= {"mass": guess.mass, "agr": "3p" if guess.ending else "3s"}
        return all(_allows(syntax.get(feature), value) for feature, value in wanted.items())

    def _entry(self, word: str, guess: _Guess, frame: Frame, is_plain: bool) -> Entry:
        category, own = guess.category, self.lexicon.templates[frame[0]].syntax
        sense = Sense(category, *frame, guess.type, word, score=1)
        form = _form(category, guess.ending, word)
        entry = self.lexicon.entry([word], form, Lexeme([word], None, {}, [], word), sense)
        defaults = _DEFAULTS[category]
        if category == "n":
            defaults = defaults | {"mass": guess.mass or _ANY_MASS}
        added = {f: value for f, value in defaults.items() if is_plain or f not in own}
        if category == "n" and is_restricted(own.get("agr")) and self._fits(frame, guess):
            added["agr"] = own["agr"]  # the original leaves the number as open as the frame has it
        return entry._replace(features=entry.features | added, lemma=guess.lemma)


def _scores(guesses: list[_Guess], is_a_verb: bool) -> dict[_Guess, float]:
    """Of the senses that the original would use. It tries stems only if the word is no lemma."""
    usable = [guess for guess in guesses if not guess.ending] or guesses
    first = [
        guess
        for category in _PLAIN_TEMPLATES
        for guess in [g for g in usable if g.category == category][:_SENSES_USED]
    ]
    scores: dict[_Guess, float] = {}
    ranks: Counter[str] = Counter()
    for guess in sorted(first, key=lambda guess: guess.type in _UNMAPPED):
        series = "n" if guess.category == "v" else guess.category  # verbs rank after nouns
        score = _FIRST_SCORE - _COST_OF_A_RANK * ranks[series]
        scores.setdefault(guess, _PARTICIPLE_SCORE if is_a_verb and series == "adj" else score)
        ranks[series] += 1
    return {guess: score for guess, score in scores.items() if guess.type not in _VAGUE} or scores


def _allows(given: Any, value: str | None) -> bool:
    if is_restricted(given):
        return value in given[2:]
    return not given or given == value or is_variable(given)


def _form(category: str, ending: str, word: str) -> str:
    if category == "n":
        return ":plur" if ending else ":sing"
    if category == "v":
        if ending and word.endswith("ing"):
            return ":ing"
        return _VERB_FORMS.get(ending, PAST_OR_PARTICIPLE)
    if not ending:
        return ":none"
    return ":est" if word.endswith("st") else ":er"
