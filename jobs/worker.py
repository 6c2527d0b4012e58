"""What an actor does: hold the grammar, parse utterances, and encode their Parquet."""

from __future__ import annotations

import gc
import json
import os
import socket
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
import ray

from tflex.engine.core.options import ParseOptions
from tflex.engine.input.speech import Link
from tflex.engine.listening import Listener
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.engine.training.lessons import lesson_of
from tflex.engine.training.signs.examples import sign_example_of
from tflex.engine.training.supervision import Gold
from tflex.engine.training.trainer import Example, example_of
from tflex.errors import CorpusError
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notations import notation_of
from tflex.jobs.exchange import Incoming, Invitation, SharedFolder
from tflex.jobs.rows import SMALL_BYTES, Parsed, RowCollector, error_result
from tflex.jobs.watchdog import Alarm, Watchdog
from tflex.storage.corpus.job_copy import utterances_in
from tflex.storage.snapshot import Utterance
from tflex.version import VERSION

#: The threads that answer while the actor parses.
SIDE_THREADS = {"side": 2}
_MOST_BYTES = 512 << 20  # of rows at a time, so that no shard size makes an actor swell
_BATCH_SECONDS, _BATCH_CHARACTERS = 0.1, 8 << 20

Outcome = tuple[Result, Example | None]


class Setup(NamedTuple):
    """What every actor of a run is told."""

    options: ParseOptions
    schemas: dict[str, pa.Schema]
    #: Whether it makes examples for `train`.
    trains: bool
    invitation: Invitation


class Worker:
    def __init__(self, version: str) -> None:
        if version != VERSION:
            raise RuntimeError(f"{socket.gethostname()} has TFLEX {VERSION}, not {version}")

    def load(self, grammar: bytes, setup: Setup) -> str:
        """Make ready to parse, which may mean a download. Return the actor's name."""
        gc.freeze()  # or the collections between shards would go through all of Ray
        notation = notation_of(CompiledGrammar.from_bytes(grammar))
        self._engine = Engine(notation, setup.options, keeps_features=True)
        self._listener = Listener(self._engine)
        self._schemas, self._trains = setup.schemas, setup.trains
        self._folder = SharedFolder(setup.invitation)
        self._watchdog = Watchdog(setup.options)
        self._cut_ticket = -1
        return self.name()

    def name(self) -> str:
        return f"{socket.gethostname()}:{os.getpid()}"

    @ray.method(concurrency_group="side")
    def watch(self) -> Alarm | None:
        return self._watchdog.watch()

    @ray.method(concurrency_group="side")
    def cut_short(self, ticket: int) -> None:
        """Make that call of `parse` return after the utterances that it is on."""
        self._cut_ticket = ticket

    def parse(
        self, ticket: int, shard: int, positions: Sequence[int], sent: list[pa.Table] | None
    ) -> Parsed:
        """Parse the first of these utterances, or all. Unless they are `sent`, it reads them."""
        started, count = time.perf_counter(), 0
        rows = RowCollector(shard, self._schemas, self._trains)
        self._folder.reconnect_if_due()
        waiting = utterances_in(sent) if sent else self._folder.read(positions)
        gc.disable()  # a collection would land in some utterance's timing
        try:
            while batch := self._parse_some(waiting):
                for utterance, outcome in batch:
                    self._watchdog.begin(utterance.position)
                    _add(rows, utterance, outcome)
                self._watchdog.rest()
                count += len(batch)
                if rows.encode_if_many():
                    gc.collect()
                if self._cut_ticket == ticket or rows.size > _MOST_BYTES:
                    break
            encoded = rows.to_parquet()
        finally:
            gc.enable()
        tables: Mapping[str, bytes | Incoming] = encoded
        if rows.size >= SMALL_BYTES:  # the driver merges smaller ones
            tables = {table: self._folder.write(data) for table, data in encoded.items()}
        seconds, memory = time.perf_counter() - started, self._watchdog.memory()
        return Parsed(count, tables, rows.size, seconds, memory, self._folder.is_reachable)

    def _parse_some(self, waiting: Iterator[Utterance]) -> list[tuple[Utterance, Outcome]]:
        """Parsing and making rows are both quicker when they take turns less often."""
        batch, characters = [], 0
        until = time.perf_counter() + _BATCH_SECONDS
        for utterance in waiting:
            self._watchdog.begin(utterance.position)
            try:
                batch.append((utterance, self._outcome(utterance)))
            except Exception as fault:  # one utterance must not cost the shard
                batch.append((utterance, (_failure(utterance, fault), None)))
            self._watchdog.rest()  # reading the next one may wait for a bucket
            for value in utterance.others:
                characters += len(value or "")
            if time.perf_counter() > until or characters > _BATCH_CHARACTERS:
                break
        return batch

    def _outcome(self, utterance: Utterance) -> Outcome:
        if utterance.error is not None:
            return error_result(utterance, utterance.error), None
        if self._trains:
            return self._example(utterance)
        if utterance.speech:
            return self._heard(utterance, *json.loads(utterance.speech)), None
        return self._engine.parse(utterance.text, utterance.words), None

    def _example(self, utterance: Utterance) -> Outcome:
        """Its one other column holds its gold analysis, as `training/examples.py` wrote it."""
        taught = json.loads(utterance.others[0] or "")
        if isinstance(taught, str):  # a typed grammar's derivation
            return sign_example_of(self._engine, utterance.text, taught)
        as_lesson, *gold = taught
        make = lesson_of if as_lesson else example_of
        return make(self._engine, utterance.text, utterance.words or [], Gold(*gold))

    def _heard(self, utterance: Utterance, place: str, heard: dict[str, Any]) -> Result:
        try:
            if "hypotheses" in heard:
                return self._listener.parse_n_best(heard["hypotheses"])
            links = [Link(*link) for link in heard["links"]]
            weight = heard.get("language_weight", 1)
            return self._listener.parse_lattice(links, heard["first"], heard["last"], weight)
        except CorpusError as error:
            return error_result(utterance, f"{place}: {error}")


def _add(rows: RowCollector, utterance: Utterance, outcome: Outcome) -> None:
    try:
        rows.add(utterance, *outcome)
    except Exception as fault:
        rows.add(utterance, _failure(utterance, fault))


def _failure(utterance: Utterance, fault: Exception) -> Result:
    if isinstance(fault, MemoryError):
        return error_result(utterance, "the actor ran out of memory", "memory")
    return error_result(utterance, f"{type(fault).__name__}: {fault}")
