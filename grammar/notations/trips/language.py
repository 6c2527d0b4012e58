"""What TRIPS knows besides its rules: tokens, lexical entries, the ontology and predicates."""

import math
import re
from collections.abc import Mapping
from typing import Any
from unicodedata import normalize

from tflex.grammar.english.tagging.closed_classes import AUXILIARIES
from tflex.grammar.notations.trips.guessing import Guesser
from tflex.grammar.notations.trips.lexicon import Entry, WordDefinitions
from tflex.grammar.notations.trips.lisp import UNREADABLE, is_variable
from tflex.grammar.notations.trips.ontology import Ontology
from tflex.grammar.notations.trips.predicates import predicates
from tflex.grammar.notations.trips.senses import DEFAULT_SCORE
from tflex.grammar.notations.trips.terms import Hierarchies, TermReader
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import Fresh, Record, Variable

_LETTER, _ACCENT = r"[^\W\d_]", r"[\u0300-\u036f]"
_TOKEN = re.compile(
    rf"""n't | '(?:m|s|t|d|ll|re|ve)\b | o'(?:{_LETTER}|{_ACCENT})+ | \d+
    | {_LETTER} (?:(?!n't)[^\W_]|{_ACCENT})* | \S""",
    re.IGNORECASE | re.VERBOSE,
)
_SKIP_SCORE = math.log(0.95)
_ORDINAL_ENDING = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b", re.IGNORECASE)
#: Stands for such an ending while the text is split.
_ORDINAL = "\0"
_MARKS = {".": "period", ",": "comma", ":": "colon", ";": "semicolon", "?": "question-mark"}
_MARKS |= {"!": "exclamation-mark", "*": "times", "-": "minus", "+": "plus", '"': "quotemark"}
_MARKS |= {"\\": "backslash", "/": "slash", "^": "hat", "~": "tilde", "&": "and"}
_MARKS |= {_ORDINAL: "ordinal"}
_SIGNS = {mark: f"punc-{name}" for mark, name in _MARKS.items()}
_SIGNS |= {"(": "start-paren", ")": "end-paren", "[": "start-square-paren", "]": "end-square-paren"}
_SIGNS |= {"$": "dollar-sign", "%": "percent", "@": "at-sign", "#": "hashmark"}
_STRAIGHT_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d\u2013", "''\"\"-")


class Language:
    """`data` is what `checkout.read` keeps of the lexicon, the ontology and WordNet."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.ontology = Ontology(data["ontology"])
        self.lexicon = WordDefinitions(data["words"], data["templates"], self.ontology)
        self.hierarchies = Hierarchies(
            frozenset(data["ontology_features"]) | self.ontology.features,
            frozenset(self.ontology.parents.values()),
            frozenset(data["syntax_features"]),
            frozenset(data["syntax_types"]),
        )
        self.predicates = predicates(self.ontology, self.hierarchies)
        self.longest_phrase = max((words.count(" ") + 1 for words in self.lexicon.forms), default=1)
        self._guesser = Guesser(self.lexicon, data["wordnet"])

    def split(self, text: str) -> list[tuple[str, str]]:
        """Each token as the user wrote it, and as the lexicon spells it."""
        # No change here moves a character, so the matches' places are those in the text.
        plain = text.translate(_STRAIGHT_QUOTES).replace(_ORDINAL, " ")
        plain = _ORDINAL_ENDING.sub(_ORDINAL + " ", plain)
        tokens = []
        for match in _TOKEN.finditer(plain):
            end = match.end() + 1 if match[0] == _ORDINAL else match.end()
            tokens.append((text[match.start() : end], self.spelling(match[0])))
        return tokens

    def spelling(self, token: str) -> str:
        plain = token if token.isascii() else normalize("NFC", token).translate(_STRAIGHT_QUOTES)
        return _SIGNS.get(plain) or plain.lower().replace("'", "^")

    def has_phrase(self, words: str) -> bool:
        return words in self.lexicon.forms

    def skip_score(self, word: str) -> float | None:
        """What it costs to pass over the word, if the lexicon allows that, as for commas."""
        return _SKIP_SCORE if word in self.lexicon.skippable else None

    def entries(self, words: str) -> tuple[list[tuple[Rule, tuple[str | None, str]]], bool]:
        """The entries of a word or phrase, each with its lemma and its kind of word.

        Then whether they are more than a guess.
        """
        found = list(self.lexicon.entries(words))
        is_known = True
        if " " not in words:
            found += list(self._guesser.from_wordnet(words, found))
            if not found:
                is_known = self.lexicon.begins_a_phrase(words)
                found += self._guesser.as_a_noun(words)
            found.append(Entry("word", {"lex": words}, DEFAULT_SCORE, words))
        rules = []
        for entry in found:
            try:
                rules.append((self.rule(words, entry), _lemma_and_kind(entry)))
            except UNREADABLE:
                continue  # counted when the checkout was read
        return rules, is_known

    def rule(self, words: str, entry: Entry) -> Rule:
        terms = TermReader(self.hierarchies)
        given = {"headcat": entry.category, "var": "?var@entry"} | entry.features
        if is_variable(given["var"]):
            terms.constraints[given["var"]] = Fresh()
        pairs = terms.entry_features(given)
        if words.startswith(("?", "*")):  # a word such as "?!" only looks like a variable
            pairs = [(name, words if given[name] == words else value) for name, value in pairs]
        if "gap" not in given and entry.category != "word":
            pairs.append(("gap", Variable("?gap@entry")))
        mother = Record(entry.category, tuple(pairs), closed=True)
        return Rule(mother, (words,), entry.place, 0, math.log(entry.score), terms.constraints)


def _lemma_and_kind(entry: Entry) -> tuple[str | None, str]:
    """TRIPS lists each form of an auxiliary as a verb, and counts prepositions as adverbs."""
    lemma, subcat = entry.lemma, entry.features.get("subcat")
    if entry.category == "v":
        kind = "aux" if entry.features.get("aux") == "+" else "v"
        return AUXILIARIES.get(lemma or "", lemma), kind
    if entry.category == "adv" and entry.features.get("sort") == "binary-constraint" and subcat:
        return lemma, "sconj" if subcat[-1][:2] == ["%", "s"] else "prep"
    return None if (lemma or "").startswith("punc-") else lemma, entry.category
