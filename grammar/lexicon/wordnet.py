"""WordNet's words, with the lexicon's semantic classes and verb frames."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from tflex.grammar.sources import Source

PARTS = ("noun", "verb", "adj", "adv")
_FILE_CLASSES = (
    "property property manner entity act animal artifact quality body-part cognition"
    " communication event feeling food group region cognition place person process plant money"
    " process amount relation quality state substance time body change cognition communication"
    " competition consumption contact creation emotion motion perception possession social"
    " stative weather property"
)
#: By the number of the lexicographer file.
_CLASSES = _FILE_CLASSES.split()
#: Classes finer than the files: the noun, and which of its senses, at the top of each.
_TOPS = {
    "vehicle": [("vehicle", 1), ("public_transport", 1)],
    "device": [("device", 1), ("equipment", 1), ("appliance", 2)],
    "document": [("document", 1), ("publication", 1)],
    "clothing": [("clothing", 1), ("footwear", 2)],
    "container": [("container", 1)],
    "furniture": [("furniture", 1)],
    "building": [("structure", 1), ("facility", 1), ("workplace", 1)],
    "road": [("way", 6)],
    "organization": [("organization", 1)],
    "drink": [("beverage", 1)],
    "person": [("person", 1), ("people", 1)],
    "animal": [("animal", 1)],
    "food": [("food", 1)],
}
#: Templates, with the numbers of WordNet's sentence frames that they stand for.
_FRAMES = {
    "v": (1, 2, 3, 4, 12, 13, 22, 23, 27),
    "v-np": (8, 9, 10, 11, 15, 16, 17, 18, 19, 20, 21, 30, 31),
    "v-np-adj": (5,),
    "v-adj": (6, 7),
    "v-np-np": (14,),
    "v-np-to": (24,),
    "v-np-base": (25,),
    "v-that": (26,),
    "v-to": (28,),
    "v-wh": (29,),
    "v-ing": (33,),
}
_TEMPLATES = {number: name for name, numbers in _FRAMES.items() for number in numbers}


class Meaning(NamedTuple):
    """One sense of one word."""

    #: As WordNet spells it, with any capitals.
    word: str
    semantic_class: str
    #: Its file and its number there, as in a sense key: `40:01`.
    key: str
    #: Of a verb.
    templates: list[str]
    #: Of an adjective: `a` if it only stands before a noun, `p` if it never does.
    position: str


class _Synset(NamedTuple):
    file: int
    words: list[tuple[str, int]]
    hypernym: str | None
    frames: list[tuple[int, int]]


class WordNet:
    def __init__(self, sources: list[Source]) -> None:
        self._sources = {source.name.rpartition("/")[2]: source for source in sources}
        self._synsets: dict[str, dict[str, _Synset]] = {part: {} for part in PARTS}
        #: By part of speech, each lemma's synsets, the commonest first.
        self.index: dict[str, dict[str, list[str]]] = {part: {} for part in PARTS}
        #: By part of speech, each lemma's irregular forms.
        self.exceptions: dict[str, dict[str, list[str]]] = {part: {} for part in PARTS}
        for part in PARTS if sources else ():
            for name in (f"data.{part}", f"index.{part}", f"{part}.exc"):
                self._read(name, part)
        self._tops = {
            offset: name
            for name, tops in _TOPS.items()
            for noun, sense in tops
            for offset in self.index["noun"].get(noun, [])[sense - 1 : sense]
        }

    def _read(self, name: str, part: str) -> None:
        source = self._sources[name]
        for number, line in enumerate(source.text().split("\n"), 1):
            if not line or line[0] == " ":  # the licence
                continue
            fields = line.partition("|")[0].split()
            try:
                if name.startswith("data"):
                    self._synsets[part][fields[0]] = _synset(fields)
                elif name.startswith("index"):
                    offsets = self.index[part][fields[0]] = fields[-int(fields[2]) :]
                    if not all(offset in self._synsets[part] for offset in offsets):
                        raise source.error(number, 1, f"names a synset that data.{part} lacks")
                else:
                    for lemma in fields[1:]:
                        self.exceptions[part].setdefault(lemma, []).append(fields[0])
            except (IndexError, ValueError):
                raise source.error(number, 1, "not a line of WordNet 3.0's database") from None

    def meanings(self, part: str, lemma: str) -> Iterator[Meaning]:
        for offset in self.index[part].get(lemma, ()):
            synset = self._synsets[part][offset]
            for place, (marked, number) in enumerate(synset.words, 1):
                word, _, position = marked.rstrip(")").partition("(")
                if word.lower() != lemma:
                    continue
                name = self._finer_class(offset) if part == "noun" else None
                frames = [frame for frame, only in synset.frames if only in (0, place)]
                templates = [_TEMPLATES[frame] for frame in frames if frame in _TEMPLATES]
                key = f"{synset.file:02}:{number:02}"
                yield Meaning(word, name or _CLASSES[synset.file], key, templates, position)

    def _finer_class(self, offset: str | None) -> str | None:
        seen = set()
        while offset in self._synsets["noun"] and offset not in seen:
            if offset in self._tops:
                return self._tops[offset]
            seen.add(offset)
            offset = self._synsets["noun"][offset].hypernym
        return None


def _synset(fields: list[str]) -> _Synset:
    file, pointers = int(fields[1]), 4 + 2 * int(fields[3], 16)
    if not 0 <= file < len(_CLASSES):
        raise ValueError
    frames = pointers + 1 + 4 * int(fields[pointers])
    above = (fields[at + 1] for at in range(pointers + 1, frames, 4) if fields[at][0] == "@")
    return _Synset(
        file,
        [(fields[at], int(fields[at + 1], 16)) for at in range(4, pointers, 2)],
        next(above, None),
        [(int(fields[at]), int(fields[at + 1], 16)) for at in range(frames + 2, len(fields), 3)],
    )
