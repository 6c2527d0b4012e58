"""CoNLL-U. A sentence keeps its own words, and its `# key = value` comments are columns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from tflex.storage.formats.records import File, Record

FIELDS = 10
_OTHER_ID = re.compile(r"\d+[-.]\d+")  # a token of several words, or an empty node


def read(file: File) -> Iterator[Record]:
    for is_sentence, lines in groupby(enumerate(file.lines(), 1), lambda n: bool(n[1].strip())):
        if is_sentence and (record := _sentence(file, list(lines))):
            yield record


def _sentence(file: File, lines: list[tuple[int, str]]) -> Record | None:
    comments: dict[str, str] = {}
    words: list[str] = []
    problem: tuple[int, str] | None = None
    for number, line in lines:
        if line.startswith("#"):
            key, has_value, value = line[1:].partition("=")
            if has_value and key.strip():
                comments[key.strip()] = value.strip()
            continue
        fields = line.strip().split("\t")
        if len(fields) != FIELDS:
            problem = problem or (number, f"{len(fields)} fields, where CoNLL-U has {FIELDS}")
        elif fields[0] == str(len(words) + 1):
            words.append(fields[1])
        elif not _OTHER_ID.fullmatch(fields[0]):
            problem = problem or (number, f"expected word {len(words) + 1}")
    if not (words or problem):
        return None
    text = comments.pop("text", None) or " ".join(words)
    given_id = comments.pop(file.choices.id_column or "sent_id", None)
    number, error = problem or (lines[0][0], None)
    return Record(number, text, given_id, tuple(comments), tuple(comments.values()), error, words)
