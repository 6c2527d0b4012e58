"""The sheets of a workbook, in any format: which are read, and their rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain, dropwhile, islice
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.records import SAMPLE, File, Record
from tflex.storage.formats.tables import cells
from tflex.storage.formats.tables.header import (
    ROWS_SEARCHED,
    find_layout,
    header_in,
    no_text_column,
    row_naming_text,
)
from tflex.storage.sentences import ends_with_stop

NO_VALUE = "a formula with no stored value; open the workbook in a spreadsheet program and save it"
_COVER = "about the workbook"
_COVER_TITLE = re.compile(r"(?i)read[ _]?me|about|cover|info|instructions|code ?book|metadata")
_MOST_LINES_OF_A_COVER = 5


class SheetRow(NamedTuple):
    number: int
    cells: list[str]
    #: By column: what stands in a cell that has no value, and why it has none.
    faults: dict[int, tuple[str, str]]


class Sheet(NamedTuple):
    title: str
    is_hidden: bool
    rows: Iterator[SheetRow]


def records(file: File, sheets: Iterator[Sheet], again: Iterator[Sheet]) -> Iterator[Record]:
    """Yield the rows of each visible sheet with text; failing any, of the covers, from `again`."""
    n_read = 0
    first_row: list[str] = []
    left_out: list[str] = []
    for reads_covers, one_pass in ((False, sheets), (True, again)):
        left_out = []
        for sheet in one_pass:
            opening = list(islice(dropwhile(_is_empty, sheet.rows), SAMPLE))
            rows = [row.cells for row in opening]
            why_not = _why_unread(file, sheet, rows)
            if not sheet.is_hidden:
                first_row = first_row or next(filter(any, rows), [])
            if not why_not or (reads_covers and why_not == _COVER):
                n_read += 1
                for record in _of_sheet(file, sheet, opening):
                    yield record._replace(sheet=sheet.title) if n_read > 1 else record
            elif any(map(any, rows)):
                left_out.append(f"{sheet.title!r} ({why_not})")
        if n_read:
            break
    if not n_read and left_out and not first_row:
        raise CorpusError(f"{file.path}: no sheet to read: {', '.join(left_out)}")
    if not n_read:
        raise no_text_column(first_row, file.choices, file.path)
    if left_out:
        file.note(f"sheets left out: {', '.join(left_out)}")


def _why_unread(file: File, sheet: Sheet, rows: list[list[str]]) -> str | None:
    """Return why a sheet that begins with these rows is not read, or None if it is."""
    if sheet.is_hidden:
        return "hidden"
    if row_naming_text(rows, file.choices) is not None:
        return None
    if file.choices.text_column:
        return f"no column {file.choices.text_column!r}"
    layout = find_layout(rows, file.choices)
    data = rows[layout.first_data :]
    if not (prose := cells.prose_columns(data)):
        return "no prose"
    has_sentences = any(map(ends_with_stop, cells.column(data, prose[0])))
    is_few_lines = layout.header is None and len(data) <= _MOST_LINES_OF_A_COVER
    is_cover = _COVER_TITLE.fullmatch(sheet.title) or (is_few_lines and not has_sentences)
    return _COVER if is_cover else None


def _of_sheet(file: File, sheet: Sheet, opening: list[SheetRow]) -> Iterator[Record]:
    rows = [row.cells for row in opening]
    layout = find_layout(rows, file.choices)
    # A column without a name may still have values, and formatting alone makes empty cells.
    width = max(map(_filled_width, rows[layout.first : layout.first + ROWS_SEARCHED]))
    place = f"{file.path}:{sheet.title}:{opening[layout.first].number}"
    header = header_in(rows, layout, width, file, place)
    yield header.columns()
    is_noted = False
    for number, row, faults in chain(opening[layout.first_data :], sheet.rows):
        if header.text in faults:
            written, cause = faults[header.text]
            yield header.record(number, row)._replace(text=written, error=cause)
        elif header.is_utterance(row):
            yield header.record(number, row)
        lacking = [at for at, (_, cause) in faults.items() if cause == NO_VALUE]
        if set(lacking) - {header.text} and not is_noted:
            file.note(f"row {number} of {sheet.title!r} has {NO_VALUE}")
            is_noted = True


def _is_empty(row: SheetRow) -> bool:
    return not (any(row.cells) or row.faults)


def _filled_width(row: list[str]) -> int:
    return max((number for number, cell in enumerate(row, 1) if cell), default=0)
