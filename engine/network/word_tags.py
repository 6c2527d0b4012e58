"""The parts of speech and the senses that the network gives the words of an analysis."""

from functools import lru_cache
from typing import NamedTuple

from tflex.engine.network.network import Network
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.lexicon.word_senses.classes import class_in_context
from tflex.grammar.lexicon.word_senses.inventory import Priors, SenseInventory
from tflex.grammar.terms.logical_form import LogicalTerm

_PARTS = {"NOUN": "noun", "PROPN": "noun", "VERB": "verb", "ADP": "prep"}
_REMEMBERED = 1 << 15


class Sense(NamedTuple):
    #: None if WordNet has no sense of the word in that supersense.
    key: str | None
    supersense: str
    #: For the word's term, unless it can keep its own.
    semantic_class: str | None


class WordTags(NamedTuple):
    upos: list[str]
    #: By `word_index`.
    senses: dict[int, Sense]
    #: The terms whose class does not fit their sense, each with one that does.
    new_classes: list[tuple[LogicalTerm, str]]


class WordTagger:
    def __init__(self, network: Network, compiled: CompiledGrammar, lexicon: Lexicon) -> None:
        assert compiled.network is not None
        self._network, self._header = network, compiled.network
        self._senses = lru_cache(1)(SenseInventory(compiled.arrays["network/inventory"]).senses)
        self._users_lemmas = lexicon.users_lemmas
        self._priors = Priors(self._header.supersenses)
        sensed = {name.partition(".")[0] for name in self._header.supersenses}
        self._parts = {upos: part for upos, part in _PARTS.items() if part in sensed}
        self._prior = lru_cache(_REMEMBERED)(self._find_prior)
        self._sense = lru_cache(_REMEMBERED)(self._find_sense)

    def tag(self, tokens: list[str], terms: list[LogicalTerm]) -> WordTags:
        """For an analysis of what the network has just read. Only words with a term get a sense."""
        network, senses, new_classes = self._network, {}, []
        words = network.words_of(tokens)
        upos = network.best_upos(words, self._header.upos)
        for term in terms:
            if (index := term.word_index) and (part := self._parts.get(upos[index - 1])):
                lemma = term.word or tokens[index - 1]
                best = network.best_supersense(words[index - 1], self._prior(lemma, part))
                sense = senses[index] = self._sense(lemma, best, term.type, term.spec == "f")
                # The class of "give up" is not that of any sense of "give".
                if sense.semantic_class and all(role[0] != "particle" for role in term.roles):
                    new_classes.append((term, sense.semantic_class))
        return WordTags(upos, senses, new_classes)

    def _find_prior(self, lemma: str, part: str) -> bytes:
        return self._priors.of(self._senses(lemma.lower(), part), part).tobytes()

    def _find_sense(self, lemma: str, number: int, given: str | None, is_predicate: bool) -> Sense:
        supersense = self._header.supersenses[number]
        part = supersense.partition(".")[0]
        senses = self._senses(lemma.lower(), part)
        key = senses[supersense].key if supersense in senses else None
        if not given or is_predicate == (part == "noun"):  # parsed as another part of speech
            return Sense(key, supersense, None)
        if lemma.lower().replace("_", " ") in self._users_lemmas:
            return Sense(key, supersense, None)
        fitting = class_in_context(given, supersense, senses)
        return Sense(key, supersense, None if fitting == given else fitting)
