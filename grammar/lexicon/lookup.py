"""From a word's spelling to its lexical entries: by the lexicon, its reserve, or a guess."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from tflex.grammar.lexicon.inflection import BASE, FORMS, inflected, possible_lemmas
from tflex.grammar.lexicon.senses import INNER, read_senses
from tflex.grammar.lexicon.templates import Kind, Template

#: Opens a lemma that stands for all unknown ones that end so, such as `*ly`.
ANY_STEM = "*"
_LONGEST_SUFFIX = 6
_SHORTEST_STEM = 3
_STEM_SCORE, _UNINFLECTED_SCORE = math.log(0.5), math.log(0.1)


class Entry(NamedTuple):
    #: Its number in `Dictionary.templates`.
    template: int
    #: For each of the template's slots but `lemma`, which may be left to the word.
    values: dict[str, str]
    score: float
    #: The relations within a phrase, if the lexicon gives them.
    inner: str


class LemmaEntries(NamedTuple):
    lemma: str
    entries: list[Entry]
    score: float = 0.0


class Dictionary:
    """`data` is what `files.read_lexicon` returns."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._stored: list[list[Any]] = data["templates"]
        #: The templates by form and name.
        self._numbers: dict[str, dict[str, list[int]]] = {}
        for number, (name, form, *_) in enumerate(self._stored):
            self._numbers.setdefault(form, {}).setdefault(name, []).append(number)
        #: By template.
        self.kinds = [Kind(*kind) for kind in data["kinds"]]
        self._sorts: dict[str, str] = data["sorts"]
        self._words: dict[str, str] = data["words"]
        self._reserve: dict[str, str] = data["reserve"]
        self._irregular: dict[str, dict[str, str]] = data["irregular"]
        #: The lemmas that the user's own lexicon describes.
        self.users = frozenset(data["users"])
        self._lemmas_of: dict[str, list[tuple[str, str]]] = {}
        for lemma, forms in self._irregular.items():
            for form, spellings in forms.items():
                for spelling in spellings.split("/"):
                    self._lemmas_of.setdefault(spelling, []).append((lemma, form))
        #: The first words of phrases: "as" and "as well" for "as well as". Each comes with
        #: the first letters of the words that can follow it.
        self.openings: dict[str, set[str]] = {opening: set() for opening in data["openings"]}
        for phrase in [
            key for key in (*self._words, *self._reserve, *self._lemmas_of) if " " in key
        ]:
            while " " in phrase:
                phrase, _, last = phrase.rpartition(" ")
                self.openings.setdefault(phrase, set()).add(_unchanging_start(last))
        self._senses = functools.cache(read_senses)
        self.template = functools.cache(self._template)
        self._sense_entries = functools.cache(self._read_sense)
        self._entries = functools.cache(self._read_description)

    def _template(self, number: int) -> Template:
        return Template.from_json(self._stored[number])

    def spellings(self) -> Iterator[str]:
        """Yield all that `listed` may have entries for. Some come more than once."""
        yield from self._lemmas_of
        for lemma, description in self._words.items():
            yield from (inflected(lemma, form) for form in self._forms_of(description))

    def all_entries(self) -> Iterator[Entry]:
        """Yield those of the lexicon's own words, shapes and guesses."""
        for description in dict.fromkeys(self._words.values()):
            for form in self._forms_of(description):
                yield from self._entries(description, form)

    def listed(self, spelling: str) -> list[LemmaEntries]:
        """Work out what the lexicon's own words say. `FullForms` has the same in a table."""
        return self._found_in(self._words, spelling)

    def in_reserve(self, spelling: str) -> list[LemmaEntries]:
        return self._found_in(self._reserve, spelling) if self._reserve else []

    def _found_in(self, words: dict[str, str], spelling: str) -> list[LemmaEntries]:
        if spelling[0] in "*<" and len(spelling) > 1:  # how the lexicon writes suffixes and shapes
            return []
        return [
            LemmaEntries(lemma, entries)
            for lemma, form in self._lemmas(spelling)
            if lemma in words and (entries := self._entries(words[lemma], form))
        ]

    def _forms_of(self, description: str) -> list[str]:
        names = {item.partition("*")[0] for item in description.split()}
        return [form for form in FORMS if not names.isdisjoint(self._numbers.get(form, ()))]

    def shaped(self, shape: str, lemma: str) -> list[LemmaEntries]:
        """The entries that the lexicon has for all words of a shape, such as `<number>`."""
        description = self._words.get(f"<{shape}>")
        return [LemmaEntries(lemma, self._entries(description, BASE))] if description else []

    def guesses(self, spelling: str) -> list[LemmaEntries]:
        """By a known word in it, as in "buyed" or "refold", or else by the suffix."""
        regular = [
            LemmaEntries(lemma, entries, _STEM_SCORE)
            for lemma, forms in possible_lemmas(spelling)[1:]
            for form in forms
            if (entries := self._entries(self._words.get(lemma, ""), form))
        ]
        if regular:
            return regular
        stems = [
            (spelling[:at], spelling[at:])
            for at in range(2, min(_LONGEST_SUFFIX, len(spelling) - _SHORTEST_STEM))
            if spelling[:at] + ANY_STEM in self._words
        ]
        before, hyphen, last = spelling.rpartition("-")
        for prefix, stem in [(before + hyphen, last)] if before and last else stems:
            found = [
                LemmaEntries(prefix + known.lemma, entries, _STEM_SCORE)
                for known in self.listed(stem) or self.in_reserve(stem)
                if (entries := [entry for entry in known.entries if self._is_open(entry)])
            ]
            if found:
                return found
        return self._by_suffix(spelling)

    def _is_open(self, entry: Entry) -> bool:
        """Whether its category takes new words, as those of the guesses do."""
        return self.kinds[entry.template].category in self._open_categories

    @functools.cached_property
    def _open_categories(self) -> set[str]:
        entries = self._entries(self._words.get(ANY_STEM, ""), BASE)
        return {self.kinds[entry.template].category for entry in entries}

    def _by_suffix(self, spelling: str) -> list[LemmaEntries]:
        found: dict[str, LemmaEntries] = {}
        lemmas = self._lemmas(spelling)
        for lemma, form in lemmas:
            longest = min(_LONGEST_SUFFIX, len(lemma) - _SHORTEST_STEM)
            suffixes = [lemma[-size:] for size in range(longest, 0, -1)]
            key = next((key for s in suffixes if (key := ANY_STEM + s) in self._words), ANY_STEM)
            if entries := self._entries(self._words.get(key, ""), form):
                # A word that looks inflected probably is.
                unlikely = form == BASE and key == ANY_STEM and len(lemmas) > 1
                found.setdefault(
                    form, LemmaEntries(lemma, entries, _UNINFLECTED_SCORE if unlikely else 0.0)
                )
        return list(found.values())

    def _lemmas(self, spelling: str) -> list[tuple[str, str]]:
        regular = [
            (lemma, form)
            for lemma, forms in possible_lemmas(spelling)
            for form in forms
            if form not in self._irregular.get(lemma, ())
        ]
        return regular + self._lemmas_of.get(spelling, [])

    def _read_description(self, description: str, form: str) -> list[Entry]:
        found: list[Entry] = []
        for sense in description.split(" | "):
            found += self._sense_entries(sense, form)
        return found

    def _read_sense(self, description: str, form: str) -> tuple[Entry, ...]:
        entries, numbers = [], self._numbers.get(form, {})
        for templates, slots in self._senses(description):
            for name, factor in templates.items():
                for number in numbers.get(name, ()):
                    _, _, score, _, _, defaults = self._stored[number]
                    values, inner = self._values(defaults, slots), slots.get(INNER, "")
                    entries.append(Entry(number, values, score + math.log(factor), inner))
        return tuple(entries)

    def _values(self, defaults: dict[str, str], given: dict[str, str]) -> dict[str, str]:
        values = defaults | given
        if len(values) > len(defaults):  # some are for the sense's other templates
            values = {slot: values[slot] for slot in defaults}
        if "sort" in values and "sort" not in given:
            values["sort"] = self._sorts.get(values.get("class", ""), values["sort"])
        if "lemma" not in given:
            values.pop("lemma", None)
        return values


def _unchanging_start(word: str) -> str:
    """Four, two or one of its letters, which stay the same when it is inflected."""
    if len(word) > 5:
        return word[:4]
    return word[:2] if len(word) > 2 else word[:1]
