"""Plain text, one utterance a line."""

from __future__ import annotations

from collections.abc import Iterator

from tflex.storage.formats.records import File, Record


def read(file: File) -> Iterator[Record]:
    """A blank line is an empty utterance, unless only blank ones follow."""
    last = 0
    for number, line in enumerate(file.lines(), 1):
        if line.strip():
            for blank in range(last + 1, number):
                yield Record(blank, "")
            yield Record(number, line.removesuffix("\n"))
            last = number
