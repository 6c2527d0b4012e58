"""The tables of a job, as Parquet holds them. They are part of the job folder's format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from tflex.storage.checksums import with_block_checksums

_TEXT, _INT, _BIG, _REAL = pa.string(), pa.int32(), pa.int64(), pa.float64()


def _schema(**columns: pa.DataType) -> pa.Schema:
    return pa.schema(list(columns.items()))


UTTERANCES = _schema(
    position=_BIG,
    id=_TEXT,
    text=_TEXT,
    n_words=_INT,
    status=_TEXT,
    limit_hit=_TEXT,
    error=_TEXT,
    unknown_words=pa.list_(_TEXT),
    n_parses=_BIG,
    tree=_TEXT,
    semantics=_TEXT,
    score=_REAL,
    wall_ms=_REAL,
    cpu_ms=_REAL,
    chart_edges=_BIG,
    chart_bytes=_BIG,
    skipped=pa.list_(_TEXT),
    relaxed=pa.list_(_TEXT),
    inserted=pa.list_(_TEXT),
    repairs=pa.list_(pa.struct(_schema(kind=_TEXT, name=_TEXT, span_start=_INT, span_end=_INT))),
    chosen_path=_TEXT,
    shard=_INT,
)
_DETAILS = {
    "parses": _schema(position=_BIG, rank=_INT, tree=_TEXT, semantics=_TEXT, score=_REAL),
    "constituents": _schema(
        position=_BIG,
        node=_INT,
        parent=_INT,
        category=_TEXT,
        rule=_TEXT,
        span_start=_INT,
        span_end=_INT,
        features=_TEXT,
    ),
    "words": _schema(position=_BIG, word_index=_INT, form=_TEXT, head=_INT, relation=_TEXT),
    "terms": _schema(position=_BIG, term=_TEXT, spec=_TEXT, type=_TEXT, word=_TEXT),
    "roles": _schema(position=_BIG, term=_TEXT, role=_TEXT, value=_TEXT, is_term=pa.bool_()),
}
#: By table: its later columns in their order, under the version that added them.
_ADDED = {
    "words": {
        2: _schema(
            lemma=_TEXT,
            upos=_TEXT,
            feats=_TEXT,
            char_start=_INT,
            char_end=_INT,
            sense=_TEXT,
            supersense=_TEXT,
        )
    },
    "terms": {2: _schema(word_index=_INT), 3: _schema(notation=_TEXT)},
}
#: The types other than text that a corpus's own columns may have.
COLUMN_TYPES = {"real": _REAL, "integer": _BIG}
TABLES = ("utterances", *_DETAILS)
#: Only in the job that `train` runs, and then removes.
EXAMPLES_TABLE, EXAMPLES = "examples", _schema(position=_BIG, data=pa.large_binary(), loss=_REAL)

SHARDS = _schema(
    shard=_INT,
    attempt=_INT,
    attempts=_INT,
    worker=_TEXT,
    seconds=_REAL,
    utterances=_INT,
    memory_bytes=_BIG,
    time_limit=_REAL,
    memory_limit=_REAL,
    retry=_TEXT,
    error=_TEXT,
)


def schemas(
    corpus_columns: Sequence[str], column_types: Mapping[str, str], version: int
) -> dict[str, pa.Schema]:
    """By table, as the files of a job that began in this version have them."""
    types = {name: COLUMN_TYPES[kind] for name, kind in column_types.items()}
    carried = [pa.field(name, types.get(name, _TEXT)) for name in corpus_columns]
    tables = {"utterances": pa.schema([*UTTERANCES, *carried]), **_DETAILS}
    for table, by_version in _ADDED.items():
        added = [field for since in by_version if since <= version for field in by_version[since]]
        tables[table] = pa.schema([*tables[table], *added])
    return tables


def added_after(version: int, table: str) -> list[pa.Field]:
    """The columns that the files of a job lack, if it began in this version."""
    by_version = _ADDED.get(table, {})
    return [field for since in by_version if since > version for field in by_version[since]]


def to_table(schema: pa.Schema, rows: Sequence[tuple[Any, ...]]) -> pa.Table:
    return pa.Table.from_struct_array(pa.array(rows, pa.struct(schema)))


class ParquetBuffer:
    """A Parquet file in memory, written a row group at a time."""

    def __init__(self) -> None:
        self._sink = pa.BufferOutputStream()
        self._writer: pq.ParquetWriter = None

    def add(self, table: pa.Table) -> None:
        self._writer = self._writer or pq.ParquetWriter(
            self._sink,
            table.schema,
            compression="zstd",
            write_statistics=["position"],
            store_schema=False,  # so that dictionary-encoded texts are read back as plain texts
        )
        self._writer.write_table(table)

    def finish(self) -> bytes:
        self._writer.close()
        return with_block_checksums(bytes(self._sink.getvalue()))


def from_parquet(data: bytes, columns: list[str] | None = None) -> pa.Table:
    return pq.ParquetFile(pa.BufferReader(data)).read(columns, use_threads=False)
