"""What a lexicon says of a word, as text: `noun class=vehicle | v*0.1 v-np*0.2 object=theme`."""

from __future__ import annotations

import unicodedata
from typing import NamedTuple

#: In place of a template: the slots of this sense are a lemma's irregular forms.
IRREGULAR = "forms"
#: A slot of every template: how the words of a phrase depend on the one marked `head`.
INNER = "inner"
_PLAIN_MARKS = str.maketrans("\u2018\u2019\u02bc\u201c\u201d\u2010\u2011", "'''\"\"--")


class Sense(NamedTuple):
    #: Each template's name, with the factor for its score.
    templates: dict[str, float]
    slots: dict[str, str]

    def __str__(self) -> str:
        names = [n if score == 1 else f"{n}*{score:g}" for n, score in self.templates.items()]
        return " ".join([*names, *[f"{slot}={value}" for slot, value in self.slots.items()]])

    def scaled(self, factor: float) -> Sense:
        return Sense({name: score * factor for name, score in self.templates.items()}, self.slots)


def read_senses(description: str) -> list[Sense]:
    """The senses of a description that `files` has checked."""
    senses = []
    for text in description.split("|"):
        sense = Sense({}, {})
        for item in text.split():
            if "=" in item:
                slot, _, value = item.partition("=")
                sense.slots[slot] = value
            else:
                name, _, score = item.partition("*")
                sense.templates[name] = float(score or 1)
        senses.append(sense)
    return senses


def described(senses: list[Sense]) -> str:
    return " | ".join(map(str, senses))


def spelling_of(word: str) -> str:
    """The key under which a lexicon has the word."""
    if word.isascii():
        return word.lower()
    return unicodedata.normalize("NFKC", word).translate(_PLAIN_MARKS).lower()
