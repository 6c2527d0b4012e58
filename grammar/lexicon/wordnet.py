"""WordNet's database, and its words with the lexicon's semantic classes and verb frames."""

from collections.abc import Iterator
from typing import NamedTuple

from tflex.grammar.sources import Source

PARTS = ("noun", "verb", "adj", "adv")
#: In the order in which sense keys number them.
_PART_OF_TYPE = {"n": "noun", "v": "verb", "a": "adj", "r": "adv", "s": "adj"}
_USED_POINTERS = frozenset(["@", "@i", "&", "\\"])  # hypernym, instance of, similar, derived from
_BY_FILE = (
    "property property manner entity act animal artifact quality body-part cognition"
    " communication event feeling food group region cognition place person process plant money"
    " process amount relation quality state substance time body change cognition communication"
    " competition consumption contact creation emotion motion perception possession social"
    " stative weather property"
)
#: By the number of the lexicographer file.
FILE_CLASSES = _BY_FILE.split()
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


class Synset(NamedTuple):
    #: Its lexicographer file, and its type: n, v, a, r, or s for a satellite adjective.
    file: int
    type: str
    #: Each as WordNet spells it, with its number in the file, and an adjective's position.
    words: list[tuple[str, int, str]]
    #: Each one's symbol, and the part of speech and the offset that it leads to.
    pointers: list[tuple[str, str, str]]
    #: Each one's number, and the place of the word that it is for, or 0 for all.
    frames: list[tuple[int, int]]

    def linked(self, *symbols: str) -> list[tuple[str, str]]:
        return [(part, offset) for symbol, part, offset in self.pointers if symbol in symbols]


class WordNet:
    def __init__(self, sources: list[Source]) -> None:
        self._sources = {source.name.rpartition("/")[2]: source for source in sources}
        self.synsets: dict[str, dict[str, Synset]] = {part: {} for part in PARTS}
        #: By part of speech, each lemma's synsets, the commonest first.
        self.index: dict[str, dict[str, list[str]]] = {part: {} for part in PARTS}
        #: By part of speech, each lemma's irregular forms.
        self.exceptions: dict[str, dict[str, list[str]]] = {part: {} for part in PARTS}
        #: By part of speech, the lemmas of each irregular form.
        self.lemmas_of: dict[str, dict[str, list[str]]] = {part: {} for part in PARTS}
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
                    self.synsets[part][fields[0]] = _synset(fields)
                elif name.startswith("index"):
                    offsets = self.index[part][fields[0]] = fields[-int(fields[2]) :]
                    if not all(offset in self.synsets[part] for offset in offsets):
                        raise source.error(number, 1, f"names a synset that data.{part} lacks")
                else:
                    self.lemmas_of[part][fields[0]] = fields[1:]
                    for lemma in fields[1:]:
                        self.exceptions[part].setdefault(lemma, []).append(fields[0])
            except (LookupError, ValueError):
                raise source.error(number, 1, "not a line of WordNet 3.0's database") from None

    def meanings(self, part: str, lemma: str) -> Iterator[Meaning]:
        for offset in self.index[part].get(lemma, ()):
            synset = self.synsets[part][offset]
            for place, (word, number, position) in enumerate(synset.words, 1):
                if word.lower() != lemma:
                    continue
                name = self._finer_class(offset) if part == "noun" else None
                frames = [frame for frame, only in synset.frames if only in (0, place)]
                templates = [_TEMPLATES[frame] for frame in frames if frame in _TEMPLATES]
                key = f"{synset.file:02}:{number:02}"
                yield Meaning(word, name or FILE_CLASSES[synset.file], key, templates, position)

    def sense_keys(self, synset: Synset) -> dict[str, str]:
        """By lemma. A satellite's key ends with its head word; no key ends with a colon."""
        kind, head = list(_PART_OF_TYPE).index(synset.type) + 1, ""
        if synset.type == "s":
            word, number, _ = self.synsets["adj"][synset.linked("&")[0][1]].words[0]
            head = f":{word.lower()}:{number:02}"
        lemmas = {word.lower(): number for word, number, _ in synset.words}
        return {w: f"{w}%{kind}:{synset.file:02}:{n:02}{head}" for w, n in lemmas.items()}

    def _finer_class(self, offset: str | None) -> str | None:
        seen = set()
        while offset in self.synsets["noun"] and offset not in seen:
            if offset in self._tops:
                return self._tops[offset]
            seen.add(offset)
            offset = next((at for _, at in self.synsets["noun"][offset].linked("@", "@i")), None)
        return None


def _synset(fields: list[str]) -> Synset:
    """After the offset, the file and the type come three lists, each after its length."""
    file, first_word = int(fields[1]), 4
    if not 0 <= file < len(FILE_CLASSES):
        raise ValueError
    words_end = first_word + 2 * int(fields[3], 16)
    pointers_end = words_end + 1 + 4 * int(fields[words_end])
    words = []
    for at in range(first_word, words_end, 2):
        word, _, position = fields[at].rstrip(")").partition("(")
        words.append((word, int(fields[at + 1], 16), position))
    pointers = [
        (fields[at], _PART_OF_TYPE[fields[at + 2]], fields[at + 1])
        for at in range(words_end + 1, pointers_end, 4)
        if fields[at] in _USED_POINTERS
    ]
    frames = [  # each is a plus, its number and its word
        (int(fields[at + 1]), int(fields[at + 2], 16))
        for at in range(pointers_end + 1, len(fields) - 1, 3)
    ]
    return Synset(file, fields[2], words, pointers, frames)
