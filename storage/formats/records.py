"""What every corpus format is read from, and what it gives."""

from __future__ import annotations

import datetime
import io
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO, Any, NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.encodings import find_encoding

LONGEST_LINE = 10_000_000
#: How many lines, rows or objects are looked at to tell what a file holds.
SAMPLE = 200
_LARGEST_HELD = 1 << 30
_LONGEST_BINARY_ID = 32
_CODE_FENCE = re.compile(r"```\w*\s*")


class SentencePlace(NamedTuple):
    """Where a sentence starts that a reader has split off itself."""

    #: How many records further on than the sentence before it.
    records_on: int
    offset: int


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
    #: As `snapshot.Utterance` has them.
    offsets: list[int] | None = None
    tokens: list[int] | None = None
    #: The columns that the reader made, whose values are numbers: their names and types.
    types: tuple[tuple[str, str], ...] = ()
    #: Its number among the utterances of its line, where a line holds several.
    part: int | None = None
    sentence: SentencePlace | None = None


@dataclass(frozen=True)
class Choices:
    """What the user has said about the corpus. The rest is found out."""

    text_column: str | None = None
    id_column: str | None = None
    encoding: str | None = None
    corpus_format: str | None = None
    #: The only other columns to carry.
    columns: list[str] | None = None
    #: The only tiers to read: names, or patterns with `*`.
    tiers: list[str] | None = None
    split: str = "none"


@dataclass
class Findings:
    """What the readers have to say about a corpus, beside its records."""

    #: For the user: what was guessed, and what was left out.
    notes: list[str] = field(default_factory=list)
    #: Every name that `Choices.tiers` could have given, in the order in which they were met.
    tiers: dict[str, None] = field(default_factory=dict)
    #: The names of a chat's members, by their ids. One file may list them for the others.
    members: dict[str, str] = field(default_factory=dict)


@dataclass
class File:
    path: str  # as messages show it
    #: Gives its bytes from the start, decompressed.
    open: Callable[[], IO[bytes]]
    choices: Choices
    findings: Findings = field(default_factory=Findings)
    #: Whether it comes out of a decompressor, which has to start again to go back.
    is_packed: bool = False
    #: The numbers of the lines that were cut at `LONGEST_LINE`.
    cut_lines: set[int] = field(default_factory=set)
    #: For the `item` of an [incr tsdb()] profile, the file that names its fields.
    relations: File | None = None

    @cached_property
    def encoding(self) -> str:
        found = find_encoding(self.path, self.open, self.choices.encoding)
        if not (self.choices.encoding or found.startswith("utf")):
            self.note(f"not UTF-8, and read as {found}; --encoding names another")
        return found

    @cached_property
    def opening(self) -> list[str]:
        """Its first lines."""
        lines: list[str] = []
        size = 0
        for line in self.lines():
            lines.append(line)
            size += len(line)
            if len(lines) == SAMPLE or size > 2 * LONGEST_LINE:
                break
        self.cut_lines.clear()  # a reader that does not go by lines has no such limit
        return lines

    def note(self, message: str) -> None:
        self.findings.notes.append(f"{self.path}: {message}")

    def open_text(self, line_end: str | None = None) -> IO[str]:
        return io.TextIOWrapper(self.open(), self.encoding, newline=line_end)

    def open_to_seek(self) -> IO[bytes]:
        """For a format that is read back and forth."""
        if not self.is_packed:
            return self.open()
        held = io.BytesIO()
        with self.open() as opened:
            while block := opened.read(1 << 20):
                held.write(block)
                if held.tell() > _LARGEST_HELD:
                    raise CorpusError(f"{self.path}: over 1 GiB, too large to read packed")
        held.seek(0)
        return held

    def lines(self, line_end: str | None = None) -> Iterator[str]:
        """Each but perhaps the last ends with a line feed alone, or with the only `line_end`."""
        end = line_end or "\n"
        is_fenced = False  # as text is that was copied from a chat or a README
        with self.open_text(line_end) as opened:
            for number, line in enumerate(iter(lambda: opened.readline(LONGEST_LINE + 1), ""), 1):
                if len(line) > LONGEST_LINE and line[-1] != end:
                    self.cut_lines.add(number)
                    while opened.readline(LONGEST_LINE)[-1:] not in (end, ""):
                        pass
                line = line.lstrip("\ufeff")  # files that were joined have a mark in the middle too
                if (is_fenced or number == 1) and _CODE_FENCE.fullmatch(line):
                    is_fenced, line = True, end
                yield line


def as_text(value: Any) -> str | None:
    """A typed value as a person would write it in a CSV file."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return _bytes_as_text(value)
    if isinstance(value, (bool, list, dict)):
        return json.dumps(value, ensure_ascii=False, default=as_text)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _bytes_as_text(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.hex() if len(value) <= _LONGEST_BINARY_ID else f"<{len(value)} bytes>"
