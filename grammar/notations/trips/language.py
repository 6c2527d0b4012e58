"""What TRIPS knows besides its rules: tokens, lexical entries, the ontology and predicates."""

import math
import re
from collections.abc import Mapping
from typing import Any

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

_TOKEN = re.compile(r"n't|'(?:m|s|t|d|ll|re|ve)\b|o'[^\W\d_]+|\d+|[^\W\d_][^\W_]*?(?=n't|\b|_)|\S")
_SKIP_SCORE = math.log(0.95)
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b")
_MARKS = {".": "period", ",": "comma", ":": "colon", ";": "semicolon", "?": "question-mark"}
_MARKS |= {"!": "exclamation-mark", "*": "times", "-": "minus", "+": "plus", '"': "quotemark"}
_MARKS |= {"\\": "backslash", "/": "slash", "^": "hat", "~": "tilde", "&": "and", "\0": "ordinal"}
_SIGNS = {mark: f"punc-{name}" for mark, name in _MARKS.items()}
_SIGNS |= {"(": "start-paren", ")": "end-paren", "[": "start-square-paren", "]": "end-square-paren"}
_SIGNS |= {"$": "dollar-sign", "%": "percent", "@": "at-sign", "#": "hashmark"}
_STRAIGHT_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d\u2013\0", "''\"\"- ")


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
        plain = _ORDINAL.sub("\0 ", text.translate(_STRAIGHT_QUOTES))  # of the same length
        return [
            (text[at.start() : at.end() + 1] if at[0] == "\0" else at[0], self.spelling(at[0]))
            for at in re.finditer(_TOKEN.pattern, plain, re.IGNORECASE)
        ]

    def spelling(self, token: str) -> str:
        return _SIGNS.get(token) or token.lower().translate(_STRAIGHT_QUOTES).replace("'", "^")

    def has_phrase(self, words: str) -> bool:
        return words in self.lexicon.forms

    def skip_score(self, word: str) -> float | None:
        """What it costs to pass over the word, if the lexicon allows that, as for commas."""
        lexemes = [lexeme for _, lexeme in self.lexicon.forms.get(word, [])]
        marks = [
            x for lexeme in lexemes for x in (lexeme.features, *[s.syntax for s in lexeme.senses])
        ]
        return _SKIP_SCORE if any(mark.get("skip") == "+" for mark in marks) else None

    def entries(self, words: str) -> tuple[list[tuple[Rule, tuple[str | None, str]]], bool]:
        """The entries of a word or phrase, each with its lemma and its kind of word.

        Then whether they are more than a guess.
        """
        found = list(self.lexicon.entries(words))
        is_known = bool(found) or " " in words
        if " " not in words:
            is_known = is_known or self.lexicon.begins_a_phrase(words)
            found += list(self._guesser.from_wordnet(words, found))
            if found:
                is_known = True
            else:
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
        if "gap" not in given and entry.category != "word":
            pairs.append(("gap", Variable("?gap@entry")))
        mother = Record(entry.category, tuple(pairs), True)
        return Rule(mother, (words,), entry.place, 0, math.log(entry.score), terms.constraints)


def _lemma_and_kind(entry: Entry) -> tuple[str | None, str]:
    """TRIPS lists each form of an auxiliary as a verb, and counts prepositions as adverbs."""
    lemma, subcat = entry.lemma, entry.features.get("subcat")
    if entry.category == "v":
        return AUXILIARIES.get(lemma or "", lemma), "aux" if entry.features.get(
            "aux"
        ) == "+" else "v"
    if entry.category == "adv" and entry.features.get("sort") == "binary-constraint" and subcat:
        return lemma, "sconj" if subcat[-1][:2] == ["%", "s"] else "prep"
    return None if (lemma or "").startswith("punc-") else lemma, entry.category
