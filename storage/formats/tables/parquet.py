"""Parquet. A record's line is the number of its row."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from tflex.errors import CorpusError
from tflex.storage.formats.objects import chats
from tflex.storage.formats.records import SAMPLE, File, Record, as_text
from tflex.storage.formats.tables.header import Header, text_columns

_BATCH_BYTES = 1 << 24
_BATCH_ROWS = 256  # few, as the stored size says nothing of a long value that a dictionary repeats


def read(file: File) -> Iterator[Record]:
    try:
        with file.open_to_seek() as opened:
            yield from _records(file, pq.ParquetFile(opened, buffer_size=1 << 20, pre_buffer=False))
    except pa.ArrowException as error:
        raise CorpusError(f"{file.path}: cannot read it as Parquet: {error}") from None


def _records(file: File, table: pq.ParquetFile) -> Iterator[Record]:
    names = table.schema_arrow.names
    n_fitting = _rows_that_fit(table.metadata)
    batches = table.iter_batches(min(_BATCH_ROWS, n_fitting), use_threads=False)
    rows = (row for batch in batches for row in zip(*map(_values, batch), strict=True))
    opening = list(islice(rows, min(SAMPLE, n_fitting)))
    numbered = enumerate(chain(opening, rows), 1)
    objects = [dict(zip(names, row, strict=True)) for row in opening]
    if not text_columns(names, file.choices) and any(map(chats.key_of_messages, objects)):
        for number, row in numbered:
            conversation = dict(zip(names, row, strict=True))
            yield from chats.records(conversation, number, number, file.choices)
        return
    header = Header.over(names, [list(map(as_text, row)) for row in opening], file, file.path)
    _check_text_type(file, table.schema_arrow.field(header.text))
    yield header.columns()
    for number, row in numbered:
        record, text = header.record(number, list(map(as_text, row))), row[header.text]
        if isinstance(text, list):
            record = record._replace(text=" ".join(filter(None, text)))
        elif isinstance(text, bytes):
            record = _decoded(record, text, file.choices.encoding or "UTF-8")
        yield record


def _rows_that_fit(metadata: pq.FileMetaData) -> int:
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    widest = max((group.total_byte_size // (group.num_rows or 1) for group in groups), default=0)
    return max(1, _BATCH_BYTES // (widest + 1))


def _check_text_type(file: File, field: pa.Field) -> None:
    if not pa.types.is_nested(field.type):
        return
    if str(getattr(field.type, "value_type", "")) not in ("string", "large_string", "string_view"):
        raise CorpusError(
            f"{file.path}: the column {field.name!r} holds {field.type}, not text;"
            " choose another with --text-column"
        )
    file.note(f"the column {field.name!r} holds lists, whose items are joined with spaces")


def _decoded(record: Record, text: bytes, encoding: str) -> Record:
    try:
        return record._replace(text=text.decode(encoding))
    except UnicodeError:
        return record._replace(error=f"not {encoding} text; name its encoding with --encoding")


def _values(column: pa.Array) -> list[Any]:
    try:
        return list(column.to_pylist())
    except (OverflowError, ValueError):  # a time that Python's own types cannot hold
        return list(column.cast(pa.string()).to_pylist())
