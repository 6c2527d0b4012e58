"""How fast one driver commits.

The driver, its cutter and its committer are real. Ray is left out: 1,000 stand-ins answer at once,
each with small files that were put in `incoming/` beforehand, as an actor's would be.

python -m benchmarks.jobs.commits [--out s3://bucket/empty-key]
"""

from __future__ import annotations

import argparse
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any
from urllib.parse import urlsplit

from tqdm import tqdm

from benchmarks.jobs.delaying import delayed
from tflex.jobs.committer import committing
from tflex.jobs.cutting import Cutter
from tflex.jobs.driver import Driver
from tflex.jobs.exchange import Incoming
from tflex.jobs.rows import SMALL_BYTES, Parsed, RowCollector
from tflex.jobs.shards import Piece
from tflex.jobs.todo import find_todo
from tflex.storage.corpus.description import Corpus
from tflex.storage.folder import JobFolder, driving, new_incoming_name
from tflex.storage.formats.records import Choices
from tflex.storage.manifest import Attempt, size_and_checksum
from tflex.storage.plan import Plan
from tflex.storage.stores import in_parallel, store_at

N_ACTORS, SHARD_SIZE = 1000, 50_000


class StandIn:
    name = "stand-in"
    piece: Piece | None = None

    def give(self, piece: Piece) -> None:
        self.piece, self.busy_since = piece, time.monotonic()

    def release(self) -> Piece | None:
        piece, self.piece = self.piece, None
        return piece

    def cut_short(self) -> None:
        """It has finished already."""


class StandIns:
    """In the place of `Pool`."""

    def __init__(self, results: list[Parsed]) -> None:
        self.actors = [StandIn() for _ in range(N_ACTORS)]
        self._results = results

    def staff(self, n_wanted: int) -> None:
        """They are all there from the start."""

    def idle(self) -> list[StandIn]:
        return [actor for actor in self.actors if not actor.piece]

    def answers(self, timeout: float) -> Iterator[tuple[StandIn, Parsed]]:
        for actor in self.actors:
            if actor.piece:
                yield actor, self._results[actor.piece.shard.number - 1]


def written_result(folder: JobFolder, files: dict[str, bytes]) -> Parsed:
    tables = {}
    for table, data in files.items():
        folder.store.write(name := new_incoming_name(), data)
        tables[table] = Incoming(name, size_and_checksum(data))
    return Parsed(SHARD_SIZE, tables, SMALL_BYTES, 1.0)


def measure(out: str, n_shards: int) -> None:
    corpus = Corpus([], Choices(), [], n_shards * SHARD_SIZE)
    plan, planned = Plan(corpus, "", {"grammar": ""}, "", {}, "", SHARD_SIZE), Attempt("", 0)
    folder, files = JobFolder(store_at(out), plan), RowCollector(1, plan.schemas).to_parquet()
    with driving(folder.store):
        folder.begin(plan, {})
        todo = find_todo(folder, planned)
        with committing(folder, todo.manifest) as committer:
            results = in_parallel(lambda _: written_result(folder, files), range(n_shards))
            pool: Any = StandIns(results)
            unused: Any = None  # only a failure needs them
            cutter, bar = Cutter(plan, todo, planned), tqdm(disable=True)
            started, cpu = time.perf_counter(), time.process_time()
            Driver(pool, cutter, committer, unused, unused, bar).run(corpus.n_utterances)
            committer.commit_now()
            seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    done = len(folder.survey()[1])
    print(f"{done} shards, {done / seconds:.0f} a second, {cpu / done * 1e3:.2f} ms of CPU each")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--out", help="a new job folder; by default a temporary one")
    options.add_argument("--shards", type=int, default=5000)
    options.add_argument("--delay", type=float, help="ms for each request to $AWS_ENDPOINT_URL")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        if arguments.delay:
            server = urlsplit(os.environ.get("AWS_ENDPOINT_URL", ""))
            if server.hostname != "127.0.0.1" or not server.port:
                options.error("--delay needs an AWS_ENDPOINT_URL with a port of 127.0.0.1")
            port = stack.enter_context(delayed(server.port, arguments.delay / 1e3))
            os.environ["AWS_ENDPOINT_URL"] = f"http://127.0.0.1:{port}"
        if arguments.out and store_at(arguments.out).sizes():
            options.error(f"{arguments.out} is not empty")
        measure(arguments.out or scratch, arguments.shards)


if __name__ == "__main__":
    main()
