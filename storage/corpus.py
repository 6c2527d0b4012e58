"""A corpus: read once into the numbered utterances that a job keeps."""

from __future__ import annotations

import hashlib
import json
import os
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BufferedReader, BytesIO
from pathlib import Path
from typing import IO, Any, cast

from tflex.errors import CorpusError, OptionError
from tflex.storage import corpus_files, formats, sentences, snapshot
from tflex.storage.corpus_columns import Columns
from tflex.storage.formats import archives, tsdb
from tflex.storage.formats.encodings import known_encoding
from tflex.storage.formats.records import LONGEST_LINE, SAMPLE, Choices, File, Findings, Record
from tflex.storage.formats.tables import frames
from tflex.storage.formats.transcripts.tiers import is_named
from tflex.storage.snapshot import Utterance

SPLITS = ("none", "sentences")
PROSE_HINT = "the corpus looks like prose; --split sentences gives a row for each sentence"
_VERSION_1_SUFFIXES = (
    *(".txt", ".csv", ".tsv", ".xlsx", ".xlsm", ".parquet"),
    *(".json", ".jsonl", ".ndjson", ".conllu", ".slf", ".lat", ".htk"),
)
_SHOWN_OF_A_CUT_LINE = 1000
_SAMPLED_OF_A_TEXT = 2000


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

    def was_read_from(self, found: Sequence[corpus_files.Found]) -> bool:
        """Whether these are its files, unchanged, but for kinds that version 1 passed over."""
        names = {file.name for file in self.files}
        files = []
        for one in found:
            if one.stream:
                return False
            if _printable(one.name) in names or formats.suffix_of(one.name) in _VERSION_1_SUFFIXES:
                with _reading(one.path), open(one.path, "rb") as opened:
                    files.append((_printable(one.name), file_sha256(opened)))
        return files == [(file.name, file.sha256) for file in self.files]

    def may_begin(self, whole: Corpus) -> bool:
        """Whether reading on may have made that corpus of this one."""
        names = [[file.name for file in corpus.files] for corpus in (self, whole)]
        return (self.choices, names[0]) == (whole.choices, names[1]) and all(
            own.sha256 in ("", other.sha256)
            for own, other in zip(self.files, whole.files, strict=True)
        )

    def check_originals(self) -> None:
        """A file that is gone is no matter, since the job has its utterances."""
        for file in self.files:
            if file.path and file.sha256 and os.path.isfile(file.path):
                with _reading(file.path), open(file.path, "rb") as opened:
                    if file_sha256(opened) != file.sha256:
                        raise CorpusError(
                            f"{file.path}: the corpus has changed since the job began; start a new"
                            " job, or move the file away to finish this one with the old text"
                        )


def find_files(corpus: Any, ignored: list[str]) -> list[corpus_files.Found]:
    """Of a name or several. A table in memory counts as one file."""
    if frames.is_frame(corpus):
        return [corpus_files.Found(frames.NAME, frames.NAME, lambda: frames.as_parquet(corpus))]
    is_several = isinstance(corpus, Iterable) and not isinstance(corpus, (str, bytes))
    names = list(corpus) if is_several else [corpus]
    if not names:
        raise CorpusError("no corpus was given")
    found = []
    for name in names:
        if not isinstance(name, (str, os.PathLike)):
            raise CorpusError(f"a corpus is paths, or a table such as a frame, not {name!r:.60}")
        with _reading(os.fspath(name)):
            found += corpus_files.find(os.fspath(name), ignored)
    return found


def take_in(
    found: Sequence[corpus_files.Found],
    choices: Choices,
    sink: IO[bytes],
    notes: list[str] | None = None,
) -> Corpus:
    """Write the snapshot of the files to `sink`. `notes` gets what the user should be told."""
    intake = Intake(found, choices, [] if notes is None else notes)
    with copying():
        return intake.corpus(snapshot.write(intake.utterances(), sink))


@contextmanager
def copying() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CorpusError(f"cannot copy the corpus to a temporary file: {error}") from None


def _paired_with_relations(
    found: Sequence[corpus_files.Found],
) -> list[tuple[corpus_files.Found, corpus_files.Found | None]]:
    """A profile's `relations` follows its `item`, here and in the files of a job's plan."""
    pairs: list[tuple[corpus_files.Found, corpus_files.Found | None]] = []
    for one in found:
        if pairs and one.name == tsdb.relations_beside(pairs[-1][0].name):
            pairs[-1] = pairs[-1][0], one
        else:
            pairs.append((one, None))
    return pairs


def _check(choices: Choices) -> None:
    if choices.corpus_format not in (None, *formats.FORMATS):
        known = ", ".join(sorted(formats.FORMATS))
        raise OptionError(f"corpus-format must be one of: {known}, not {choices.corpus_format!r}")
    if choices.split not in SPLITS:
        raise OptionError(f"split must be one of: {', '.join(SPLITS)}, not {choices.split!r}")
    if choices.encoding:
        known_encoding(choices.encoding)


class Intake:
    """Numbers the utterances of one file after another, and gathers their columns."""

    def __init__(
        self, found: Sequence[corpus_files.Found], choices: Choices, notes: list[str]
    ) -> None:
        _check(choices)
        self._found, self._choices, self._findings = found, choices, Findings(notes)
        self._files: list[CorpusFile] = []
        self._columns = Columns(choices)
        self._position = self._n_records = 0
        self._has_read_a_file = False
        self._first_texts: list[str] = []

    def utterances(self) -> Iterator[Utterance]:
        for pair in _paired_with_relations(self._found):
            yield from self._of_file(*pair)
        self._finish(self._found[0].path)

    def corpus(self, n_utterances: int) -> Corpus:
        """As far as it has been read."""
        unread = [_corpus_file(found, "") for found in self._found[len(self._files) :]]
        names, types = list(self._columns.names), self._columns.types
        return Corpus(self._files + unread, self._choices, names, n_utterances, types)

    def _of_file(
        self, found: corpus_files.Found, relations: corpus_files.Found | None
    ) -> Iterator[Utterance]:
        name = _printable(found.name)
        with _reading(found.path), corpus_files.on_this_machine(found) as path:
            self._fingerprint(found, path)
            whole = File(found.path, lambda: path.open("rb"), self._choices, self._findings)
            whole.relations = self._held(relations) if relations else None
            for file in archives.Unpacker(self._choose).files(whole, path.stat().st_size):
                self._has_read_a_file = True
                inner_name = name + _printable(file.path.removeprefix(found.path))
                with _reading(file.path):
                    for record in formats.read(file):
                        values = self._columns.values(record, file.path)
                        if not record.line:  # it only names columns
                            continue
                        if record.line in file.cut_lines:
                            record = _cut(record)
                        yield from self._of_record(record, values, inner_name)

    def _finish(self, path: str) -> None:
        """Refuse what only the whole corpus shows to be wrong. `path` is that of its first file."""
        if not self._has_read_a_file:
            raise CorpusError(f"{path}: there is no corpus file in this archive")
        self._columns.check_all_found(path)
        for tier in self._choices.tiers or ():
            if not is_named([tier], *self._findings.tiers):
                shown = ", ".join(map(repr, list(self._findings.tiers)[:20])) or "none"
                raise CorpusError(f"{path}: --tiers names {tier!r}; the tiers are: {shown}")
        if self._choices.split == "none" and sentences.looks_like_prose(self._first_texts):
            self._findings.notes.append(PROSE_HINT)

    def _fingerprint(self, found: corpus_files.Found, path: Path) -> None:
        with path.open("rb") as opened:
            self._files.append(_corpus_file(found, file_sha256(opened)))

    def _held(self, found: corpus_files.Found) -> File:
        """A small file that has no utterances, but decides how another is read."""
        with _reading(found.path), corpus_files.on_this_machine(found) as path:
            self._fingerprint(found, path)
            content = path.read_bytes()
        return File(found.path, lambda: BytesIO(content), Choices())

    def _choose(self, archive: str, names: list[str]) -> list[str]:
        ignored: list[str] = []
        chosen = corpus_files.among(archive, names, ignored)
        if ignored:
            note = f"{archive}: not corpus files ({len(ignored)}): {ignored[0]}..."
            self._findings.notes.append(note)
        return chosen

    def _of_record(
        self, record: Record, values: tuple[str | None, ...], name: str
    ) -> list[Utterance]:
        place = f"{name}:{record.sheet}:{record.line}" if record.sheet else f"{name}:{record.line}"
        text = record.text
        self._n_records += 1
        self._position += 1
        whole = Utterance(
            self._position,
            record.id or (f"{place}#{record.part}" if record.part else place),
            text,
            values,
            record.error and f"{place}: {record.error}",
            record.words,
            record.speech and f"[{json.dumps(place)}, {record.speech}]",
            record.offsets,
            record.tokens,
        )
        is_plain_text = not (record.error or record.speech or record.words)
        if self._choices.split == "sentences":
            return self._sentences(whole, list(sentences.split(text)) if is_plain_text else [])
        if is_plain_text and self._n_records <= SAMPLE:
            self._first_texts.append(text[:_SAMPLED_OF_A_TEXT])
        return [whole]

    def _sentences(self, whole: Utterance, parts: list[tuple[int, str]]) -> list[Utterance]:
        """A record that has none, or cannot be split, keeps its one row."""
        rows = []
        for position, (offset, text) in enumerate(parts or [(0, whole.text)], whole.position):
            others = (str(self._n_records), str(offset), *whole.others)
            rows.append(whole._replace(position=position, text=text, others=others))
        self._position = rows[-1].position
        return rows


def _corpus_file(found: corpus_files.Found, sha256: str) -> CorpusFile:
    lasting = None if found.stream else str(Path(found.path).resolve())
    return CorpusFile(lasting, _printable(found.name), sha256)


def _cut(record: Record) -> Record:
    error = f"the line is longer than the limit of {LONGEST_LINE} characters"
    return record._replace(text=record.text[:_SHOWN_OF_A_CUT_LINE], error=error)


def _printable(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, *archives.ERRORS) as error:
        cause = getattr(error, "strerror", None) or error
        raise CorpusError(f"{path}: cannot read the corpus: {cause}") from None
    except UnicodeError:
        raise CorpusError(f"{path}: the corpus has changed while it was being read") from None


def file_sha256(file: IO[bytes]) -> str:
    """Of all of the file, wherever its position is."""
    file.seek(0)
    return hashlib.file_digest(cast(BufferedReader, file), "sha256").hexdigest()
