"""What an actor does: hold the grammar, parse a shard, and encode its Parquet."""

from __future__ import annotations

import gc
import os
import socket
import time
from typing import Any

import psutil

from tflex.engine.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.engine.results import Result
from tflex.grammar.compiled import CompiledGrammar
from tflex.storage.corpus import Utterance
from tflex.storage.folder import Attempt
from tflex.storage.schemas import TABLES, schemas, to_parquet, to_table

Rows = dict[str, list[tuple[Any, ...]]]


class Worker:
    def __init__(self, grammar: bytes, options: ParseOptions, columns: list[str]) -> None:
        self._engine = Engine(CompiledGrammar.from_bytes(grammar), options)
        self._schemas = schemas(columns)

    def parse_shard(
        self, shard: int, utterances: list[Utterance]
    ) -> tuple[Attempt, dict[str, bytes]]:
        started = time.perf_counter()
        rows: Rows = {table: [] for table in TABLES}
        gc.disable()  # a collection would land in some utterance's timing
        try:
            for utterance in utterances:
                for table, added in self._rows(shard, utterance).items():
                    rows[table] += added
            tables = {
                table: to_parquet(to_table(self._schemas[table], rows.pop(table)))
                for table in TABLES
            }
        finally:
            gc.enable()
        worker = f"{socket.gethostname()}:{os.getpid()}"
        seconds = time.perf_counter() - started
        return Attempt(worker, seconds, psutil.Process().memory_info().rss), tables

    def _rows(self, shard: int, utterance: Utterance) -> Rows:
        error = utterance.error
        if error is None:
            try:
                return _result_rows(shard, utterance, self._engine.parse(utterance.text))
            except Exception as fault:  # one utterance must not cost the shard
                error = f"{type(fault).__name__}: {fault}"
        result = Result(utterance.text, [], "error", [], 0, [], None, error, 0, 0)
        return _result_rows(shard, utterance, result)


def _result_rows(shard: int, utterance: Utterance, result: Result) -> Rows:
    position, best = utterance.position, result.best
    row = (
        *(position, utterance.id, utterance.text, result.n_words),
        *(result.status, result.limit_hit, result.error, result.unknown_words, result.n_parses),
        *((best.tree, best.semantics, best.score) if best else (None, None, None)),
        *(result.wall_ms, result.cpu_ms, result.chart_edges, result.chart_bytes, shard),
        *utterance.others,
    )
    words = [] if result.limit_hit == "length" else result.words
    heads: list[int] | list[None] = (best and best.heads) or [None] * len(words)
    rows: Rows = {
        "utterances": [row],
        "words": [
            (position, index, form, head, None if head is None else "dep" if head else "root")
            for index, (form, head) in enumerate(zip(words, heads, strict=True), 1)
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
