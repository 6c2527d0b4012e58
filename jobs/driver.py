"""Streaming shards to Ray actors, and committing what comes back."""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import ray
from ray.exceptions import RayError
from tqdm import tqdm

from tflex.engine.options import ParseOptions
from tflex.errors import CorpusError
from tflex.grammar.compiled import CompiledGrammar
from tflex.jobs import cluster
from tflex.jobs.worker import Worker
from tflex.storage.corpus import Utterance
from tflex.storage.folder import Attempt, JobFolder

MOST_ATTEMPTS = 3  # for one shard in one run
_QUEUED = 2  # shards for each actor, so that none waits for the driver
_POLL_SECONDS = 0.5

_WorkerActor = ray.remote(Worker)


@dataclass
class _Shard:
    number: int
    utterances: list[Utterance]
    attempts: list[Attempt]
    failures: int = 0


@dataclass
class _Actor:
    handle: Any
    #: Its shards with their results to come, in the order that it takes them.
    queue: deque[tuple[_Shard, Any]] = field(default_factory=deque)
    busy_since: float = field(default_factory=time.monotonic)


def drive(
    folder: JobFolder,
    todo: dict[int, list[Attempt]],
    compiled: CompiledGrammar,
    options: ParseOptions,
    *,
    address: str | None,
    workers: int | None,
    progress: bool,
) -> None:
    """Parse the shards in `todo`, which maps each to its earlier attempts."""
    local = min(workers or cluster.local_workers(options.memory_limit), len(todo))
    total = folder.plan.corpus.n_utterances
    with (
        cluster.connection(address, local) as cpus,
        tqdm(
            total=total,
            initial=total - sum(map(folder.plan.size_of, todo)),
            unit=" utterances",
            disable=not progress,
            mininterval=0.2 if sys.stderr.isatty() else 30,  # a log needs few lines
        ) as bar,
    ):
        driver = _Driver(folder, _shards(folder, todo), compiled, options, bar)
        driver.run(min(workers or max(cpus, 1), len(todo)))


def _shards(folder: JobFolder, todo: dict[int, list[Attempt]]) -> Iterator[_Shard]:
    plan = folder.plan
    utterances = iter(plan.corpus)
    for number in range(1, max(todo) + 1):
        batch = list(islice(utterances, plan.shard_size))
        if len(batch) != plan.size_of(number):
            raise CorpusError(f"{plan.corpus.files[-1].path}: the corpus changed during the job")
        if number in todo:
            yield _Shard(number, batch, todo[number])


class _Driver:
    def __init__(
        self,
        folder: JobFolder,
        shards: Iterator[_Shard],
        compiled: CompiledGrammar,
        options: ParseOptions,
        bar: tqdm[Any],
    ) -> None:
        self.folder = folder
        self.shards = shards
        self.again: deque[_Shard] = deque()
        self.bar = bar
        self.arguments = (ray.put(compiled.to_bytes()), options, folder.plan.corpus.columns)
        self.actors: list[_Actor] = []

    def run(self, workers: int) -> None:
        try:
            self.actors += [_Actor(self._new_handle()) for _ in range(workers)]
            while running := self._hand_out():
                ready, _ = ray.wait(list(running), timeout=_POLL_SECONDS)
                for result in ready:
                    self._collect(running[result])
        finally:
            for actor in self.actors:
                ray.kill(actor.handle)

    def _new_handle(self) -> Any:
        return _WorkerActor.options(num_cpus=1).remote(*self.arguments)

    def _hand_out(self) -> dict[Any, _Actor]:
        """Fill the actors' queues evenly. Gives each busy actor by the result it is working on."""
        for depth in range(_QUEUED):
            for actor in self.actors:
                if len(actor.queue) == depth:
                    shard = self.again.popleft() if self.again else next(self.shards, None)
                    if shard is not None:
                        result = actor.handle.parse_shard.remote(shard.number, shard.utterances)
                        actor.queue.append((shard, result))
        return {actor.queue[0][1]: actor for actor in self.actors if actor.queue}

    def _collect(self, actor: _Actor) -> None:
        shard, result = actor.queue.popleft()
        try:
            attempt, tables = ray.get(result)
        except RayError as error:
            cause = str(error).strip().splitlines()[-1]
            seconds = time.monotonic() - actor.busy_since
            attempt, tables = Attempt("", seconds, error=f"{type(error).__name__}: {cause}"), {}
            self._replace(actor)
            shard.failures += 1
            if shard.failures < MOST_ATTEMPTS:
                self.again.append(shard)
        actor.busy_since = time.monotonic()
        shard.attempts.append(attempt)
        self.folder.commit(shard.number, shard.attempts, tables)
        if tables:
            self.bar.update(len(shard.utterances))

    def _replace(self, actor: _Actor) -> None:
        ray.kill(actor.handle)
        actor.handle = self._new_handle()
        self.again.extend(shard for shard, _ in actor.queue)
        actor.queue.clear()
