"""Results as the rows of a job's tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from tflex.engine.results import Result
from tflex.storage.schemas import TABLES, schemas, to_parquet, to_table
from tflex.storage.snapshot import Utterance

Rows = dict[str, list[tuple[Any, ...]]]


class Parsed(NamedTuple):
    """The Parquet of the first `n_done` utterances that an actor was sent."""

    n_done: int
    tables: dict[str, bytes]
    seconds: float = 0.0
    memory_bytes: int = 0


class RowCollector:
    """`columns` are the corpus's other columns."""

    def __init__(self, shard: int, columns: Sequence[str]) -> None:
        self._shard = shard
        self._columns = columns
        self._rows: Rows = {table: [] for table in TABLES}
        self.size = 0

    def add(self, utterance: Utterance, result: Result) -> None:
        """Adds all of its rows, or none."""
        unknown = [None] * (len(self._columns) - len(utterance.others))
        last_columns = (self._shard, *utterance.others, *unknown)
        for table, added in _rows(utterance, result, last_columns).items():
            self._rows[table] += added
            self.size += len(added)

    def add_error(self, utterance: Utterance, error: str, limit_hit: str | None = None) -> None:
        words = utterance.words or []
        self.add(
            utterance, Result(utterance.text, words, "error", [], 0, [], limit_hit, error, 0, 0)
        )

    def to_parquet(self) -> dict[str, bytes]:
        return {
            table: to_parquet(to_table(schema, self._rows.pop(table)))
            for table, schema in schemas(self._columns).items()
        }


def _rows(utterance: Utterance, result: Result, last_columns: tuple[Any, ...]) -> Rows:
    position, best = utterance.position, result.best
    row = (
        *(position, utterance.id, utterance.text, result.n_words),
        *(result.status, result.limit_hit, result.error, result.unknown_words, result.n_parses),
        *((best.tree, best.semantics, best.score) if best else (None, None, None)),
        *(result.wall_ms, result.cpu_ms, result.chart_edges, result.chart_bytes),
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
    rows["constituents"] = [
        (position, node, c.parent, c.category, c.rule, c.start, c.end, c.features)
        for node, c in enumerate(best.constituents(semantics=False))
    ]
    rows["terms"] = [(position, t.id, t.spec, t.type, t.word) for t in best.terms]
    rows["roles"] = [(position, t.id, *role) for t in best.terms for role in t.roles]
    return rows
