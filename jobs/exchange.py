"""How rows reach an actor and leave it: through the job's folder if it can, else through Ray."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import pyarrow as pa

from tflex.storage.corpus.job_copy import CorpusCopy, utterances_in
from tflex.storage.folder import JobFolder, accessing, new_incoming_name
from tflex.storage.manifest import size_and_checksum
from tflex.storage.snapshot import Utterance
from tflex.storage.stores import store_at

_MOST_BYTES_SENT = 32 << 20
_SHORTEST_PAUSE, _PAUSE_FACTOR = 5.0, 10


class Invitation(NamedTuple):
    """Where an actor finds the job's folder."""

    location: str
    corpus_parts: list[str]
    #: A file that only this run has written: the same path on another machine lacks it.
    proof: str


class Incoming(NamedTuple):
    """A file that an actor has written. Only the driver can make it part of a table."""

    name: str
    size_and_checksum: list[int]


def invite(folder: JobFolder) -> Invitation:
    with accessing(folder.store, "write"):
        folder.store.write(proof := new_incoming_name(), b"tflex")
    return Invitation(folder.store.location, list(folder.corpus_parts()), proof)


def rows_to_send(corpus: CorpusCopy, positions: Sequence[int]) -> list[pa.Table]:
    """For an actor that cannot read them. Of wide rows, only the first ones go at a time."""
    tables, size = [], 0
    for table in corpus.tables(positions):
        tables.append(table)
        if (size := size + table.nbytes) > _MOST_BYTES_SENT:
            break
    return tables


class SharedFolder:
    """An actor's way into the job's folder. After a failure, the driver takes over for a while."""

    def __init__(self, invitation: Invitation) -> None:
        self._invitation, self._store = invitation, store_at(invitation.location)
        self.is_reachable, self._next_attempt = False, 0.0
        self.reconnect_if_due()

    def reconnect_if_due(self) -> None:
        if not self.is_reachable and time.monotonic() >= self._next_attempt:
            with self._attempt():
                self._store.read(self._invitation.proof)
                self._corpus = CorpusCopy(self._store, self._invitation.corpus_parts)
                self.is_reachable = True

    def read(self, positions: Sequence[int]) -> Iterator[Utterance]:
        """It ends early if the folder cannot be reached."""
        tables = self._corpus.tables(positions) if self.is_reachable else iter(())
        while (table := self._next_of(tables)) is not None:
            yield from utterances_in([table])

    def write(self, data: bytes) -> Incoming | bytes:
        """It gives the data back if the folder cannot be reached."""
        if self.is_reachable:
            with self._attempt():
                self._store.write(name := new_incoming_name(), data)
                return Incoming(name, size_and_checksum(data))
        return data

    def _next_of(self, tables: Iterator[pa.Table]) -> pa.Table | None:
        with self._attempt():
            return next(tables, None)
        return None

    @contextmanager
    def _attempt(self) -> Iterator[None]:
        """The longer that a failure took, the longer the folder is left alone."""
        started = time.monotonic()
        try:
            yield
        except OSError:
            if self.is_reachable:
                self._corpus.close()
            now, self.is_reachable = time.monotonic(), False
            self._next_attempt = now + max(_SHORTEST_PAUSE, _PAUSE_FACTOR * (now - started))
