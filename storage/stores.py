"""Where a job folder's files are: on a disk, or in a bucket. Every failure is an `OSError`."""

from __future__ import annotations

import contextlib
import glob
import io
import os
import re
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeVar

import pyarrow as pa

from tflex.errors import OptionError
from tflex.storage import s3
from tflex.storage.locks import LOCK, FileLock, Lease

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, DuckDBPyRelation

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
    return name.removeprefix(".").removesuffix(_DRAFT)


class Store(ABC):
    """Names are relative to the folder, with `/` in them."""

    path: Path | str
    #: What `store_at` takes in another process.
    location: str
    lock: FileLock | Lease

    @abstractmethod
    def open(self, name: str) -> IO[bytes]: ...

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
    def clear(self, folder: str) -> None:
        """Remove a folder of files, if it is there."""

    @abstractmethod
    def sizes(self, folder: str = "") -> dict[str, int]:
        """The size of each file in the folder, by name. A missing folder is empty."""

    @abstractmethod
    def relation(
        self, connection: DuckDBPyConnection, names: list[str], schema: pa.Schema
    ) -> DuckDBPyRelation:
        """The rows of these Parquet files."""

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

    def clear(self, folder: str) -> None:
        for name in self.sizes(folder):
            self.delete(name)
        with contextlib.suppress(OSError):  # it is missing, or somebody has just written to it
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

    def relation(
        self, connection: DuckDBPyConnection, names: list[str], schema: pa.Schema
    ) -> DuckDBPyRelation:
        root = str(self._root)
        if "\\" in root or not root.isprintable():  # DuckDB's globs cannot spell such a path
            return _dataset(connection, [f"{root}/{name}" for name in names], schema, None)
        files = [f"{glob.escape(root)}/{name}" for name in names]
        return connection.read_parquet(files, hive_partitioning=False)


class _BucketStore(Store):
    def __init__(self, url: str) -> None:
        self.path = url
        self._bucket = s3.Bucket(url)
        self.location = self._bucket.url
        self._root = self._bucket.path + "/"
        self.lock = Lease(lambda: self.read(LOCK), lambda data: self.write(LOCK, data))

    def open(self, name: str) -> IO[bytes]:
        return self._bucket.open(self._root + name)

    def copy(self, source: IO[bytes], name: str) -> None:
        self._bucket.write(self._root + name, source)

    def write(self, name: str, data: bytes) -> None:
        """On a thread, since Ctrl-C in the middle would cost the object that was there before."""
        with ThreadPoolExecutor(1) as thread:
            thread.submit(super().write, name, data).result()

    def delete(self, name: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self._bucket.filesystem.delete_file(self._root + name)

    def promote(self, source: str, name: str) -> None:
        self._bucket.filesystem.copy_file(self._root + source, self._root + name)

    def clear(self, folder: str) -> None:
        if self.sizes(folder):
            self._bucket.filesystem.delete_dir(self._root + folder)

    def sizes(self, folder: str = "") -> dict[str, int]:
        found = self._bucket.sizes((self._root + folder).rstrip("/"))
        return {path.removeprefix(self._root): size for path, size in found.items()}

    def relation(
        self, connection: DuckDBPyConnection, names: list[str], schema: pa.Schema
    ) -> DuckDBPyRelation:
        # DuckDB's own S3 reader is an extension that it would have to download.
        files = [self._root + name for name in names]
        return _dataset(connection, files, schema, self._bucket.filesystem)


def _dataset(
    connection: DuckDBPyConnection, files: list[str], schema: pa.Schema, filesystem: object
) -> DuckDBPyRelation:
    from pyarrow import dataset, fs

    found = dataset.FileSystemDataset.from_paths(
        files, schema, dataset.ParquetFileFormat(), filesystem or fs.LocalFileSystem()
    )
    return connection.from_arrow(found)
