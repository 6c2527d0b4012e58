"""The senses of nouns and verbs that a model chooses among: WordNet's first in each supersense."""

import math
import zlib
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from tflex.grammar.lexicon.verbnet import Membership
from tflex.grammar.lexicon.wordnet import WordNet

_NOUN_FILES = (
    "Tops act animal artifact attribute body cognition communication event feeling food group"
    " location motive object person phenomenon plant possession process quantity relation shape"
    " state substance time"
)
_VERB_FILES = (
    "body change cognition communication competition consumption contact creation emotion motion"
    " perception possession social stative weather"
)
#: By the number of the lexicographer file.
SUPERSENSES = dict(
    enumerate(
        [f"noun.{name}" for name in _NOUN_FILES.split()]
        + [f"verb.{name}" for name in _VERB_FILES.split()],
        3,
    )
)
#: The sense of the copula, and its supersense.
BE = ("be%2:42:03::", "verb.stative")
_KEY_PARTS = {"noun": "1", "verb": "2"}
_UNSEEN_USES = 0.6  # of a first sense; the others get less
_OUTSIDE, _IMPOSSIBLE = -5.0, -1000.0  # for a supersense of no sense, and for another part's


class WordSense(NamedTuple):
    key: str
    #: Of all the lemma's senses in this supersense: their uses in WordNet's tagged texts, smoothed;
    #: and their classes in the lexicon, this sense's first.
    uses: float
    classes: list[str]


class SenseInventory:
    def __init__(self, packed: bytes | memoryview) -> None:
        self._lines = zlib.decompress(packed).split(b"\n") if packed else []

    def senses(self, lemma: str, part: str) -> dict[str, WordSense]:
        """By supersense. `part` is what comes before the dot in that."""
        name = f"{lemma}%{_KEY_PARTS.get(part)}"
        opening = name.encode(errors="replace") + b" "
        at = bisect_left(self._lines, opening)
        if at == len(self._lines) or not self._lines[at].startswith(opening):
            return {}
        found = {}
        for item in self._lines[at].decode().split()[1:]:
            place, uses, *classes = item.split(",")
            found[SUPERSENSES[int(place[:2])]] = WordSense(
                f"{name}:{place}::", float(uses), classes
            )
        return found


class Priors:
    def __init__(self, supersenses: list[str]) -> None:
        self._numbers = {name: at for at, name in enumerate(supersenses)}
        #: By part of speech, and by whether WordNet has the lemma.
        self._blank = {
            (part, is_known): array(
                "f", [own if name.startswith(part) else _IMPOSSIBLE for name in supersenses]
            )
            for part in {name.partition(".")[0] for name in supersenses}
            for is_known, own in ((False, 0.0), (True, _OUTSIDE))
        }

    def of(self, senses: Mapping[str, WordSense], part: str, left_out: str = "") -> "array[float]":
        """A logarithm for each supersense. A use that is being learned from is `left_out`."""
        prior = self._blank[part, bool(senses)][:]
        uses = {name: s.uses - (name == left_out and s.uses > 1) for name, s in senses.items()}
        most = max(uses.values(), default=0)
        for name, count in uses.items():
            if name in self._numbers:
                prior[self._numbers[name]] = max(
                    math.log(max(count, 0.05) / max(most, 0.05)), _OUTSIDE
                )
        return prior


def packed_inventory(
    wordnet: WordNet,
    verbnet: Mapping[str, list[Membership]],
    counts: Mapping[str, Mapping[tuple[str, str], int]],
) -> bytes:
    """Of single words. `counts` are those of `Usage.senses`."""
    lines = []
    for part, number in _KEY_PARTS.items():
        for lemma in filter(str.isalpha, wordnet.index[part]):
            members = verbnet.get(lemma, []) if part == "verb" else []
            firsts: dict[str, str] = {}
            uses, classes = defaultdict[str, float](float), defaultdict[str, list[str]](list)
            for rank, meaning in enumerate(wordnet.meanings(part, lemma), 1):
                key = firsts.setdefault(meaning.key[:2], meaning.key)
                uses[key] += counts.get(lemma, {}).get((part, meaning.key), 0) + _UNSEEN_USES / rank
                classes[key] += [m.semantic_class for m in members if meaning.key in m.keys]
                classes[key].append(meaning.semantic_class)
            items = [",".join([k, f"{uses[k]:.4g}", *dict.fromkeys(classes[k])]) for k in uses]
            lines.append(" ".join([f"{lemma}%{number}", *items]).encode())
    return zlib.compress(b"\n".join(sorted(lines)), 9)
