"""One driver to a job in a bucket, which has no locks: a note that its holder keeps renewing.

Every write of the note names the version that it replaces, so of two rivals only one succeeds.
A note's age comes from the server's clock, and no two machines' clocks are ever compared.
"""

from __future__ import annotations

import json
import os
import socket
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from tflex.storage.s3.bucket import Bucket, Version

LEASE_SECONDS = 20.0
_LOOK_SECONDS = 0.5


class Lease:
    def __init__(self, bucket: Bucket, path: str) -> None:
        self._bucket, self._path = bucket, path
        self._token = uuid.uuid4().hex
        self._released, self._writing = threading.Event(), threading.Lock()
        #: Of our note, while we hold the lease.
        self._tag: str | None = None
        self._renewed_at = 0.0
        self._was_taken = False

    @property
    def is_lost(self) -> bool:
        """A driver that has been frozen must look, before it writes over its successor's work."""
        # Unlike the monotonic clock, this one runs on while the machine sleeps.
        if abs(time.time() - self._renewed_at) > LEASE_SECONDS / 2:
            self._renew()
        return self._was_taken

    def acquire(self) -> bool:
        first = current = self._current()
        deadline = time.monotonic() + LEASE_SECONDS
        while first and current and _is_live(current):
            if current.tag != first.tag or _is_from_here(_note_in(current)):
                return False
            if time.monotonic() > deadline:
                break
            time.sleep(_LOOK_SECONDS)  # only waiting tells whether another machine's driver lives
            current = self._current()
        if not self._write_note(current.tag if current else None):
            return False
        self._was_taken = False
        self._released.clear()
        self._keeper = threading.Thread(target=self._keep, daemon=True)
        self._keeper.start()
        return True

    def release(self) -> None:
        self._released.set()
        self._keeper.join()
        tag, self._tag = self._tag, None
        if tag:
            with suppress(OSError):  # then it runs out by itself
                self._bucket.replace(self._path, b"{}", tag)

    def is_held(self) -> bool:
        return (current := self._current()) is not None and _is_live(current)

    def _keep(self) -> None:
        while not (self._was_taken or self._released.wait(LEASE_SECONDS / 5)):
            with suppress(OSError):  # the driver's own writes report the failure
                self._renew()

    def _renew(self) -> None:
        with self._writing:
            if self._tag and not self._write_note(self._tag):
                self._was_taken = True

    def _write_note(self, replaced: str | None) -> bool:
        """Return whether the note is ours afterwards."""
        now = time.time()  # it also gives each renewal a tag of its own
        process = {"pid": os.getpid(), "started": psutil.Process().create_time()}
        note = {"token": self._token, "time": now, **_this_machine(), **process}
        tag = self._bucket.replace(self._path, json.dumps(note).encode(), replaced)
        if tag:
            self._renewed_at = now
        elif (current := self._current()) and _note_in(current).get("token") == self._token:
            return self._write_note(current.tag)  # a write had arrived, and its answer had not
        self._tag = tag
        return tag is not None

    def _current(self) -> Version | None:
        try:
            return self._bucket.read(self._path)
        except FileNotFoundError:
            return None


def _note_in(version: Version) -> dict[str, Any]:
    try:
        return dict(json.loads(version.data))
    except (TypeError, ValueError):
        return {}


def _is_live(version: Version) -> bool:
    note = _note_in(version)
    if "token" not in note or version.age > LEASE_SECONDS + 1:  # the server tells whole seconds
        return False
    return _is_running(note) if _is_from_here(note) else True


def _this_machine() -> dict[str, str]:
    """What tells whether a process id means the same here. Machines and containers share names."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        processes = f"{boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        processes = ""
    return {"host": socket.gethostname(), "processes": processes}


def _is_from_here(note: dict[str, Any]) -> bool:
    here = _this_machine()
    return bool(here["processes"]) and all(note.get(key) == here[key] for key in here)


def _is_running(note: dict[str, Any]) -> bool:
    try:
        process = psutil.Process(note["pid"])
        is_same = abs(process.create_time() - note["started"]) < 2
        return bool(is_same and process.status() != psutil.STATUS_ZOMBIE)
    except (KeyError, TypeError, ValueError, psutil.Error):
        return False
