"""What a network is told of a word. A change here needs a new version of the model format."""

import re
from bisect import bisect_left
from zlib import crc32

#: Of the table that features are hashed into. Row 0 is for none, and row 1 for an utterance's ends.
FEATURE_ROWS, EDGE_ROW = 8192, 1
DISTANCE_BUCKETS = 32
_DISTANCES = (1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 18, 25, 40)
_DIGIT, _INNER_HYPHEN = re.compile(r"\d"), re.compile(r"(?<=\w)(-)(?=\w)")
cdef int LONGEST_SHAPE = 6, LONGEST_SUFFIX = 4, PREFIX = 3
cdef int N_ROWS = FEATURE_ROWS
cdef dict rows_of_categories = {}


def word_label(str spelling):
    """Return the number that a vocabulary has the word under. All digits are alike."""
    return label_of(spelling if spelling.isalpha() else _DIGIT.sub("0", spelling))


def feature_rows(str form, str spelling, categories):
    """Return the rows for its shape, its capital, its affixes and its entries' categories."""
    cdef int size, length = len(spelling)
    cdef list rows = [
        row_of("shape " + shape_of(form)),
        row_of("capital True" if form[:1].isupper() else "capital False"),
        row_of(spelling[:PREFIX] + "-"),
    ]
    for size in range(1, min(length, LONGEST_SUFFIX) + 1):
        rows.append(row_of("-" + spelling[length - size:]))
    if categories not in rows_of_categories:
        rows_of_categories[categories] = [row_of(f"may be {name}") for name in sorted(categories)]
    rows += rows_of_categories[categories]
    return rows


cdef str shape_of(str form):
    """Return "Aaa" for "Word", and "00.0" for "1024.5": no kind of character comes thrice."""
    cdef Py_UCS4 character, last = 0
    cdef int n_repeats = 0
    cdef str shape = ""
    for character in form[:20]:
        if "a" <= character <= "z":
            character = "a"
        elif "A" <= character <= "Z":
            character = "A"
        elif "0" <= character <= "9":
            character = "0"
        n_repeats = n_repeats + 1 if character == last and shape else 0
        last = character
        if n_repeats < 2 and len(shape) < LONGEST_SHAPE:
            shape += character
    return shape


cdef inline unsigned int label_of(str text) except? 0:
    """As `labels.label_of`."""
    return crc32(text.encode("utf-8", "replace"))


cdef inline int row_of(str name) except -1:
    return 2 + label_of(name) % (N_ROWS - 2)


def split_at_hyphens(str form):
    """Split a word as treebanks do: "part-time" gives "part", "-" and "time"."""
    if "-" not in form or len(form) >= 40 or not any(map(str.isalpha, form)):
        return [form]
    return _INNER_HYPHEN.split(form)


def distance_bucket(distance):
    """From a word to its head. Bucket 0 is for the root."""
    return 1 + 2 * bisect_left(_DISTANCES, abs(distance)) + (distance > 0)
