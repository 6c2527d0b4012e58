"""The records of a document's paragraphs, in any format."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

from tflex.storage.formats.records import SAMPLE, File, Record
from tflex.storage.formats.transcripts import turns


def records(file: File, paragraphs: Iterator[str]) -> Iterator[Record]:
    """A record's line is the number of its paragraph among those that are not empty."""
    numbered = enumerate(filter(None, map(str.strip, paragraphs)), 1)
    opening = list(islice(numbered, SAMPLE))
    if turns.is_conversation(_as_lines(iter(opening))):
        return turns.records(file, _as_lines(chain(opening, numbered)))
    return (Record(number, text) for number, text in chain(opening, numbered))


def _as_lines(paragraphs: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, text in paragraphs:
        first, *others = text.split("\n")
        yield number, first
        yield from ((number, f" {line}") for line in others)  # indented, to continue the turn
        yield number, ""
