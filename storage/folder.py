"""The job folder. A shard is done when its commit is there, and that is written last."""

from __future__ import annotations

import fcntl
import json
import os
import shutil
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from tflex.errors import JobError
from tflex.storage.corpus import Corpus, CorpusFile
from tflex.storage.schemas import TABLES

FORMAT_VERSION = 1
_FORMAT = "tflex-job"
_PLAN = "job.json"
_LOCK = "driver.lock"
_LOCK_PATIENCE = 1.0  # seconds; `is_running` holds the lock for an instant


@dataclass(frozen=True)
class Plan:
    """All that decides a job's rows."""

    corpus: Corpus
    grammar: str  # a bundled name or an absolute path
    grammar_sha256: str
    options: dict[str, Any]
    shard_size: int
    wordnet: str | None = None

    @property
    def n_shards(self) -> int:
        return -(-self.corpus.n_utterances // self.shard_size)

    def size_of(self, shard: int) -> int:
        return min(self.shard_size, self.corpus.n_utterances - (shard - 1) * self.shard_size)


@dataclass(frozen=True)
class Attempt:
    worker: str
    seconds: float
    memory_bytes: int | None = None
    error: str | None = None


@dataclass(frozen=True)
class Commit:
    attempts: list[Attempt]
    #: Each table's size and CRC-32. Empty while every attempt has failed.
    files: dict[str, list[int]]


class JobFolder:
    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        self.plan = plan

    @staticmethod
    def holds_a_job(path: Path) -> bool:
        return os.path.isfile(path / _PLAN)

    @classmethod
    def create(cls, path: Path, plan: Plan, grammar_files: Mapping[str, bytes]) -> JobFolder:
        with _writing(path):
            if path.exists() and (not path.is_dir() or any(path.iterdir())):
                raise JobError(f"{path}: holds something else; choose a new or empty folder")
            folders = [path / name for name in ("grammar", "commits", *TABLES)]
            folders[0].mkdir(parents=True)  # of two drivers that start at once, one fails here
            try:
                for folder in folders[1:]:
                    folder.mkdir()
                for name, content in grammar_files.items():
                    # There may be thousands; their fingerprint vouches for them, not `fsync`.
                    (folders[0] / name).parent.mkdir(parents=True, exist_ok=True)
                    (folders[0] / name).write_bytes(content)
                stored = {"format": _FORMAT, "version": FORMAT_VERSION, **asdict(plan)}
                _write(path / _PLAN, json.dumps(stored, indent=1).encode())
            except BaseException:  # half a folder could be neither resumed nor used again
                for folder in folders:
                    shutil.rmtree(folder, ignore_errors=True)
                raise
        return cls(path.resolve(), plan)

    @classmethod
    def open(cls, path: Path) -> JobFolder:
        if not cls.holds_a_job(path):
            problem = f"not a job folder (no {_PLAN})" if os.path.exists(path) else "no such folder"
            raise JobError(f"{path}: {problem}")
        try:
            stored = json.loads((path / _PLAN).read_bytes())
            if stored.pop("format") != _FORMAT:
                raise ValueError
            if (version := stored.pop("version")) != FORMAT_VERSION:
                raise JobError(
                    f"{path}: the job's format is version {version}, and this release reads"
                    f" version {FORMAT_VERSION}; upgrade TFLEX"
                )
            corpus = stored.pop("corpus")
            files = [CorpusFile(**file) for file in corpus.pop("files")]
            plan = Plan(Corpus(files, **corpus), **stored)
            if plan.shard_size < 1 or plan.n_shards < 0:
                raise ValueError
        except OSError as error:
            raise JobError(f"{path / _PLAN}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            raise JobError(f"{path / _PLAN}: damaged, or not written by TFLEX") from None
        return cls(path.resolve(), plan)

    @property
    def grammar_copy(self) -> Path:
        return self.path / "grammar"

    def file(self, table: str, shard: int) -> Path:
        return self.path / table / f"{shard:06}.parquet"

    def _commit_file(self, shard: int) -> Path:
        return self.path / "commits" / f"{shard:06}.json"

    def commits(self) -> dict[int, Commit]:
        """By shard, in order. A commit that cannot be read counts as missing."""
        found = {}
        for shard in range(1, self.plan.n_shards + 1):
            try:
                stored = json.loads(self._commit_file(shard).read_bytes())
                attempts = [Attempt(**attempt) for attempt in stored["attempts"]]
                files = {table: stored["files"][table] for table in TABLES if stored["files"]}
                found[shard] = Commit(attempts, files)
            except (OSError, ValueError, KeyError, TypeError):
                continue
        return found

    def is_done(self, shard: int, commit: Commit, *, read: bool) -> bool:
        """Whether the commit's files are there: of the right size, and if `read`, unchanged."""
        try:
            for table, (size, checksum) in commit.files.items():
                file = self.file(table, shard)
                if file.stat().st_size != size or (
                    read and zlib.crc32(file.read_bytes()) != checksum
                ):
                    return False
        except (OSError, ValueError, TypeError):
            return False
        return bool(commit.files)

    def commit(self, shard: int, attempts: list[Attempt], tables: Mapping[str, bytes]) -> None:
        """Record a shard's Parquet files, or with no tables only its failed attempts."""
        files = {table: [len(data), zlib.crc32(data)] for table, data in tables.items()}
        with _writing(self.path):
            for table, data in tables.items():
                _write(self.file(table, shard), data)
            _write(self._commit_file(shard), json.dumps(asdict(Commit(attempts, files))).encode())

    @contextmanager
    def driving(self) -> Iterator[None]:
        """Be the folder's one driver. The system drops the lock when the process dies."""
        with _writing(self.path):
            lock = (self.path / _LOCK).open("a")
        with lock:
            deadline = time.monotonic() + _LOCK_PATIENCE
            while not _try_lock(lock.fileno(), fcntl.LOCK_EX):
                if time.monotonic() > deadline:
                    raise JobError(f"{self.path}: another process is running this job")
                time.sleep(0.02)
            yield

    def is_running(self) -> bool:
        try:
            with (self.path / _LOCK).open() as lock:
                return not _try_lock(lock.fileno(), fcntl.LOCK_SH)
        except OSError:
            return False


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise JobError(f"{error.filename or folder}: cannot write: {error.strerror}") from None


def _write(file: Path, data: bytes) -> None:
    """All of it or nothing, even if the machine stops."""
    file.parent.mkdir(exist_ok=True)
    draft = file.with_name(f".{file.name}.draft")
    try:
        draft.unlink(missing_ok=True)
        with draft.open("xb") as opened:
            opened.write(data)
            opened.flush()
            os.fsync(opened.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
