"""Excel workbooks: each sheet that has a text column."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from tflex.errors import CorpusError
from tflex.storage.formats.header import ROWS_SEARCHED, Header, find_header, no_text_column
from tflex.storage.formats.records import File, Record, as_text


def read(file: File) -> Iterator[Record]:
    import openpyxl  # takes a quarter of a second

    try:
        with file.open() as opened, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
            yield from _records(
                file, openpyxl.load_workbook(opened, read_only=True, data_only=True).worksheets
            )
    except (zipfile.BadZipFile, KeyError, SyntaxError, TypeError, ValueError):
        raise CorpusError(f"{file.path}: not an Excel workbook, or a damaged one") from None


def _records(file: File, sheets: list[Any]) -> Iterator[Record]:
    first_row: list[str] = []
    n_read = 0
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write a size that is too small
        rows = ([_shown(cell) for cell in row] for row in sheet.iter_rows())
        opening = list(islice(rows, ROWS_SEARCHED))
        first_row = first_row or next(filter(any, opening), [])
        at = find_header(opening, file.choices)
        if at is None:
            continue
        n_read += 1
        # A column without a name may still have values, and formatting alone makes empty cells.
        width = max(n for row in opening[at:] for n, cell in enumerate(row, 1) if cell)
        names = (opening[at] + [""] * width)[:width]
        header = Header(names, file.choices, f"{file.path}:{sheet.title}:{at + 1}")
        yield header.columns()
        for number, row in enumerate(chain(opening[at + 1 :], rows), at + 2):
            if any(cell.strip() for cell in row):
                record = header.record(number, row)
                yield record._replace(sheet=sheet.title) if n_read > 1 else record
    if not n_read:
        raise no_text_column(first_row, file.choices, file.path)


def _shown(cell: Any) -> str:
    if isinstance(cell.value, bool):
        return str(cell.value).upper()
    text = as_text(cell.value) or ""
    if isinstance(cell.value, int) and re.fullmatch("0+", cell.number_format):
        return text.zfill(len(cell.number_format))  # 7 shown as 007
    return text.replace("_x000D_", "")
