"""WordNet's words with their TRIPS types, through the sense keys that the ontology lists."""

from collections.abc import Iterator, Mapping
from itertools import starmap
from typing import Any

from tflex.errors import GrammarError
from tflex.grammar.lexicon.wordnet import WordNet
from tflex.grammar.sources import Source

_PARTS = {"noun": "n", "verb": "v", "adj": "adj", "adv": "adv"}
UNMAPPED = {"noun": "any-sem", "verb": "situation-root", "adj": "property-val", "adv": "predicate"}
_SUBSTANCES = 27  # the lexicographer file of mass nouns
_TYPES_KEPT = 2
_ENDINGS = {
    "n": "s: ses:s xes:x zes:z ches:ch shes:sh men:man ies:y",
    "v": "s: ies:y es:e es: ed:e ed: ing:e ing:",
    "adj": "er: est: er:e est:e",
    "adv": "",
}


def digest(sources: list[Source], types: Mapping[str, Any], stoplist: set[str]) -> Any:
    """By part of speech, "lemma" -> its first types, and "form" -> its irregular lemmas.

    A type has `+` in front if the sense is a substance.
    """
    mapped = {
        key[1:].lower().rstrip(":"): name
        for name, definition in types.items()
        for key in definition.get(":wordnet-sense-keys", [])
    }
    mapper = _Mapper(WordNet(sources), mapped, {key.rstrip(":") for key in stoplist})
    try:
        return {category: mapper.digest(part) for part, category in _PARTS.items()}
    except LookupError:  # a pointer that leads nowhere
        folder = sources[0].path.parent
        raise GrammarError(f"{folder}: not the files of WordNet 3.0, or damaged ones") from None


def senses(wordnet: Any, category: str, word: str) -> Iterator[tuple[str, str, list[str]]]:
    """For each lemma that `word` is a form of: the lemma, the word's ending, and the types."""
    lemmas, exceptions = wordnet[category]
    found = [(word, ""), *[(lemma, "irregular") for lemma in exceptions.get(word, "").split()]]
    for rule in _ENDINGS[category].split():
        ending, replacement = rule.split(":")
        if word.endswith(ending):
            found.append((word.removesuffix(ending) + replacement, ending))
    for lemma, ending in dict(reversed(found)).items():
        if lemma in lemmas:
            yield lemma, ending, lemmas[lemma].split()


def _first_senses(types: list[str]) -> list[str]:
    """The types of the first two senses, and the second type if those have the same."""
    later = [name for name in types[_TYPES_KEPT:] if name not in types[:_TYPES_KEPT]]
    return types[:_TYPES_KEPT] + later[: _TYPES_KEPT - len(set(types[:_TYPES_KEPT]))]


class _Mapper:
    def __init__(self, wordnet: WordNet, mapped: dict[str, str], stoplist: set[str]) -> None:
        self.wordnet, self.mapped, self.stoplist = wordnet, mapped, stoplist
        self.types: dict[tuple[str, str], str | None] = {}

    def digest(self, part: str) -> tuple[dict[str, str], dict[str, str]]:
        lemmas = {}
        for lemma, offsets in self.wordnet.index[part].items():
            found = [self._sense(part, lemma, at) for at in offsets if "_" not in lemma]
            if kept := _first_senses(list(filter(None, found))):
                lemmas[lemma] = " ".join(kept)
        return lemmas, {form: " ".join(of) for form, of in self.wordnet.lemmas_of[part].items()}

    def _type(self, part: str, offset: str) -> str | None:
        """Its own mapping, or the nearest above it: hypernym, head adjective, or root adjective."""
        if (part, offset) not in self.types:
            synset = self.wordnet.synsets[part][offset]
            self.types[part, offset] = None  # the verbs have a cycle
            # Satellites are often mapped without their head word.
            own_keys = self.wordnet.sense_keys(synset).values()
            keys = [k for key in own_keys for k in (key, key.rsplit(":", 2)[0])]
            own = next((self.mapped[key] for key in keys if key in self.mapped), None)
            symbols = {"s": ["&"], "r": ["\\"]}.get(synset.type, ["@", "@i"])
            above = starmap(self._type, synset.linked(*symbols))
            self.types[part, offset] = own or next(filter(None, above), None)
        return self.types[part, offset]

    def _sense(self, part: str, lemma: str, offset: str) -> str | None:
        synset = self.wordnet.synsets[part][offset]
        if self.wordnet.sense_keys(synset).get(lemma) in self.stoplist or synset.linked("@i"):
            return None
        name = self._type(part, offset) or f"ont::{UNMAPPED[part]}"
        return f"+{name}" if synset.file == _SUBSTANCES else name
