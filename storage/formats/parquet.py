"""Parquet. A record's line is the number of its row."""

from __future__ import annotations

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.parquet as pq

from tflex.errors import CorpusError
from tflex.storage.formats.header import Header
from tflex.storage.formats.records import File, Record, as_text

_BATCH = 4096


def read(file: File) -> Iterator[Record]:
    try:
        with file.open() as opened:
            table = pq.ParquetFile(opened, buffer_size=1 << 20, pre_buffer=False)
            header = Header(table.schema_arrow.names, file.choices, file.path)
            yield header.columns()
            batches = table.iter_batches(_BATCH)
            rows = (row for batch in batches for row in zip(*map(_texts, batch), strict=True))
            for number, row in enumerate(rows, 1):
                yield header.record(number, row)
    except pa.ArrowException as error:
        raise CorpusError(f"{file.path}: cannot read it as Parquet: {error}") from None


def _texts(column: pa.Array) -> list[str | None]:
    try:
        return list(map(as_text, column.to_pylist()))
    except (OverflowError, ValueError):  # a time that Python's own types cannot hold
        return list(column.cast(pa.string()).to_pylist())
