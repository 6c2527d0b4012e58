"""Results as the rows of a job's tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import pyarrow as pa

from tflex.engine.output.columns import Column, Columns
from tflex.engine.output.records import Repair
from tflex.engine.output.results import Result
from tflex.engine.training.trainer import Example
from tflex.jobs.exchange import Incoming
from tflex.storage.schemas import EXAMPLES, EXAMPLES_TABLE, UTTERANCES, ParquetBuffer, to_table
from tflex.storage.snapshot import Utterance

#: Results whose rows take fewer bytes than this share their files with their neighbours. The
#: driver pays for that in time and memory, so a shard of a usual size must be over it.
SMALL_BYTES = 2 << 20
_ROW_GROUP_BYTES = 24 << 20
_BYTES_A_ROW = 64  # near enough, for a row without long texts
_REPAIRS = ("skipped", "relaxed", "inserted")
_NO_REPAIRS = ((), (), ())


class Parsed(NamedTuple):
    """The Parquet of the first `n_done` utterances that an actor was sent."""

    n_done: int
    tables: Mapping[str, bytes | Incoming]
    #: Roughly, the bytes that the rows take in memory.
    size: int = 0
    seconds: float = 0.0
    memory_bytes: int = 0
    #: Whether the actor can still read the job's folder itself.
    shares_folder: bool = False


class RowCollector:
    """`schemas` are those of the job's plan."""

    def __init__(self, shard: int, schemas: dict[str, pa.Schema], trains: bool = False) -> None:
        self._shard = shard
        self._carried_types = schemas["utterances"].types[len(UTTERANCES) :]
        self._has_numbers = any(kind != pa.string() for kind in self._carried_types)
        self._schemas = schemas | ({EXAMPLES_TABLE: EXAMPLES} if trains else {})
        self._rows: dict[str, list[tuple[Any, ...]]] = {table: [] for table in self._schemas}
        self._details = Columns()
        self._files = {table: ParquetBuffer() for table in self._schemas}
        #: Roughly, the bytes that all the rows take in memory, and those of the ones encoded.
        self.size = self._encoded_size = 0

    def add(self, utterance: Utterance, result: Result, example: Example | None = None) -> None:
        """Adds all of its rows, or none."""
        position, others = utterance.position, utterance.others
        if self._has_numbers:
            others = list(map(_typed, others, self._carried_types))
        unknown = [None] * (len(self._carried_types) - len(others))
        row = (*_utterance_row(utterance, result), self._shard, *others, *unknown)
        is_refused = result.limit_hit == "length" and not result.analyses
        words = [] if is_refused else result.words
        text = utterance.text or result.text
        n_rows = self._details.add(position, words, result.best, text, utterance.offsets)
        n_rows += 1 + len(result.analyses)
        texts = [text, *utterance.others]
        self._rows["utterances"].append(row)
        for rank, analysis in enumerate(result.analyses, 1):
            self._rows["parses"].append(
                (position, rank, analysis.tree, analysis.semantics, analysis.score)
            )
            texts += analysis.tree, analysis.semantics
        self.size += n_rows * _BYTES_A_ROW + sum(map(len, filter(None, texts)))
        if example is not None:
            self._rows[EXAMPLES_TABLE].append((position, *example))
            self.size += len(example.data or b"")

    def encode_if_many(self) -> bool:
        """Make the rows so far a row group if they are many, and say whether they were."""
        is_many = self.size - self._encoded_size > _ROW_GROUP_BYTES
        if is_many:
            self._encode()
        return is_many

    def to_parquet(self) -> dict[str, bytes]:
        if self._rows["utterances"] or not self._encoded_size:
            self._encode()
        return {table: file.finish() for table, file in self._files.items()}

    def _encode(self) -> None:
        for table, schema in self._schemas.items():
            if details := self._details.tables.get(table):
                rows = pa.table([_array(details, field) for field in schema], schema.names)
            else:
                rows = to_table(schema, self._rows[table])
            self._files[table].add(rows)
            self._rows[table].clear()
        self._details, self._encoded_size = Columns(), self.size


def error_result(
    utterance: Utterance, error: str, limit_hit: str | None = None, seconds: float = 0
) -> Result:
    words = utterance.words or []
    return Result(utterance.text, words, "error", [], 0, [], limit_hit, error, 0, 0, seconds * 1000)


def _typed(value: str | None, kind: pa.DataType) -> Any:
    """A corpus's values arrive as text. In a column of numbers, what is no number is null."""
    if value is None or kind == pa.string():
        return value
    try:
        return float(value) if kind == pa.float64() else int(value)
    except ValueError:
        return None


def _array(columns: dict[str, Column], field: pa.Field) -> pa.Array:
    """A column that the engine does not supply is null."""
    column, kind = columns.get(field.name), field.type
    if column is None:
        return pa.nulls(len(columns["position"]), kind)
    numbers = pa.Array.from_buffers(pa.int64(), len(column), [*map(pa.py_buffer, column.buffers())])
    if kind == pa.string():
        return pa.DictionaryArray.from_arrays(numbers, pa.array(column.texts(), kind), safe=False)
    return numbers.cast(kind)


def _utterance_row(utterance: Utterance, result: Result) -> tuple[Any, ...]:
    best = result.best
    repairs = best.repairs if best else []
    return (
        *(utterance.position, utterance.id, utterance.text or result.text, result.n_words),
        *(result.status, result.limit_hit, result.error, result.unknown_words, result.n_parses),
        *((best.tree, best.semantics, best.score) if best else (None, None, None)),
        *(result.wall_ms, result.cpu_ms, result.chart_edges, result.chart_bytes),
        *(_names_by_kind(repairs) if repairs else _NO_REPAIRS),
        *(repairs, result.chosen_path),
    )


def _names_by_kind(repairs: list[Repair]) -> list[list[str]]:
    return [[repair.name for repair in repairs if repair.kind == kind] for kind in _REPAIRS]
