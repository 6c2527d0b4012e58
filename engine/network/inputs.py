"""What a network is told of a word. A change here needs a new version of the model format."""

import re
from bisect import bisect_left
from collections.abc import Collection
from functools import lru_cache

from tflex.grammar.compile.labels import label_of

#: Of the table that features are hashed into. Row 0 is for none, and row 1 for an utterance's ends.
FEATURE_ROWS, EDGE_ROW = 8192, 1
DISTANCE_BUCKETS = 32
_DISTANCES = (1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 18, 25, 40)
_DIGIT, _INNER_HYPHEN = re.compile(r"\d"), re.compile(r"(?<=\w)(-)(?=\w)")
_SHAPES = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", "a" * 26 + "A" * 26 + "0" * 10
)
_REPEATS = re.compile(r"(.)\1\1+")


def word_label(spelling: str) -> int:
    """All digits are alike."""
    return label_of(spelling if spelling.isalpha() else _DIGIT.sub("0", spelling))


def feature_rows(form: str, spelling: str, categories: Collection[str]) -> list[int]:
    shape = _shape_row(form[:20].translate(_SHAPES))
    names = [f"capital {form[:1].isupper()}", f"{spelling[:3]}-"]
    names += [f"-{spelling[-size:]}" for size in (1, 2, 3, 4) if size <= len(spelling)]
    return [shape, *map(_row, names + [f"may be {category}" for category in sorted(categories)])]


@lru_cache(1024)
def _shape_row(shape: str) -> int:
    return _row("shape " + _REPEATS.sub(r"\1\1", shape)[:6])


@lru_cache(8192)
def _row(name: str) -> int:
    return 2 + label_of(name) % (FEATURE_ROWS - 2)


def split_at_hyphens(form: str) -> list[str]:
    """As treebanks have it.

    >>> split_at_hyphens("part-time")
    ['part', '-', 'time']
    """
    return _INNER_HYPHEN.split(form) if any(map(str.isalpha, form)) and len(form) < 40 else [form]


def distance_bucket(distance: int) -> int:
    """From a word to its head. Bucket 0 is for the root."""
    return 1 + 2 * bisect_left(_DISTANCES, abs(distance)) + (distance > 0)
