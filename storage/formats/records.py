"""What every corpus format is read from, and what it gives."""

from __future__ import annotations

import datetime
import io
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO, Any, NamedTuple

from tflex.storage.encodings import find_encoding

LONGEST_LINE = 10_000_000


class Record(NamedTuple):
    line: int
    text: str
    id: str | None = None
    #: The other columns, and their values.
    names: tuple[str, ...] = ()
    values: tuple[str | None, ...] = ()
    #: Why it is malformed. Then `text` is what stands in the file.
    error: str | None = None
    words: list[str] | None = None
    sheet: str | None = None
    #: A lattice or an n-best list, as JSON.
    speech: str | None = None


@dataclass(frozen=True)
class Choices:
    """What the user has said about the corpus. The rest is found out."""

    text_column: str | None = None
    id_column: str | None = None
    encoding: str | None = None
    corpus_format: str | None = None


@dataclass
class File:
    path: str  # as messages show it
    #: Gives its bytes from the start, decompressed.
    open: Callable[[], IO[bytes]]
    choices: Choices
    #: The numbers of the lines that were cut at `LONGEST_LINE`.
    cut_lines: set[int] = field(default_factory=set)

    @cached_property
    def encoding(self) -> str:
        return find_encoding(self.path, self.open, self.choices.encoding)

    def lines(self) -> Iterator[str]:
        """Each ends with a line feed alone, except perhaps the last."""
        with io.TextIOWrapper(self.open(), self.encoding) as opened:
            for number, line in enumerate(iter(lambda: opened.readline(LONGEST_LINE + 1), ""), 1):
                if len(line) > LONGEST_LINE and line[-1] != "\n":
                    self.cut_lines.add(number)
                    while opened.readline(LONGEST_LINE)[-1:] not in ("\n", ""):
                        pass
                yield line.lstrip("\ufeff")  # files that were joined have a mark in the middle too


def as_text(value: Any) -> str | None:
    """A typed value as a person would write it in a CSV file."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, (bool, list, dict)):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
