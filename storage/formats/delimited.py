"""CSV and TSV. A record that cannot be read becomes an error of its own, and swallows no other."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice

from tflex.storage.formats.header import ROWS_SEARCHED, Header, find_header, no_text_column
from tflex.storage.formats.records import File, Record

_DELIMITERS = ",;\t|"
_MOST_RECORD_LINES = 1000
_LARGEST_FIELD = 2**31 - 1


def read_csv(file: File) -> Iterator[Record]:
    return _read(file, _DELIMITERS)


def read_tsv(file: File) -> Iterator[Record]:
    return _read(file, "\t")


def split(line: str, delimiters: str = _DELIMITERS) -> tuple[str, list[str]]:
    """The likeliest delimiter of a header, and its cells."""
    csv.field_size_limit(_LARGEST_FIELD)
    delimiter = max(delimiters, key=re.sub(r'"[^"]*"', "", line).count)
    return delimiter, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _read(file: File, delimiters: str) -> Iterator[Record]:
    lines = file.lines()
    opening = list(islice(lines, ROWS_SEARCHED))
    rows = [split(line, delimiters)[1] for line in opening]
    at = find_header(rows, file.choices)
    if at is None:
        raise no_text_column(next(filter(any, rows), []), file.choices, file.path)
    header = Header(rows[at], file.choices, f"{file.path}:{at + 1}")
    yield header.columns()
    delimiter = split(opening[at], delimiters)[0]
    padded = delimiter + " " in opening[at]  # as in `id, text`
    yield from _records(chain(opening[at + 1 :], lines), at + 2, header, delimiter, padded)


def _records(
    lines: Iterator[str], number: int, header: Header, delimiter: str, padded: bool
) -> Iterator[Record]:
    again: deque[str] = deque()  # lines that a broken record had swallowed
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while len(taken) < _MOST_RECORD_LINES:
            line = again.popleft() if again else next(lines, None)
            if line is None:
                return
            taken.append(line)
            yield line

    def rows() -> Iterator[list[str]]:
        return csv.reader(feed(), delimiter=delimiter, strict=True, skipinitialspace=padded)

    reader = rows()
    while True:
        try:
            cells = next(reader)
            problem = None
            if any(cell.strip() for cell in cells[header.width :]):
                problem = f"{len(cells)} fields, where the header has {header.width}"
        except StopIteration:
            return
        except csv.Error:
            cells, problem = [], "a quotation mark that is not closed at the end of its field"
        if problem:
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            reader = rows()
            line = taken[0].removesuffix("\n")
            # In plain TSV, and in a table of one column, nobody quotes anything.
            cells = [line] if header.width == 1 else line.split("\t") if delimiter == "\t" else []
            if len(cells) == header.width:
                yield header.record(number, cells)
            else:
                yield Record(number, line, error=problem)
        elif any(cell.strip() for cell in cells):
            yield header.record(number, cells)
        number += len(taken)
        taken.clear()
