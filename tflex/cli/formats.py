"""Writing the rows of a query to standard output."""

from __future__ import annotations

import csv
import json
import math
import re
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import islice
from json.encoder import encode_basestring_ascii
from typing import TYPE_CHECKING, Any

from tflex.cli.text import printable, warn
from tflex.tools.reading import batches_of, column_names, rows_of

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MOST_TABLE_ROWS = 10_000
CUT_SHORT = f"only the first {MOST_TABLE_ROWS} rows are shown; --format csv gives all"
_FORMULA = re.compile(r"[\t\r]|\s*[=+@-]")  # some spreadsheets trim a cell first
_json = json.JSONEncoder(ensure_ascii=False).encode
_strict_json = json.JSONEncoder(allow_nan=False).encode


def _plain(value: Any) -> Any:
    """The value in the types that JSON has."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, (float, Decimal)):
        return float(value) if math.isfinite(value) else str(value)
    return str(value)


def _cell(value: Any) -> str:
    value = _plain(value)
    if value is None:
        return ""
    return value if isinstance(value, str) else _json(value)


def _write_table(answer: DuckDBPyConnection) -> None:
    from tabulate import tabulate

    rows = list(islice(rows_of(answer), MOST_TABLE_ROWS + 1))
    cells = [
        [f"{v:.6g}" if isinstance(v, float) and abs(v) < 1e5 else printable(_cell(v)) for v in row]
        for row in rows[:MOST_TABLE_ROWS]
    ]
    alignment = [
        "right" if any(isinstance(value, (int, float, Decimal)) for value in column) else "left"
        for column in zip(*rows, strict=True)
    ]
    headers = [printable(name) for name in column_names(answer)]
    print(tabulate(cells, headers, disable_numparse=True, colalign=alignment or None))
    if len(rows) > MOST_TABLE_ROWS:
        warn(CUT_SHORT)


class _LineFeeds:
    """`csv` quotes a cell with a carriage return only if that is how it ends its lines."""

    def write(self, line: str) -> None:
        sys.stdout.write(line[:-2] + "\n")


def _write_csv(answer: DuckDBPyConnection) -> None:
    def cell(value: Any) -> object:
        if isinstance(value, str):  # a spreadsheet must not run it as a formula
            return "'" + value if _FORMULA.match(value) else value
        if value == []:  # the usual list, and JSON's encoder is slow
            return "[]"
        return value if value is None or type(value) in (int, float) else _cell(value)

    writer = csv.writer(_LineFeeds(), lineterminator="\r\n")
    writer.writerow(map(cell, column_names(answer)))
    writer.writerows(map(cell, row) for row in rows_of(answer))


def _write_jsonl(answer: DuckDBPyConnection) -> None:
    names: list[str] = []
    for name in column_names(answer):  # a join may give two columns one name
        while name in names:
            name += "_"
        names.append(name)
    for batch in batches_of(answer):
        lines = _simple_json_lines(names, batch) or [_json_line(names, row) for row in batch]
        sys.stdout.write("".join(lines))


def _json_line(names: list[str], row: tuple[Any, ...]) -> str:
    try:
        return _strict_json(dict(zip(names, row, strict=True))) + "\n"
    except (TypeError, ValueError):  # few rows need `_plain`, which takes longer than the rest
        return _strict_json(dict(zip(names, _plain(row), strict=True))) + "\n"


def _simple_json_lines(names: list[str], rows: list[tuple[Any, ...]]) -> list[str] | None:
    """The same lines several times as fast, if each column is all texts or all whole numbers."""
    columns: list[Iterable[Any]] = []
    for column in zip(*rows, strict=True):
        types = set(map(type, column))
        if types not in ({str}, {int}):
            return None
        columns.append(map(encode_basestring_ascii, column) if str in types else column)
    fields = [_strict_json(name).replace("%", "%%") + ": %s" for name in names]
    template = "{" + ", ".join(fields) + "}\n"
    return [template % values for values in zip(*columns, strict=True)]


WRITERS: dict[str, Callable[[DuckDBPyConnection], None]] = {
    "table": _write_table,
    "csv": _write_csv,
    "jsonl": _write_jsonl,
}
