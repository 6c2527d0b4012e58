"""One driver to a job folder on a disk, in a way that a dead driver cannot block."""

from __future__ import annotations

import contextlib
import fcntl
from pathlib import Path

import filelock

LOCK = "driver.lock"
_PATIENCE = 1.0  # seconds; `is_held` takes a file's lock for an instant


class FileLock:
    """The system drops it when the process dies."""

    #: Whether another driver has taken it from us.
    is_lost = False

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = filelock.FileLock(path, timeout=_PATIENCE, thread_local=False)

    def acquire(self) -> bool:
        with contextlib.suppress(filelock.Timeout):
            self._lock.acquire()
        return self._lock.is_locked

    def release(self) -> None:
        self._lock.release()

    def is_held(self) -> bool:
        """`filelock` can only ask by writing, and two that asked at once would see each other."""
        try:
            with self._path.open() as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError)
        return False
