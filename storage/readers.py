"""Corpus formats. Each reader streams the records of one open file."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from tflex.errors import CorpusError

TEXT_COLUMNS = ("text", "utterance", "sentence", "transcript")
ID_COLUMNS = ("id", "utterance_id", "sentence_id", "utt_id", "sent_id")
_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 20
_MOST_RECORD_LINES = 1000
_LARGEST_FIELD = 2**31 - 1


class Record(NamedTuple):
    line: int
    text: str
    id: str | None = None
    #: The values of the reader's `columns`.
    others: tuple[str, ...] = ()
    error: str | None = None


class TextReader:
    """One utterance a line. A blank line is an empty utterance, unless only blank ones follow."""

    def __init__(self, lines: Iterable[str]) -> None:
        self.columns: list[str] = []
        self._lines = lines

    def __iter__(self) -> Iterator[Record]:
        blank: list[Record] = []
        for number, line in enumerate(self._lines, 1):
            record = Record(number, line.removesuffix("\n"))
            if record.text.strip():
                yield from blank
                blank.clear()
                yield record
            else:
                blank.append(record)


class TableReader:
    """CSV or TSV, with a header. A record that cannot be read becomes an error of its own."""

    def __init__(
        self, lines: Iterable[str], path: Path, text_column: str | None, id_column: str | None
    ) -> None:
        csv.field_size_limit(_LARGEST_FIELD)
        lines = iter(lines)
        opening = list(islice(lines, _LINES_ABOVE_HEADER))
        self._path = path
        self._line, self._delimiter, names = self._find_header(opening, text_column)
        self._lines = chain(opening[self._line :], lines)
        self._padded = self._delimiter + " " in opening[self._line - 1]  # as in `id, text`
        self._width = len(names)
        self._text = self._find(names, text_column, TEXT_COLUMNS, "--text-column")
        self._id = self._find(names, id_column, ID_COLUMNS, "--id-column")
        self._others = [at for at in range(len(names)) if at not in (self._text, self._id)]
        self.columns = [names[at] or f"column_{at + 1}" for at in self._others]

    def _find_header(self, lines: list[str], text_column: str | None) -> tuple[int, str, list[str]]:
        wanted = {text_column.strip().casefold()} if text_column else set(TEXT_COLUMNS)
        delimiters = "\t" if self._path.suffix.lower() == ".tsv" else _DELIMITERS
        headers = []
        for number, line in enumerate(lines, 1):
            delimiter = max(delimiters, key=re.sub(r'"[^"]*"', "", line).count)
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            names = [cell.strip() for cell in cells]
            if wanted.intersection(name.casefold() for name in names):
                return number, delimiter, names
            if any(names):
                headers.append(names)
        if not headers:
            raise CorpusError(f"{self._path}: the file is empty; it needs at least a header")
        raise self._no_column(text_column or " or ".join(TEXT_COLUMNS), headers[0], "--text-column")

    def _find(
        self, names: list[str], given: str | None, usual: tuple[str, ...], option: str
    ) -> int | None:
        for wanted in [given.strip()] if given else usual:
            found = [at for at, name in enumerate(names) if name.casefold() == wanted.casefold()]
            if given and names.count(wanted) == 1:
                return names.index(wanted)
            if len(found) > 1:
                raise CorpusError(
                    f"{self._path}:{self._line}: {len(found)} columns are called {wanted!r};"
                    f" rename one, or choose with {option}"
                )
            if found:
                return found[0]
        if given:
            raise self._no_column(given, names, option)
        return None

    def _no_column(self, wanted: str, names: list[str], option: str) -> CorpusError:
        shown = ", ".join(repr(name[:40]) for name in names[:20])
        return CorpusError(
            f"{self._path}: no column is called {wanted}; choose one with {option}: {shown}"
        )

    def __iter__(self) -> Iterator[Record]:
        again: deque[str] = deque()  # lines that a broken record had swallowed
        taken: list[str] = []

        def feed() -> Iterator[str]:
            while len(taken) < _MOST_RECORD_LINES:
                line = again.popleft() if again else next(self._lines, None)
                if line is None:
                    return
                taken.append(line)
                yield line

        def rows() -> Iterator[list[str]]:
            return csv.reader(
                feed(), delimiter=self._delimiter, strict=True, skipinitialspace=self._padded
            )

        reader = rows()
        while True:
            try:
                cells = next(reader)
                problem = None
                if any(cell.strip() for cell in cells[self._width :]):
                    problem = f"{len(cells)} fields, where the header has {self._width}"
            except StopIteration:
                return
            except csv.Error:
                cells, problem = [], "a quotation mark that is not closed at the end of its field"
            if problem:
                again.extendleft(reversed(taken[1:]))
                del taken[1:]
                reader = rows()
                yield self._broken(taken[0].removesuffix("\n"), problem)
            elif any(cell.strip() for cell in cells):
                yield self._record(cells)
            self._line += len(taken)
            taken.clear()

    def _broken(self, line: str, problem: str) -> Record:
        cells = line.split("\t")
        if self._delimiter == "\t" and len(cells) == self._width:
            return self._record(cells)  # plain TSV, in which quotation marks are text
        error = f"{self._path.name}:{self._line + 1}: {problem}"
        return Record(self._line + 1, line, None, ("",) * len(self._others), error)

    def _record(self, cells: list[str]) -> Record:
        cells += [""] * (self._width - len(cells))
        return Record(
            self._line + 1,
            cells[self._text or 0],
            None if self._id is None else cells[self._id],
            tuple([cells[at] for at in self._others]),
        )
