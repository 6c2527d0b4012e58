"""Turning finished shards into files, and then into commits in the manifest."""

from __future__ import annotations

import threading
import time
from bisect import bisect_right
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from tflex.errors import JobError
from tflex.jobs.exchange import Incoming
from tflex.jobs.rows import SMALL_BYTES
from tflex.jobs.shards import Part, Shard
from tflex.storage.folder import JobFolder, accessing
from tflex.storage.manifest import Attempt, Commit, Manifest, new_commit_name, size_and_checksum
from tflex.storage.merging import merge
from tflex.storage.stores import in_parallel

#: Finished shards wait for their neighbours, so that a long run makes few files and few manifests.
#: This share of the run so far, up to these seconds, is what a killed driver can lose by it.
_WAITING_SHARE, _LONGEST_WAIT = 0.05, 30.0
_MOST_BYTES_HELD = 64 << 20  # of Parquet that waits in the driver
_LARGEST_MERGE = 32 << 20  # of rows, as Arrow holds them
_MERGES_AT_ONCE = 2  # each holds its files in memory


@contextmanager
def committing(folder: JobFolder, manifest: Manifest) -> Iterator[Committer]:
    """What is finished is committed at the end, even if the run is stopped."""
    folder.begin_writing(manifest)
    with ThreadPoolExecutor(1) as thread:
        committer = Committer(folder, manifest, thread)
        try:
            yield committer
        except BaseException:
            with suppress(JobError):  # the first failure is the one to report
                committer.close()
            raise
        committer.close()


@dataclass
class _Batch:
    """The shards that go into one commit."""

    #: The commit with their earlier rows, in a retry.
    replaced: Commit | None
    shards: list[Shard] = field(default_factory=list)
    #: Of their rows, as Arrow holds them.
    size: int = 0

    def takes(self, shard: Shard, replaced: Commit | None) -> bool:
        """Small neighbours go together, and so do the retried shards of one commit."""
        if replaced or self.replaced:
            return replaced is self.replaced
        last = self.shards[-1]
        are_small = max(last.size, shard.size) < SMALL_BYTES
        return last.number + 1 == shard.number and are_small and self.size < _LARGEST_MERGE

    def add(self, shard: Shard) -> None:
        self.shards.append(shard)
        self.size += shard.size

    def new_commit(self) -> Commit:
        """Its files are still to be written."""
        numbers = self.replaced.shards if self.replaced else [shard.number for shard in self.shards]
        return Commit(new_commit_name(numbers[0]), numbers[0], numbers[-1], {})


class Committer:
    """One thread at a time has the manifest. After a failed write, nothing more is written."""

    def __init__(self, folder: JobFolder, manifest: Manifest, thread: ThreadPoolExecutor) -> None:
        self._folder, self._manifest, self._thread = folder, manifest, thread
        self._merges = threading.Semaphore(_MERGES_AT_ONCE)
        self._writing: Future[None] | None = None
        self._started = self._last_write = time.monotonic()
        self._shard_ends = list(manifest.shard_ends)
        self._failures: list[tuple[int, Attempt]] = []
        self._finished: list[Shard] = []
        self._bytes_held = 0

    def note_begun(self, shard: Shard) -> None:
        if shard.number > len(self._shard_ends):
            self._shard_ends.append(shard.positions[-1])

    def note_failure(self, shard: Shard, attempt: Attempt) -> None:
        self._failures.append((shard.number, attempt))

    def note_finished(self, shard: Shard) -> None:
        self._finished.append(shard)
        files = [file for part in shard.parts for file in part.parsed.tables.values()]
        self._bytes_held += sum(len(file) for file in files if isinstance(file, bytes))

    def commit_if_due(self) -> None:
        """It blocks only when the store cannot keep up."""
        now, is_full = time.monotonic(), self._bytes_held > _MOST_BYTES_HELD
        if self._writing and not (self._writing.done() or is_full):
            return
        self._await_write()
        wait = min(_WAITING_SHARE * (now - self._started), _LONGEST_WAIT)
        if is_full or now - self._last_write >= wait:
            self._start_write()

    def commit_now(self) -> None:
        self._await_write()
        self._start_write()
        self._await_write()

    def close(self) -> None:
        self.commit_now()
        self._thread.submit(self._folder.tidy, self._manifest).result()

    def _await_write(self) -> None:
        if self._writing:
            self._writing.result()

    def _start_write(self) -> None:
        if self._failures or self._finished:
            work = list(self._shard_ends), self._failures, self._finished
            self._failures, self._finished, self._bytes_held = [], [], 0
            self._writing = self._thread.submit(self._commit, *work)
            self._last_write = time.monotonic()

    def _commit(
        self, shard_ends: list[int], failures: list[tuple[int, Attempt]], finished: list[Shard]
    ) -> None:
        manifest, batches = self._manifest, self._batches(finished)
        commits = [batch.new_commit() for batch in batches]
        files = [
            (batch, commit, table)
            for batch, commit in zip(batches, commits, strict=True)
            for table in batch.shards[0].parts[0].parsed.tables
        ]
        with accessing(self._folder.store, "write"):
            written = in_parallel(lambda file: self._write(*file), files)
        for (_, commit, table), description in zip(files, written, strict=True):
            commit.files[table] = description
        manifest.shard_ends = shard_ends
        successes = [(shard.number, shard.success()) for shard in finished]
        for number, attempt in failures + successes:
            manifest.attempts.setdefault(number, []).append(attempt)
        manifest.commits |= {commit.first_shard: commit for commit in commits}
        self._folder.store_manifest(manifest)

    def _batches(self, finished: list[Shard]) -> list[_Batch]:
        commits, first_shards = self._manifest.commits, sorted(self._manifest.commits)
        batches: list[_Batch] = []
        for shard in sorted(finished, key=lambda shard: shard.number):
            replaced = None
            if shard.is_retry:
                replaced = commits[first_shards[bisect_right(first_shards, shard.number) - 1]]
            if not (batches and batches[-1].takes(shard, replaced)):
                batches.append(_Batch(replaced))
            batches[-1].add(shard)
        return batches

    def _write(self, batch: _Batch, commit: Commit, table: str) -> list[int]:
        """Store the batch's file of this table, and give its size and checksum."""
        parts = [part for shard in batch.shards for part in shard.parts]
        file = parts[0].parsed.tables[table]
        if len(parts) > 1 or batch.replaced:
            with self._merges:
                file = self._merged(parts, batch.replaced, table)
        if isinstance(file, Incoming):
            self._folder.store.promote(file.name, commit.file_name(table))
            return file.size_and_checksum
        self._folder.store.write(commit.file_name(table), file)
        return size_and_checksum(file)

    def _merged(self, parts: list[Part], replaced: Commit | None, table: str) -> bytes:
        files = [self._content(part.parsed.tables[table]) for part in parts]
        if replaced is None:
            return merge(files, None, [])
        if (earlier := self._folder.read_file(replaced, table)) is None:
            name = replaced.file_name(table)
            raise JobError(f"{self._folder.path}/{name}: damaged during the retry")
        return merge(files, earlier, [position for part in parts for position in part.positions])

    def _content(self, file: bytes | Incoming) -> bytes:
        """A merge would give damaged rows a good checksum, so an actor's file is checked first."""
        if isinstance(file, bytes):
            return file
        data = self._folder.store.read(file.name)
        if size_and_checksum(data) != file.size_and_checksum:
            raise JobError(f"{self._folder.path}/{file.name}: damaged since an actor wrote it")
        return data
