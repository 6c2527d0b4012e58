"""A model for a grammar of signs, as arrays: features with their weights.

A feature is a row of labels. For ranking it is a local tree, that is a mother and its daughters,
and then perhaps `ABOVE` and its ancestors from the nearest on, the last of which may be `ROOT`. A
rule is labelled with its name, and a lexical entry with its type, which has the word in quotes as
its daughter. A trained model also has pairs of a word at a rule's border and the rule. For
tagging, a feature is something about the words nearby, and a part of a tag.
"""

import json
from array import array
from collections.abc import Iterable, Sequence

#: The arrays' names. Each feature ends with -1.
LABELS, FEATURES, WEIGHTS = "maxent/labels", "maxent/features", "maxent/weights"
ABOVE, ROOT = "", "^"
FIRST_LABELS = (ABOVE, ROOT)


def quoted(forms: Iterable[str]) -> str:
    """The label of a word.

    >>> print(quoted(["New", "York"]))
    "new york"
    """
    return '"' + " ".join(forms).lower() + '"'


def read_labels(stored: bytes | memoryview) -> list[str]:
    labels: list[str] = json.loads(bytes(stored))
    return labels


def as_arrays(
    labels: Iterable[str], features: Iterable[tuple[Sequence[int], float]]
) -> dict[str, bytes]:
    rows, weights = array("i"), array("f")
    for feature, weight in features:
        rows.extend((*feature, -1))
        weights.append(weight)
    names = json.dumps(list(labels), ensure_ascii=False).encode()
    return {LABELS: names, FEATURES: rows.tobytes(), WEIGHTS: weights.tobytes()}
