"""Noticing that a corpus's file is saved over while it is being copied."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tflex.errors import CorpusError
from tflex.storage.corpus.description import file_sha256


class WatchedFile:
    """A file from the moment that it was fingerprinted. One that is gone counts as unchanged."""

    def __init__(self, path: Path, shown: str) -> None:
        self._path, self._shown = path, shown
        self._stamp = self._current_stamp()
        self.sha256 = self._current_sha256()

    def check_stamp(self) -> None:
        """Raise `CorpusError` if it has been written to. This reads nothing."""
        with suppress(FileNotFoundError):
            if self._current_stamp() != self._stamp:
                raise self._change_error()

    @contextmanager
    def being_read(self) -> Iterator[None]:
        """A change is reported at the end, and in place of any error that it may have caused."""
        try:
            yield
        except Exception:
            self._check_content()
            raise
        self._check_content()

    def _check_content(self) -> None:
        """Some programs put the old time back, and some file systems round it to seconds."""
        self.check_stamp()
        with suppress(FileNotFoundError):
            if self._current_sha256() != self.sha256:
                raise self._change_error()

    def _current_stamp(self) -> tuple[int, int, int]:
        status = os.stat(self._path)
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _current_sha256(self) -> str:
        with self._path.open("rb") as opened:
            return file_sha256(opened)

    def _change_error(self) -> CorpusError:
        return CorpusError(
            f"{self._shown}: the file was changed while it was being read; when it is saved,"
            " run again into a new or empty folder"
        )
