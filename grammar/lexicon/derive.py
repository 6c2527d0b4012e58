"""Derive the open classes of `english` from WordNet, VerbNet, treebanks and LemmInflect.

python -m tflex.grammar.lexicon.derive WORDNET VERBNET TREEBANK... > grammar/english/derived.lex
"""

import argparse
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import lemminflect

from tflex.grammar.lexicon.files import written_words
from tflex.grammar.lexicon.inflection import inflected
from tflex.grammar.lexicon.numbers import is_cardinal
from tflex.grammar.lexicon.open_classes import WORD, OpenClasses
from tflex.grammar.lexicon.senses import IRREGULAR, Sense, described
from tflex.grammar.lexicon.usage import Usage
from tflex.grammar.sources import VERBNET_FOLDER, WORDNET_FOLDER, Source, locate, read_sources

_HEADING = """\
# Made by `python -m tflex.grammar.lexicon.derive`; do not edit. To correct a word, describe it in
# another .lex file of this folder and derive again. Sources and licences: derived.NOTICE."""
_DERIVED = "derived.lex"
_FUNCTION_WORDS = "function-words.lex"
_TAGS = {
    "noun": ("NOUN", {"plural": "NNS"}),
    "verb": ("VERB", {"third": "VBZ", "past": "VBD", "participle": "VBN", "gerund": "VBG"}),
    "adj": ("ADJ", {"comparative": "JJR", "superlative": "JJS"}),
}
#: A part of speech this much rarer than another reading of the spelling is left out.
_RAREST = 0.003
#: The share of a lemma's uses that one inflected form is taken to have.
_FORM_SHARE = 0.15
#: A name this frequent is listed even if its spelling is more often another word.
_WELL_KNOWN_NAME = 20
_NAME_LIKE_A_WORD = 0.2
#: Before a noun, the adjective rule would outscore the compound rule by this much.
_ADJECTIVE_ADVANTAGE = 5
#: Nouns of these classes are uncountable only if the treebanks show it.
_COUNTABLE = {"person", "vehicle", "device", "container", "building", "road", "furniture"}


def _part_of(template: str) -> str:
    ending = template.rpartition("-")[2]
    if template.partition("-")[0] in ("v", "verb"):
        return "verb"
    return {"adjective": "adj", "adverb": "adv"}.get(ending, ending)


class _Deriver:
    def __init__(self, classes: OpenClasses, written: list[Source]) -> None:
        self.classes, usage = classes, classes.usage
        self.closed = set(written_words([s for s in written if s.path.name == _FUNCTION_WORDS]))
        self.written = written_words(written)
        self.capitals = {name.lower(): name for name, _ in reversed(usage.names.most_common())}
        places = [noun.replace("_", " ") for noun in classes.wordnet.index["noun"] if "_" in noun]
        places = [noun for noun in places if noun.count(" ") == 1 and self._is_place(noun)]
        attested = [lemma for lemma in usage.parts if WORD.fullmatch(re.sub(r"\.? ", "-", lemma))]
        self.frequencies = {
            lemma: classes.frequencies(lemma)
            for lemma in sorted({*classes.lemmas(), *attested, *places})
            if len(lemma) > 1 and self._is_common(lemma) and not is_cardinal(lemma)
        }
        #: For each inflected spelling, the frequency of its commonest lemma.
        self.inflections: defaultdict[str, float] = defaultdict(float)
        for lemma, parts in self.frequencies.items():
            for part, frequency in parts.items():
                for word in self._spellings(part, lemma) - {lemma}:
                    self.inflections[word] = max(self.inflections[word], frequency * _FORM_SHARE)

    def _is_common(self, lemma: str) -> bool:
        usage = self.classes.usage
        if " " in lemma:
            has_entry = lemma.replace(" ", "_") in self.classes.wordnet.index["noun"]
            return usage.parts[lemma]["name"] > (0 if has_entry else 3) or self._is_place(lemma)
        if lemma in usage.parts or lemma in usage.senses or lemma in self.classes.verbnet:
            return True
        return self._is_place(lemma) or bool(lemminflect.getAllLemmas(lemma))

    def _is_place(self, lemma: str) -> bool:
        first = next(self.classes.wordnet.meanings("noun", lemma.replace(" ", "_")), None)
        return bool(first and first.word.istitle() and first.semantic_class == "region")

    def _forms(self, part: str, lemma: str) -> dict[str, list[str]]:
        """The forms that LemmInflect's dictionary has."""
        tag, names = _TAGS.get(part, ("", {}))
        known = lemminflect.getAllInflections(lemma, tag) if tag else {}
        if "VBD" in known:
            known.setdefault("VBN", known["VBD"])
        return {
            form: words
            for form, name in names.items()
            if (words := list(filter(WORD.fullmatch, known.get(name, ()))))
        }

    def _spellings(self, part: str, lemma: str) -> set[str]:
        forms = self._forms(part, lemma)
        regular = _TAGS[part][1] if part in ("noun", "verb") else forms
        return {word for form in regular for word in forms.get(form, [inflected(lemma, form)])}

    def _is_mistaken_for_others(self, part: str, lemma: str) -> bool:
        """As "doe" would be in "does"."""
        frequency = self.frequencies[lemma][part]
        return frequency < 3 and any(
            word in self.closed or sum(self.frequencies.get(word, {}).values()) > 100 * frequency
            for word in self._spellings(part, lemma) - {lemma}
        )

    def entries(self) -> Iterator[tuple[str, list[Sense]]]:
        for lemma, frequencies in self.frequencies.items():
            written = {_part_of(name) for name in self.written.get(lemma, ())}
            senses: list[Sense] = []
            forms: dict[str, str] = {}
            for part in frequencies:
                if part not in written:
                    if not (score := self._score(part, lemma)):
                        continue
                    found = [sense.scaled(score) for sense in self._senses(part, lemma)]
                    if part == "name":
                        yield self.capitals.get(lemma, lemma.title()), found
                    else:
                        senses += found
                forms |= self._irregular(part, lemma)
            if senses:
                yield lemma, senses
            if forms and IRREGULAR not in written:
                yield lemma, [Sense({IRREGULAR: 1}, forms)]

    def _score(self, part: str, lemma: str) -> float:
        """Against the commonest reading of the spelling that is no name; 0 to leave it out."""
        frequencies = self.frequencies[lemma]
        frequency = frequencies[part]
        common = [n for name, n in frequencies.items() if name != "name" and " " not in lemma]
        best = max([self.inflections.get(lemma, 0), *common])
        if lemma in self.closed or (len(lemma) < 3 and frequency < 3) or frequency < best * _RAREST:
            return 0
        if part == "name":
            if frequency < min(best, _WELL_KNOWN_NAME):
                return 0  # its capital will show when it is a name
            return _NAME_LIKE_A_WORD * min(frequency / best, 1) if best else 1
        if " " in lemma or self._is_mistaken_for_others(part, lemma):
            return 0
        is_rather_noun = part == "adj" and frequency < frequencies.get("noun", 0)
        return frequency / best / (_ADJECTIVE_ADVANTAGE if is_rather_noun else 1)

    def _senses(self, part: str, lemma: str) -> list[Sense]:
        senses, forms = self.classes.senses(part, lemma), self._forms(part, lemma)
        names = {}
        if part == "adj" and not forms:
            names = {"adjective": "long-adjective"}
        # LemmInflect lists the singular among the plurals of a noun that can be uncountable.
        bare = self.classes.usage.bare.get(lemma)
        is_counted = bare and bare.total() > 5 and bare[True] < bare.total() / 8
        if part == "noun" and lemma in forms.get("plural", ()) and not is_counted:
            names = {"noun": "mass-noun"}
        return [
            sense
            if sense.slots.get("class") in _COUNTABLE
            else sense._replace(templates=_renamed(sense.templates, names))
            for sense in senses
        ]

    def _irregular(self, part: str, lemma: str) -> dict[str, str]:
        forms = self._forms(part, lemma)
        if "plural" in forms:
            forms["plural"] = [word for word in forms["plural"] if word != lemma]
        return {
            form: "/".join(words)
            for form, words in forms.items()
            if words and words != [inflected(lemma, form)]
        }


def _renamed(templates: dict[str, float], names: dict[str, str]) -> dict[str, float]:
    """Of two that come to have one name, the first stays."""
    renamed: dict[str, float] = {}
    for name, score in templates.items():
        renamed.setdefault(names.get(name, name), score)
    return renamed


def _rounded(sense: Sense) -> Sense:
    scores = {name: float(f"{score:.1g}") for name, score in sense.templates.items()}
    return sense._replace(templates=scores)


def derive(wordnet: Path, verbnet: Path, treebanks: list[Path]) -> Iterator[str]:
    """The lines of the lexicon. Words with the same description share them."""
    sources = read_sources("english", wordnet, verbnet)
    usage = Usage()
    usage.add_sense_counts(wordnet / "cntlist.rev")
    for file in treebanks:
        usage.add_treebank(file)
    classes = OpenClasses(
        [source for source in sources if source.name.startswith(VERBNET_FOLDER)],
        [source for source in sources if source.name.startswith(WORDNET_FOLDER)],
        usage,
    )
    files = set(locate("english").glob("*.lex"))
    written = [s for s in sources if s.path in files and s.path.name != _DERIVED]
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for word, senses in _Deriver(classes, written).entries():
        groups[described(list(map(_rounded, senses)))].append(word.replace(" ", "_"))
    yield _HEADING
    for description, words in sorted(groups.items()):
        for line in textwrap.wrap(" ".join(words), 2000, break_on_hyphens=False):
            yield f"{line.replace(' ', ', ').replace('_', ' ')}: {description}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wordnet", type=Path)
    parser.add_argument("verbnet", type=Path)
    parser.add_argument("treebanks", type=Path, nargs="+")
    print(*derive(**vars(parser.parse_args())), sep="\n")


if __name__ == "__main__":
    main()
