"""The file system through which DuckDB reads a job. Every byte that it gives has been checked."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Any

from fsspec import AbstractFileSystem

from tflex.errors import JobError
from tflex.storage.checksums import CheckedFile, ChecksumError
from tflex.storage.folder import JobFolder, access_error
from tflex.storage.manifest import Commit
from tflex.storage.ranges import RangeFile
from tflex.storage.schemas import TABLES

_PROTOCOL = "tflex-job"
_NEVER_MODIFIED = datetime.fromtimestamp(0, UTC)


def url_of(commit: Commit, table: str) -> str:
    return f"{_PROTOCOL}://{commit.file_name(table)}"


def damage_error(folder: JobFolder, problem: str) -> JobError:
    return JobError(f"{folder.path}: {problem}; `tflex resume` parses it again")


class CommittedFiles(AbstractFileSystem):  # type: ignore[misc]
    """The files of these commits, for reading only.

    DuckDB calls each method for every file of every scan, so none goes through fsspec's defaults.
    """

    protocol = _PROTOCOL
    cachable = False

    def __init__(self, folder: JobFolder, commits: Sequence[Commit]) -> None:
        super().__init__()
        self._folder = folder
        self._files = {url_of(c, table): (c, table) for c in commits for table in TABLES}
        self._checked: dict[str, CheckedFile] = {}

    def glob(self, path: str, *_: Any, **__: Any) -> list[str]:
        return [path] if path in self._files else []

    def unstrip_protocol(self, name: str) -> str:
        return name

    def size(self, path: str) -> int:
        commit, table = self._files[path]
        return commit.files[table][0]

    def modified(self, path: str) -> datetime:
        return _NEVER_MODIFIED

    def open(self, path: str, mode: str = "rb", *_: Any, **__: Any) -> RangeFile:
        if mode != "rb":
            raise JobError(f"{self._folder.path}: a query cannot write to its job")
        return RangeFile(partial(self._read, path), self.size(path))

    def _read(self, url: str, start: int, end: int) -> bytes:
        commit, table = self._files[url]
        try:
            if url not in self._checked:
                read = partial(self._folder.store.read_range, commit.file_name(table))
                self._checked[url] = CheckedFile(read, *commit.files[table])
            return self._checked[url].read(start, end)
        except (ChecksumError, FileNotFoundError):
            raise self._loss_of(commit, table) from None
        except OSError as error:
            raise access_error(self._folder.store, "read", error) from None

    def _loss_of(self, commit: Commit, table: str) -> JobError:
        folder = self._folder
        if folder.manifest().commits.get(commit.first_shard) != commit:
            return JobError(f"{folder.path}: a resume has replaced some of its rows; open it again")
        return damage_error(folder, f"{commit.file_name(table)} is missing or damaged")
