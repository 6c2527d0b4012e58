"""Results as the rows of a job's tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from tflex.engine.results import Result
from tflex.engine.training import Example
from tflex.storage.schemas import EXAMPLES, EXAMPLES_TABLE, schemas, to_parquet, to_table
from tflex.storage.snapshot import Utterance

_BYTES_A_ROW = 200
_REPAIRS = ("skipped", "relaxed", "inserted")
Rows = dict[str, list[tuple[Any, ...]]]


class Parsed(NamedTuple):
    """The Parquet of the first `n_done` utterances that an actor was sent."""

    n_done: int
    tables: dict[str, bytes]
    seconds: float = 0.0
    memory_bytes: int = 0


class RowCollector:
    """`columns` are the corpus's other columns."""

    def __init__(self, shard: int, columns: Sequence[str], trains: bool = False) -> None:
        self._shard = shard
        self._columns = columns
        self._schemas = schemas(columns) | ({EXAMPLES_TABLE: EXAMPLES} if trains else {})
        self._rows: Rows = {table: [] for table in self._schemas}
        self.size = 0

    def add(self, utterance: Utterance, result: Result) -> None:
        """Adds all of its rows, or none."""
        unknown = [None] * (len(self._columns) - len(utterance.others))
        last_columns = (self._shard, *utterance.others, *unknown)
        for table, added in _rows(utterance, result, last_columns).items():
            self._rows[table] += added
            self.size += len(added)

    def add_example(self, utterance: Utterance, example: Example) -> None:
        self._rows[EXAMPLES_TABLE].append((utterance.position, *example))
        self.size += len(example.data or b"") // _BYTES_A_ROW

    def add_error(
        self, utterance: Utterance, error: str, limit_hit: str | None = None, seconds: float = 0
    ) -> None:
        words = utterance.words or []
        self.add(
            utterance,
            Result(
                utterance.text, words, "error", [], 0, [], limit_hit, error, 0, 0, seconds * 1000
            ),
        )

    def to_parquet(self) -> dict[str, bytes]:
        return {
            table: to_parquet(to_table(schema, self._rows.pop(table)))
            for table, schema in self._schemas.items()
        }


def _rows(utterance: Utterance, result: Result, last_columns: tuple[Any, ...]) -> Rows:
    position, best = utterance.position, result.best
    repairs = best.repairs if best else []
    row = (
        *(position, utterance.id, utterance.text or result.text, result.n_words),
        *(result.status, result.limit_hit, result.error, result.unknown_words, result.n_parses),
        *((best.tree, best.semantics, best.score) if best else (None, None, None)),
        *(result.wall_ms, result.cpu_ms, result.chart_edges, result.chart_bytes),
        *[[repair.name for repair in repairs if repair.kind == kind] for kind in _REPAIRS],
        *(repairs, result.chosen_path),
        *last_columns,
    )
    words = [] if result.limit_hit == "length" else result.words
    heads: list[int] | list[None] = (best and best.heads) or [None] * len(words)
    relations: Sequence[str | None] = (best and best.relations) or [
        None if head is None else "dep" if head else "root" for head in heads
    ]
    rows: Rows = {
        "utterances": [row],
        "words": [
            (position, index, *word)
            for index, word in enumerate(zip(words, heads, relations, strict=True), 1)
        ],
    }
    if best is None:
        return rows
    rows["parses"] = [
        (position, rank, analysis.tree, analysis.semantics, analysis.score)
        for rank, analysis in enumerate(result.analyses, 1)
    ]
    rows["constituents"] = best._constituent_rows(position)
    rows["terms"] = [(position, t.id, t.spec, t.type, t.word) for t in best.terms]
    rows["roles"] = [(position, t.id, *role) for t in best.terms for role in t.roles]
    return rows
