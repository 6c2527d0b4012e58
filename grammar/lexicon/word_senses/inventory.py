"""The senses of nouns and verbs that a model chooses among: WordNet's first in each supersense."""

import zlib
from collections import defaultdict
from collections.abc import Mapping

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
KEY_PARTS = {"noun": "1", "verb": "2"}
_UNSEEN_USES = 0.6  # of a first sense; the others get less


def packed_inventory(
    wordnet: WordNet,
    verbnet: Mapping[str, list[Membership]],
    counts: Mapping[str, Mapping[tuple[str, str], int]],
) -> bytes:
    """Of single words. `counts` are those of `Usage.senses`."""
    lines = []
    for part, number in KEY_PARTS.items():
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
