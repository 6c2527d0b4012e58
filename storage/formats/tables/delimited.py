"""CSV and TSV. A record that cannot be read becomes an error of its own, and swallows no other."""

from __future__ import annotations

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate, dropwhile, islice
from typing import TYPE_CHECKING, NamedTuple

from tflex.storage.formats.records import File, Record
from tflex.storage.formats.tables import cells
from tflex.storage.formats.tables.header import (
    REMARK,
    ROWS_SEARCHED,
    Header,
    find_layout,
    header_in,
    row_naming_text,
)

if TYPE_CHECKING:
    import _csv

_DELIMITERS = ",;\t|"
#: Files with these between their fields seldom quote them.
_UNQUOTED = "\t|"
_NO_DELIMITER = "\x1f"  # for a table of one column
_MOST_HEADER_LINES, _MOST_RECORD_LINES = 50, 1000
_LARGEST_FIELD = 2**31 - 1
_WELL_QUOTED = re.compile(r'"[^"]*(?:""[^"]*)*"')


class _Sample(NamedTuple):
    """A file's first rows."""

    delimiter: str
    rows: list[list[str]]
    #: How many lines stand before each row, and at last before the rest.
    lines_before: list[int]


def read_csv(file: File) -> Iterator[Record]:
    return _read(file, _DELIMITERS)


def read_tsv(file: File) -> Iterator[Record]:
    has_tabs = any("\t" in line for line in file.opening[:ROWS_SEARCHED])
    is_named = row_naming_text([_split(line, "\t") for line in file.opening], file.choices)
    return _read(file, "\t" if has_tabs or is_named is not None else "\t,;|")


def fits(file: File) -> bool:
    """Whether a text file is a table, with the text column named in its first line."""
    lines = [line for line in _first_rows(file.opening, _DELIMITERS) if line.strip()][:2]
    rows = [_split(line, _DELIMITERS) for line in lines]
    is_table = len(rows) == 2 and 1 < len(rows[0]) == len(rows[1])
    is_named = row_naming_text(rows[:1], file.choices) == 0
    return bool(file.choices.text_column) or (is_table and is_named)


def fits_without_header(file: File) -> bool:
    """Whether every line of a text file has the same number of fields, and one holds prose."""
    lines = [line for line in dropwhile(REMARK.match, file.opening) if line.strip()]
    delimiter = _most_regular(lines, _DELIMITERS)
    rows = list(_rows(lines, delimiter))
    if len(rows) < 2 or len(set(map(len, rows))) > 1:
        return False
    n_filled = sum(bool(cells.column(rows, at)) for at in range(len(rows[0])))
    n_prose = len(cells.prose_columns(rows))
    if delimiter in _UNQUOTED:
        return n_filled > 1 and n_prose > 0
    # Sentences have commas too, before a space or within a number.
    is_tight = not any(re.match(r"[^,;]*([,;]\s|\d,\d{3})", line) for line in lines)
    return n_filled > 1 and n_prose == 1 and is_tight


def _rows(lines: list[str], delimiter: str) -> _csv.Reader:
    csv.field_size_limit(_LARGEST_FIELD)
    if lines and _is_unquoted(lines, lines[0].count(delimiter) + 1, delimiter):
        return csv.reader(lines, delimiter=delimiter, quoting=csv.QUOTE_NONE)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _first_rows(lines: list[str], delimiters: str) -> list[str]:
    """Return the first rows as written. A title's quotation mark that never closes is text."""
    rows: list[str] = []
    at = 0
    while at < len(lines) and len(rows) < ROWS_SEARCHED:
        n_lines = _lines_of_row(lines[at : at + _MOST_HEADER_LINES], delimiters)
        rows.append("".join(lines[at : at + n_lines]))
        at += n_lines
    return rows


def _lines_of_row(lines: list[str], delimiters: str) -> int:
    if lines[0].count('"') % 2 == 0:
        return 1
    for delimiter in delimiters:
        reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)
        with suppress(csv.Error):
            if len(next(reader)) > 1 and reader.line_num > 1:
                return reader.line_num
    return 1


def _likeliest(line: str, delimiters: str) -> str:
    return max(delimiters, key=re.sub(r'"[^"]*"', "", line).count)


def _split(line: str, delimiters: str) -> list[str]:
    csv.field_size_limit(_LARGEST_FIELD)
    return next(csv.reader([line], delimiter=_likeliest(line, delimiters), skipinitialspace=True))


def _read(file: File, delimiters: str) -> Iterator[Record]:
    delimiter, rows, lines_before = _sample(file, delimiters)
    layout = find_layout(rows, file.choices)
    width = len(rows[layout.first]) if rows else 0
    first_line = lines_before[layout.first]
    header = header_in(rows, layout, width, file, f"{file.path}:{first_line + 1}")
    yield header.columns()
    skipped = lines_before[layout.first_data]
    lines = islice(file.lines(), skipped, None)
    if _is_unquoted(islice(file.lines(), skipped, None), width, delimiter):
        records = _unquoted_records(lines, skipped + 1, header, delimiter)
    else:
        # As in `id, text`.
        padded = layout.header is not None and delimiter + " " in file.opening[first_line]
        records = _records(file, lines, skipped + 1, header, delimiter, padded)
    if delimiter == "|" and " | " in file.opening[first_line]:
        records = (record._replace(text=record.text.strip()) for record in records)
    yield from records


def _sample(file: File, delimiters: str) -> _Sample:
    blank = delimiters + " \n"  # a spreadsheet saves an empty row as its delimiters
    n_blank = next((at for at, line in enumerate(file.opening) if line.strip(blank)), 0)
    lines = file.opening[n_blank:]
    written = _first_rows(lines, delimiters)
    rows = [_split(row, delimiters) for row in written]
    named = row_naming_text(rows, file.choices)
    if named is None:
        delimiter, rows = _most_regular(list(dropwhile(REMARK.match, lines)), delimiters), []
    else:
        delimiter, rows = _likeliest(written[named], delimiters), rows[: named + 1]
    heights = [row.rstrip("\n").count("\n") + 1 for row in written[: len(rows)]]
    lines_before = list(accumulate(heights, initial=n_blank))
    n_passed = lines_before[-1]
    reader = _rows(file.opening[n_passed:], delimiter)
    for row in reader:
        rows.append(row)
        lines_before.append(n_passed + reader.line_num)
    return _Sample(delimiter, rows, lines_before)


def _most_regular(lines: list[str], delimiters: str) -> str:
    """The delimiter that gives most rows the same number of fields, if any does."""

    def regularity(delimiter: str) -> tuple[float, int]:
        widths = [len(row) for row in _rows(lines, delimiter) if row]
        width, count = Counter(widths).most_common(1)[0] if widths else (0, 0)
        # Commas with a space after them are prose, unless they line up under a header.
        is_spaced = delimiter not in _UNQUOTED and all(
            line.count(delimiter) == line.count(delimiter + " ") for line in lines
        )
        if width < 2 or (is_spaced and (count < len(widths) or _is_sentence(lines[0]))):
            return 0, 0
        return count / len(widths), width

    best = max(delimiters, key=regularity)
    return best if regularity(best)[0] >= 0.5 else _NO_DELIMITER


def _is_sentence(line: str) -> bool:
    return line.rstrip().endswith((".", "?", "!")) and not line[0].isdigit()


def _is_unquoted(lines: Iterable[str], width: int, delimiter: str) -> bool:
    """Whether a file has quotation marks that no quoting explains, and none that it must."""
    if delimiter not in _UNQUOTED:
        return False
    has_stray = False
    for line in lines:
        if '"' in line:
            fields = line.removesuffix("\n").split(delimiter)
            if len(fields) != width or width == 1:
                return False
            for field in fields:
                if '"' in field and not _WELL_QUOTED.fullmatch(field.strip()):
                    has_stray = True
                elif '""' in field.strip()[1:-1]:
                    return False
    return has_stray


def _unquoted_records(
    lines: Iterator[str], first: int, header: Header, delimiter: str
) -> Iterator[Record]:
    for number, line in enumerate(lines, first):
        row = line.removesuffix("\n").split(delimiter)
        if problem := _surplus(row, header):
            yield Record(number, line.removesuffix("\n"), error=problem)
        elif header.is_utterance(row):
            yield header.record(number, row)


def _records(
    file: File, lines: Iterator[str], number: int, header: Header, delimiter: str, padded: bool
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
    is_noted = False
    while True:
        try:
            row = next(reader)
            problem = _surplus(row, header)
        except StopIteration:
            return
        except csv.Error:
            row, problem = [], "a quotation mark that is not closed at the end of its field"
        if problem or (len(taken) > 1 and _are_whole_rows(taken, header, delimiter)):
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            reader = rows()
            yield _line_alone(number, taken[0].removesuffix("\n"), problem, header, delimiter)
        elif header.is_utterance(row):
            if not is_noted and (doubt := _doubt(row, len(taken), header)):
                file.note(f"line {number} {doubt}")
                is_noted = True
            yield header.record(number, row)
        number += len(taken)
        taken.clear()


def _line_alone(
    number: int, line: str, problem: str | None, header: Header, delimiter: str
) -> Record:
    """The first line of a broken record: a row if its quotation marks may be text."""
    # In plain TSV, and in a table of one column, nobody quotes anything.
    is_unquoted = header.width == 1 or delimiter == "\t" or not problem
    row = [line] if header.width == 1 else line.split(delimiter)
    if is_unquoted and len(row) == header.width:
        return header.record(number, row)
    return Record(number, line, error=problem)


def _doubt(row: list[str], n_lines: int, header: Header) -> str | None:
    if n_lines > 1 and header.width == 1:
        return f"opens a quoted field of {n_lines} lines, which is read as one utterance"
    return "has too few fields to reach the text" if len(row) <= header.text else None


def _surplus(row: list[str], header: Header) -> str | None:
    if any(cell.strip() for cell in row[header.width :]):
        return f"{len(row)} fields, where the header has {header.width}"
    return None


def _are_whole_rows(lines: list[str], header: Header, delimiter: str) -> bool:
    """Whether the lines of one quoted field are rather rows, between two stray marks."""
    rows = [line.split(delimiter) for line in lines if line.strip()]
    if header.width == 1 or any(len(row) != header.width for row in rows):
        return False
    # Prose has commas, so in CSV it takes a number or an id at the start of each line too.
    return delimiter == "\t" or cells.holds_codes([row[0] for row in rows])
