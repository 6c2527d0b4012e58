"""The driver's actors: starting them as the cluster has room, and finding those that failed."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from typing import Any

import ray
from ray.exceptions import RayError
from tqdm import tqdm

from tflex.errors import JobError
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.jobs.cluster import Cluster
from tflex.jobs.exchange import rows_to_send
from tflex.jobs.rows import Parsed
from tflex.jobs.shards import Piece
from tflex.jobs.watchdog import WATCH_SECONDS, Alarm, seconds_allowed
from tflex.jobs.worker import SIDE_THREADS, Setup, Worker
from tflex.storage.corpus.job_copy import CorpusCopy
from tflex.version import VERSION

_MOST_FAILED_STARTS = 6
_START_SECONDS = 900.0  # to load the grammar, and to download an encoder
_SHORTEST_SILENCE, _LONGEST_SILENCE = 15.0, 60.0
_PAUSE_SECONDS = 30.0  # without new actors, after many failed starts
_NOTICE_SECONDS = 15.0  # without any actor, until the user is told
#: An actor's memory without its chart: Python and Ray, its share of the grammar, an encoder.
_BARE_BYTES, _GRAMMAR_COPIES, _ENCODER_BYTES = 300 << 20, 3, 1 << 30

_WorkerActor: Any = ray.remote(num_cpus=1, concurrency_groups=SIDE_THREADS)(Worker)  # type: ignore[call-overload]


def actor_bytes(compiled: CompiledGrammar) -> int:
    """Roughly, the memory that an actor takes before it parses."""
    has_encoder = bool(compiled.network and compiled.network.encoder)
    grammar_bytes = sum(memoryview(array).nbytes for array in compiled.arrays.values())
    return _BARE_BYTES + _GRAMMAR_COPIES * grammar_bytes + has_encoder * _ENCODER_BYTES


class Actor:
    def __init__(self, handle: Any, corpus: CorpusCopy) -> None:
        self.handle = handle
        self.is_placed = False  # until a node has room for it
        self.name = ""  # until it is ready
        self.piece: Piece | None = None
        self.is_parsing = False
        self.shares_folder = True  # until it says otherwise
        self._corpus = corpus
        self.heard_at = self.busy_since = time.monotonic()
        #: The answers to come: to `name`, `load` or `parse`, and to `watch`.
        self.call: Any = self.handle.name.remote()
        self.watch: Any = None
        #: It numbers the pieces, so that a late `cut_short` cannot hit the next one.
        self._ticket = 0
        self._was_cut = False

    def give(self, piece: Piece) -> None:
        self.piece, self._was_cut = piece, False
        self._ticket += 1
        if piece.is_suspect:  # check that the actor lives, or its death would blame the piece
            self.call = self.handle.name.remote()
        else:
            self.begin()

    def begin(self) -> None:
        if piece := self.piece:
            shard, positions = piece.shard.number, piece.positions
            sent = None if self.shares_folder else rows_to_send(self._corpus, positions)
            self.call = self.handle.parse.remote(self._ticket, shard, positions, sent)
            self.is_parsing, self.busy_since = True, time.monotonic()

    def cut_short(self) -> None:
        if self.is_parsing and not self._was_cut:
            self.handle.cut_short.remote(self._ticket)
            self._was_cut = True

    def release(self) -> Piece | None:
        piece = self.piece
        self.piece, self.is_parsing = None, False
        return piece


class Pool:
    def __init__(
        self,
        cluster: Cluster,
        most: int,
        compiled: CompiledGrammar,
        setup: Setup,
        corpus: CorpusCopy,
        shows_progress: bool,
    ) -> None:
        self.actors: list[Actor] = []
        self._cluster, self._most, self._corpus = cluster, most, corpus
        self._grammar, self._setup = ray.put(compiled.to_bytes()), setup
        self._actor_bytes = actor_bytes(compiled)
        # Our own Ray has as many CPUs as there is memory for actors.
        self._new_actor = _WorkerActor.options(
            memory=None if cluster.is_ours else self._actor_bytes
        )
        #: The seconds of silence after which an actor counts as frozen.
        silence = min(max(seconds_allowed(setup.options), _SHORTEST_SILENCE), _LONGEST_SILENCE)
        self._patience = silence + 2 * WATCH_SECONDS
        self._failed_starts, self._paused_until = 0, 0.0
        self._notice_at = time.monotonic() + _NOTICE_SECONDS if shows_progress else None

    def idle(self) -> list[Actor]:
        return [actor for actor in self.actors if actor.name and not actor.piece]

    def staff(self, n_wanted: int) -> None:
        """Start a few more actors than there is room for, which are placed when a node joins.

        An autoscaler is asked for the CPUs of `n_wanted`.
        """
        now = time.monotonic()
        ready = sum(1 for actor in self.actors if actor.name)
        room, spare = max(self._cluster.cpus(), ready), 1 + ready // 2
        self._cluster.ask_for(min(n_wanted, self._most))
        if not ready or now > self._paused_until:
            while len(self.actors) < min(self._most, room + spare):
                self.actors.append(Actor(self._new_actor.remote(VERSION), self._corpus))
        if ready and self._notice_at:
            self._notice_at = now + _NOTICE_SECONDS
        elif self._notice_at and now > self._notice_at:
            tqdm.write(f"tflex: {self._reason_to_wait()}", sys.stderr)
            self._notice_at = None

    def _reason_to_wait(self) -> str:
        if any(actor.is_placed for actor in self.actors):
            return "the actors are still loading the grammar and its model"
        needs = f"a free CPU and {self._actor_bytes >> 20} MB"
        return f"waiting for an actor to start; each needs {needs}"

    def answers(self, timeout: float) -> Iterator[tuple[Actor, Parsed | Alarm]]:
        """Results, and failures. An actor that failed has left the pool."""
        owners = {ref: a for a in self.actors for ref in (a.call, a.watch) if ref is not None}
        ray.wait(list(owners), timeout=timeout)
        now = time.monotonic()
        for ref in _answered(list(owners)):
            actor = owners[ref]
            if actor in self.actors and (answer := self._answer(actor, ref)):
                if isinstance(answer, Alarm):
                    self._drop(actor, answer)
                yield actor, answer
        for actor in list(self.actors):
            if actor.name and now - actor.heard_at > self._patience:
                self._drop(actor, None)
                yield actor, Alarm(f"the actor hung for {self._patience:g} s", "time")
            elif not actor.name and now - actor.heard_at > _START_SECONDS:
                self._give_up_on_start(actor)

    def close(self) -> None:
        if self._cluster.is_reachable():
            for actor in self.actors:
                ray.kill(actor.handle)

    def _give_up_on_start(self, actor: Actor) -> None:
        """One that waits for room on a busy cluster is only replaced. Others would be as slow."""
        self._drop(actor, None)
        had_room = actor.is_placed or self._cluster.is_ours
        if had_room and not any(other.name for other in self.actors):
            raise JobError(f"actors cannot start: none was ready after {_START_SECONDS:g} s")

    def _answer(self, actor: Actor, ref: Any) -> Parsed | Alarm | None:
        try:
            answer: str | Parsed | Alarm | None = ray.get(ref)
        except RayError as error:
            return Alarm(f"the actor died: {_cause(error)}")
        actor.heard_at = time.monotonic()
        if not actor.is_placed:
            actor.is_placed, actor.call = True, actor.handle.load.remote(self._grammar, self._setup)
            return None
        if actor.watch is None or ref == actor.watch:
            actor.watch = actor.handle.watch.remote()
        if isinstance(answer, str):  # its name
            if not actor.name:  # it has just started
                self._failed_starts = 0
            actor.name, actor.call = answer, None
            actor.begin()
            return None
        if isinstance(answer, Parsed):
            actor.shares_folder, actor.call = answer.shares_folder, None
        return answer

    def _drop(self, actor: Actor, alarm: Alarm | None) -> None:
        self.actors.remove(actor)
        self._cluster.check()
        ray.kill(actor.handle)
        if alarm and not actor.name:
            self._failed_starts += 1
            if self._failed_starts >= _MOST_FAILED_STARTS:
                if not any(other.name for other in self.actors):
                    raise JobError(f"actors cannot start: {alarm.cause}")
                self._paused_until = time.monotonic() + _PAUSE_SECONDS  # perhaps one bad node


def _answered(refs: list[Any]) -> list[Any]:
    if not refs:
        return []
    ready, _ = ray.wait(refs, num_returns=len(refs), timeout=0)
    return list(ready)


def _cause(error: RayError) -> str:
    """Ray's messages run to many lines, with ids that differ from run to run."""
    text = str(error)
    if "raised in its creation task" in text or isinstance(error, ray.exceptions.RayTaskError):
        return [line for line in text.splitlines() if line.strip()][-1]
    if "running low on memory" in text:
        return "its node ran out of memory"
    return "its node was lost" if "node has died" in text else "it crashed or was killed"
