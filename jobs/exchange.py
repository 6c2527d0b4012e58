"""How rows reach an actor and leave it: through the job's folder if it can, else through Ray."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import pyarrow as pa

from tflex.storage.corpus.job_copy import CorpusCopy, utterances_in
from tflex.storage.folder import JobFolder, accessing, new_incoming_name
from tflex.storage.manifest import size_and_checksum
from tflex.storage.snapshot import Utterance
from tflex.storage.stores import store_at

_MOST_BYTES_SENT = 32 << 20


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
    """An actor's way into the job's folder. After a failure, the driver takes over."""

    def __init__(self, invitation: Invitation) -> None:
        self.is_reachable = False
        with suppress(OSError, ImportError):  # a node's Arrow may be built without S3
            self._store = store_at(invitation.location)
            self._store.read(invitation.proof)
            self._corpus = CorpusCopy(self._store, invitation.corpus_parts)
            self.is_reachable = True

    def read(self, positions: Sequence[int]) -> Iterator[Utterance]:
        """It ends early if the folder cannot be reached."""
        try:
            if self.is_reachable:
                yield from utterances_in(self._corpus.tables(positions))
        except OSError:
            self.is_reachable = False

    def write(self, data: bytes) -> Incoming | bytes:
        """It gives the data back if the folder cannot be reached."""
        try:
            if self.is_reachable:
                self._store.write(name := new_incoming_name(), data)
                return Incoming(name, size_and_checksum(data))
        except OSError:
            self.is_reachable = False
        return data
