"""Streaming shards to Ray actors, replacing the actors that fail, and committing the results."""

from __future__ import annotations

import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from tqdm import tqdm

from tflex.engine.core.options import ParseOptions
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.jobs import cluster, local_ray
from tflex.jobs.actors import Actor, Pool, actor_bytes
from tflex.jobs.committer import Committer, committing
from tflex.jobs.copying import Copier
from tflex.jobs.cutting import Cutter
from tflex.jobs.exchange import invite
from tflex.jobs.rows import Parsed, RowCollector, error_result
from tflex.jobs.shards import Part, Piece, Shard
from tflex.jobs.todo import Todo
from tflex.jobs.watchdog import Alarm
from tflex.jobs.worker import Setup
from tflex.storage.corpus.job_copy import CorpusCopy, utterances_in
from tflex.storage.folder import JobFolder, accessing
from tflex.storage.manifest import Attempt
from tflex.storage.plan import Plan

_POLL_SECONDS = 0.25
_STRAGGLING_SECONDS = 1.0


def drive(
    folder: JobFolder,
    todo: Todo,
    compiled: CompiledGrammar,
    options: ParseOptions,
    planned: Attempt,
    *,
    address: str | None,
    workers: int | None,
    progress: bool,
    trains: bool = False,
    copier: Copier | None = None,
) -> None:
    """Parse what `todo` lists, and what `copier` adds. It returns when all of that is committed."""
    left, schemas = todo.n_utterances, folder.plan.schemas
    total = left if planned.retry else folder.plan.corpus.n_utterances
    cutter = Cutter(folder.plan, todo, planned)  # before the copier changes the plan
    # Actors beyond the shards can share the work of stragglers. A copier brings more shards.
    useful_actors = min(workers or (left if copier else 2 * todo.n_shards), left)
    room = local_ray.most_workers(actor_bytes(compiled), options.memory_limit)
    local_actors = min(workers or room, useful_actors)
    with (
        copier.in_background() if copier else nullcontext() as newest_plan,
        cluster.connection(address, local_actors) as ray_cluster,
        _progress_bar(total - left, total, progress) as bar,
        committing(folder, todo.manifest) as committer,
        accessing(folder.store, "read"),
        closing(CorpusCopy(folder.store, folder.corpus_parts())) as corpus,
    ):
        most_actors = local_actors if ray_cluster.is_ours else useful_actors
        setup = Setup(options, schemas, trains, invite(folder))
        new_rows = partial(RowCollector, schemas=schemas, trains=trains)
        with closing(Pool(ray_cluster, most_actors, compiled, setup, corpus, progress)) as pool:
            Driver(pool, cutter, committer, corpus, new_rows, bar).run(left, newest_plan)


def _progress_bar(done: int, total: int, is_shown: bool) -> tqdm[Any]:
    interval = 0.2 if sys.stderr.isatty() else 30  # a log needs few lines
    return tqdm(
        total=total, initial=done, unit=" utterances", disable=not is_shown, mininterval=interval
    )


@dataclass
class Driver:
    pool: Pool
    cutter: Cutter
    committer: Committer
    #: For the error row of an utterance that no actor survives.
    corpus: CorpusCopy
    new_rows: Callable[[int], RowCollector]
    bar: tqdm[Any]
    #: What is left of shards that were begun. It goes first, so that few are ever open.
    pieces: deque[Piece] = field(default_factory=deque)
    n_finished: int = 0

    def run(self, n_utterances: int, newest_plan: Callable[[], Plan] | None = None) -> None:
        while self.n_finished < n_utterances or self.cutter.expects_more:
            if newest_plan and (gained := self.cutter.follow(newest_plan())):
                n_utterances += gained
                self.bar.total = self.bar.n + n_utterances - self.n_finished
            self.pool.staff(self.cutter.actors_wanted(n_utterances - self.n_finished))
            self._hand_out()
            self.committer.commit_if_due()
            for actor, answer in self.pool.answers(_POLL_SECONDS):
                if isinstance(answer, Alarm):
                    self._take_failure(actor, answer)
                else:
                    self._take_result(actor, answer)

    def _hand_out(self) -> None:
        for actor in self.pool.idle():
            if self.pieces:
                actor.give(self.pieces.popleft())
            elif shard := self.cutter.next_shard(len(self.pool.actors)):
                self.committer.note_begun(shard)
                actor.give(Piece(shard, shard.positions))
            else:
                self._relieve_stragglers()
                return

    def _relieve_stragglers(self) -> None:
        if self.cutter.expects_more:
            return
        for actor in self.pool.actors:
            if actor.piece and time.monotonic() - actor.busy_since > _STRAGGLING_SECONDS:
                actor.cut_short()

    def _take_result(self, actor: Actor, parsed: Parsed) -> None:
        piece = actor.release()
        assert piece is not None
        self.cutter.learn_from(parsed)
        self.pieces += piece.succeeded(actor.name, parsed, len(self.pool.idle()))
        self._finish_if_whole(piece.shard)

    def _take_failure(self, actor: Actor, alarm: Alarm) -> None:
        was_parsing = actor.is_parsing
        piece = actor.release()
        if piece is None:
            return
        if not was_parsing:
            self.pieces.append(piece)
            return
        shard, seconds = piece.shard, time.monotonic() - actor.busy_since
        blamed = piece.to_blame(alarm.position)
        error = alarm.cause if blamed is None else f"{alarm.cause} (at position {blamed})"
        attempt = replace(shard.planned, worker=actor.name, seconds=seconds, error=error)
        self.committer.note_failure(shard, attempt)
        if smaller := piece.failed(blamed):
            self.pieces += smaller
        else:
            self._give_error_row(piece, alarm, seconds)

    def _give_error_row(self, piece: Piece, alarm: Alarm, seconds: float) -> None:
        shard = piece.shard
        (utterance,) = utterances_in(self.corpus.tables(piece.positions))
        rows = self.new_rows(shard.number)
        rows.add(utterance, error_result(utterance, alarm.cause, alarm.limit_hit, seconds))
        shard.parts.append(Part(piece.positions, Parsed(1, rows.to_parquet(), rows.size)))
        self._finish_if_whole(shard)

    def _finish_if_whole(self, shard: Shard) -> None:
        if shard.is_finished:
            self.committer.note_finished(shard)
            self.n_finished += len(shard.positions)
            self.bar.update(len(shard.positions))
