"""What a job's plan records of its corpus, to tell later whether files are still the same."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from io import BufferedReader
from typing import IO, cast

from tflex.errors import CorpusError
from tflex.storage import formats
from tflex.storage.corpus.files import Found, printable, reading
from tflex.storage.formats.records import Choices

_VERSION_1_SUFFIXES = (
    *(".txt", ".csv", ".tsv", ".xlsx", ".xlsm", ".parquet"),
    *(".json", ".jsonl", ".ndjson", ".conllu", ".slf", ".lat", ".htk"),
)


@dataclass(frozen=True)
class CorpusFile:
    #: Absolute; None unless it is a regular file on the machine where the job began.
    path: str | None
    name: str
    #: Empty until the file's turn comes to be read.
    sha256: str


@dataclass(frozen=True)
class Corpus:
    files: list[CorpusFile]
    choices: Choices
    #: The other columns, by the names that they have in `utterances`.
    columns: list[str]
    n_utterances: int
    #: "real" or "integer", for the columns that are not text.
    column_types: dict[str, str] = field(default_factory=dict)

    def was_read_from(self, found: Sequence[Found]) -> bool:
        """Whether these are its files, unchanged, but for kinds that version 1 passed over."""
        names = {file.name for file in self.files}
        files = []
        for one in found:
            if one.stream:
                return False
            if printable(one.name) in names or formats.suffix_of(one.name) in _VERSION_1_SUFFIXES:
                with reading(one.path), open(one.path, "rb") as opened:
                    files.append((printable(one.name), file_sha256(opened)))
        return files == [(file.name, file.sha256) for file in self.files]

    def may_begin(self, whole: Corpus) -> bool:
        """Whether reading on may have made that corpus of this one."""
        names = [[file.name for file in corpus.files] for corpus in (self, whole)]
        return (self.choices, names[0]) == (whole.choices, names[1]) and all(
            own.sha256 in ("", other.sha256)
            for own, other in zip(self.files, whole.files, strict=True)
        )

    def check_originals(self, is_copied: bool) -> None:
        """A file that is gone is no matter here. `is_copied` if the job has all the utterances."""
        remedy = "move the file away" if is_copied else "put the old file back"
        for file in self.files:
            if file.path and file.sha256 and os.path.isfile(file.path):
                with reading(file.path), open(file.path, "rb") as opened:
                    if file_sha256(opened) != file.sha256:
                        raise CorpusError(
                            f"{file.path}: the corpus has changed since the job began; start a new"
                            f" job, or {remedy} to finish this one with the old text"
                        )


def file_sha256(file: IO[bytes]) -> str:
    """Of all of the file, wherever its position is."""
    file.seek(0)
    return hashlib.file_digest(cast(BufferedReader, file), "sha256").hexdigest()
