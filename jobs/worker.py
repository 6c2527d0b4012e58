"""What an actor does: hold the grammar, parse utterances, and encode their Parquet."""

from __future__ import annotations

import gc
import json
import os
import socket
import time
from typing import Any

import ray

from tflex.engine.listening import Listener
from tflex.engine.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.engine.supervision import Gold
from tflex.engine.training import example_of
from tflex.errors import CorpusError
from tflex.grammar.compiled import CompiledGrammar
from tflex.jobs.rows import Parsed, RowCollector
from tflex.jobs.watchdog import Alarm, Watchdog
from tflex.storage.snapshot import Utterance
from tflex.version import VERSION

#: The threads that answer while the actor parses.
SIDE_THREADS = {"side": 2}
_MOST_ROWS = 300_000  # at a time, so that no shard size makes an actor swell


class Worker:
    def __init__(
        self, version: str, grammar: bytes, options: ParseOptions, columns: list[str], trains: bool
    ) -> None:
        if version != VERSION:
            raise RuntimeError(f"{socket.gethostname()} has TFLEX {VERSION}, not {version}")
        self._engine = Engine(CompiledGrammar.from_bytes(grammar), options)
        self._listener = Listener(self._engine)
        self._columns, self._trains = columns, trains
        self._watchdog = Watchdog(options)
        self._cut_ticket = -1

    def name(self) -> str:
        return f"{socket.gethostname()}:{os.getpid()}"

    @ray.method(concurrency_group="side")
    def watch(self) -> Alarm | None:
        return self._watchdog.watch()

    @ray.method(concurrency_group="side")
    def cut_short(self, ticket: int) -> None:
        """Make that call of `parse` return after the utterance that it is on."""
        self._cut_ticket = ticket

    def parse(self, ticket: int, shard: int, utterances: list[tuple[object, ...]]) -> Parsed:
        started, count = time.perf_counter(), 0
        rows = RowCollector(shard, self._columns, self._trains)
        gc.disable()  # a collection would land in some utterance's timing
        try:
            for utterance in map(Utterance._make, utterances):
                self._watchdog.begin(utterance.position)
                self._add(rows, utterance)
                count += 1
                if self._cut_ticket == ticket or rows.size > _MOST_ROWS:
                    break
            self._watchdog.rest()
            tables = rows.to_parquet()
        finally:
            gc.enable()
        return Parsed(count, tables, time.perf_counter() - started, self._watchdog.memory())

    def _add(self, rows: RowCollector, utterance: Utterance) -> None:
        if utterance.error is not None:
            return rows.add_error(utterance, utterance.error)
        try:
            if self._trains:
                gold = Gold(*json.loads(utterance.others[0] or ""))
                result, example = example_of(
                    self._engine, utterance.text, utterance.words or [], gold
                )
                rows.add(utterance, result)
                rows.add_example(utterance, example)
            elif utterance.speech:
                self._add_speech(rows, utterance, *json.loads(utterance.speech))
            else:
                rows.add(utterance, self._engine.parse(utterance.text, utterance.words))
        except MemoryError:
            rows.add_error(utterance, "the actor ran out of memory", "memory")
        except Exception as fault:  # one utterance must not cost the shard
            rows.add_error(utterance, f"{type(fault).__name__}: {fault}")

    def _add_speech(
        self, rows: RowCollector, utterance: Utterance, place: str, heard: dict[str, Any]
    ) -> None:
        try:
            if "hypotheses" in heard:
                result = self._listener.parse_n_best(heard["hypotheses"])
            else:
                result = self._listener.parse_lattice(heard["links"], heard["first"], heard["last"])
        except CorpusError as error:
            return rows.add_error(utterance, f"{place}: {error}")
        rows.add(utterance, result)
