"""Where a job folder's files are: on a disk, or in a bucket. Every failure is an `OSError`."""

from __future__ import annotations

import contextlib
import io
import os
import re
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, TypeVar

from tflex.errors import OptionError
from tflex.storage import s3
from tflex.storage.locks import LOCK, FileLock
from tflex.storage.s3.lease import Lease

TAKEN_OVER = "another process has taken over this job"
_DRAFT = ".draft"
_REQUESTS_AT_ONCE = 32

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def in_parallel(
    request: Callable[[Item], Answer], items: Iterable[Item], at_once: int = _REQUESTS_AT_ONCE
) -> list[Answer]:
    """For work that mostly waits, for a disk or a bucket."""
    with ThreadPoolExecutor(at_once) as threads:
        return list(threads.map(request, items))


def without_draft_mark(name: str) -> str:
    """A file on a disk is first written as a hidden draft beside it. This undoes that name."""
    is_draft = name.startswith(".") and name.endswith(_DRAFT)
    return name[1 : -len(_DRAFT)] if is_draft else name


class Store(ABC):
    """Names are relative to the folder, with `/` in them."""

    path: Path | str
    #: What `store_at` takes in another process.
    location: str
    lock: FileLock | Lease

    @abstractmethod
    def open(self, name: str) -> IO[bytes]: ...

    @abstractmethod
    def read_range(self, name: str, start: int, end: int) -> bytes:
        """Fewer bytes come only if the file is too short."""

    @abstractmethod
    def copy(self, source: IO[bytes], name: str) -> None:
        """Store all of it or nothing, even if the machine stops."""

    @abstractmethod
    def delete(self, name: str) -> None:
        """A file that is not there is no error."""

    @abstractmethod
    def promote(self, source: str, name: str) -> None:
        """Give a file its place without reading it. The source may stay."""

    @abstractmethod
    def sizes(self, folder: str = "") -> dict[str, int]:
        """The size of each file in the folder, by name. A missing folder is empty."""

    def clear(self, folder: str, pattern: re.Pattern[str]) -> None:
        """Delete the folder's files whose names match, with their drafts. Others stay."""
        names = {name: name.removeprefix(f"{folder}/") for name in self.sizes(folder)}
        ours = [name for name, file in names.items() if pattern.fullmatch(without_draft_mark(file))]
        in_parallel(self.delete, ours)

    def read(self, name: str) -> bytes:
        with self.open(name) as file:
            return file.read()

    def write(self, name: str, data: bytes) -> None:
        self.copy(io.BytesIO(data), name)


def store_at(path: str | os.PathLike[str]) -> Store:
    name = os.fspath(path)
    if s3.is_url(name):
        return _BucketStore(name)
    if scheme := re.match(r"[A-Za-z][\w+.-]*://", name):
        raise OptionError(f"{name}: {scheme[0]} is not supported; give a path or an s3:// URL")
    return _DiskStore(Path(name))


class _DiskStore(Store):
    def __init__(self, path: Path) -> None:
        self.path = self._root = Path(os.path.realpath(path))
        self.location = str(self._root)
        self.lock = FileLock(self._root / LOCK)

    def open(self, name: str) -> IO[bytes]:
        return (self._root / name).open("rb")

    def read_range(self, name: str, start: int, end: int) -> bytes:
        descriptor = os.open(f"{self.location}/{name}", os.O_RDONLY)
        try:
            return os.pread(descriptor, end - start, start)
        finally:
            os.close(descriptor)

    def copy(self, source: IO[bytes], name: str) -> None:
        file = self._own(name)
        file.parent.mkdir(exist_ok=True)
        draft = file.with_name(f".{file.name}{_DRAFT}")
        try:
            draft.unlink(missing_ok=True)
            with draft.open("xb") as opened:
                shutil.copyfileobj(source, opened, 1 << 20)
                opened.flush()
                os.fsync(opened.fileno())
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)

    def delete(self, name: str) -> None:
        self._own(name).unlink(missing_ok=True)

    def promote(self, source: str, name: str) -> None:
        file = self._own(name)
        file.parent.mkdir(exist_ok=True)
        self._own(source).replace(file)

    def clear(self, folder: str, pattern: re.Pattern[str]) -> None:
        super().clear(folder, pattern)
        with contextlib.suppress(OSError):  # it is missing, or not empty
            (self._root / folder).rmdir()

    def _own(self, name: str) -> Path:
        file = self._root / name
        if file.parent.is_symlink():  # in somebody else's job it could lead to our own files
            raise OSError(0, "a link, where the job needs a folder of its own", str(file.parent))
        return file

    def sizes(self, folder: str = "") -> dict[str, int]:
        found = {}
        with contextlib.suppress(FileNotFoundError), os.scandir(self._root / folder) as entries:
            for entry in entries:
                with contextlib.suppress(FileNotFoundError):  # a draft, renamed meanwhile
                    found[f"{folder}/{entry.name}".lstrip("/")] = entry.stat().st_size
        return found


class _BucketStore(Store):
    def __init__(self, url: str) -> None:
        self.path = url
        self._bucket = s3.Bucket(url)
        self.location = self._bucket.url
        self._root = self._bucket.path + "/"
        self.lock = Lease(self._bucket, self._root + LOCK)

    def open(self, name: str) -> IO[bytes]:
        return self._bucket.open(self._root + name)

    def read(self, name: str) -> bytes:
        return self._bucket.read(self._root + name).data

    def read_range(self, name: str, start: int, end: int) -> bytes:
        return self._bucket.read_range(self._root + name, start, end)

    def copy(self, source: IO[bytes], name: str) -> None:
        self._bucket.write(self._root + name, source, self._check_lease)

    def _check_lease(self) -> None:
        """A write that waits out an outage may outlast the lease."""
        if self.lock.is_lost:
            raise OSError(TAKEN_OVER)

    def delete(self, name: str) -> None:
        self._bucket.delete(self._root + name)

    def promote(self, source: str, name: str) -> None:
        self._bucket.copy(self._root + source, self._root + name)

    def sizes(self, folder: str = "") -> dict[str, int]:
        found = self._bucket.sizes((self._root + folder).rstrip("/"))
        return {path.removeprefix(self._root): size for path, size in found.items()}
