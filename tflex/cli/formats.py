"""Writing the rows of a query to standard output."""

from __future__ import annotations

import csv
import json
import math
import sys
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING, Any

from tflex.cli.text import printable

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_BATCH = 2048
_MOST_TABLE_ROWS = 10_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _rows(answer: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while batch := answer.fetchmany(_BATCH):
        yield from batch


def _columns(answer: DuckDBPyConnection) -> list[str]:
    return [column[0] for column in answer.description or []]


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, (float, Decimal)):
        return float(value) if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, (str, int)) else str(value)


def _cell(value: Any) -> str:
    value = _plain(value)
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _write_table(answer: DuckDBPyConnection) -> None:
    from tabulate import tabulate

    rows = list(islice(_rows(answer), _MOST_TABLE_ROWS + 1))
    cells = [
        [f"{v:.6g}" if isinstance(v, float) and abs(v) < 1e5 else printable(_cell(v)) for v in row]
        for row in rows[:_MOST_TABLE_ROWS]
    ]
    alignment = [
        "right" if any(isinstance(value, (int, float, Decimal)) for value in column) else "left"
        for column in zip(*rows, strict=True)
    ]
    headers = [printable(name) for name in _columns(answer)]
    print(tabulate(cells, headers, disable_numparse=True, colalign=alignment or None))
    if len(rows) > _MOST_TABLE_ROWS:
        print(
            f"tflex: only the first {_MOST_TABLE_ROWS} rows are shown; --format csv gives all",
            file=sys.stderr,
        )


def _write_csv(answer: DuckDBPyConnection) -> None:
    def cell(value: Any) -> str:
        # A spreadsheet would run such a text as a formula.
        is_formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS)
        return "'" + value if is_formula else _cell(value)

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(cell, _columns(answer)))
    writer.writerows(map(cell, row) for row in _rows(answer))


def _write_jsonl(answer: DuckDBPyConnection) -> None:
    names: list[str] = []
    for name in _columns(answer):  # a join may give two columns one name
        while name in names:
            name += "_"
        names.append(name)
    for row in _rows(answer):
        print(json.dumps(dict(zip(names, _plain(row), strict=True))))


WRITERS: dict[str, Callable[[DuckDBPyConnection], None]] = {
    "table": _write_table,
    "csv": _write_csv,
    "jsonl": _write_jsonl,
}
