"""Reading a corpus once, into the numbered utterances that a job keeps."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import IO

from tflex.errors import CorpusError, OptionError
from tflex.storage import formats, sentences, snapshot
from tflex.storage.corpus.changes import WatchedFile
from tflex.storage.corpus.columns import Columns
from tflex.storage.corpus.description import Corpus, CorpusFile
from tflex.storage.corpus.files import Found, on_this_machine, printable, reading
from tflex.storage.corpus.selection import LeftOut, among, notes_on
from tflex.storage.formats import archives, tsdb
from tflex.storage.formats.encodings import known_encoding
from tflex.storage.formats.records import LONGEST_LINE, SAMPLE, Choices, File, Findings, Record
from tflex.storage.formats.transcripts.tiers import is_named
from tflex.storage.snapshot import Utterance

SPLITS = ("none", "sentences")
PROSE_HINT = "the corpus looks like prose; --split sentences gives a row for each sentence"
_SHOWN_OF_A_CUT_LINE = 1000
_SAMPLED_OF_A_TEXT = 2000


def take_in(
    found: Sequence[Found],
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
    found: Sequence[Found],
) -> list[tuple[Found, Found | None]]:
    """A profile's `relations` follows its `item`, here and in the files of a job's plan."""
    pairs: list[tuple[Found, Found | None]] = []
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

    def __init__(self, found: Sequence[Found], choices: Choices, notes: list[str]) -> None:
        _check(choices)
        self._found, self._choices, self._findings = found, choices, Findings(notes)
        self._files: list[CorpusFile] = []
        self._open_files: list[WatchedFile] = []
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
        for watched in self._open_files:
            watched.check_stamp()
        unread = [_corpus_file(found, "") for found in self._found[len(self._files) :]]
        names, types = list(self._columns.names), self._columns.types
        return Corpus(self._files + unread, self._choices, names, n_utterances, types)

    def _of_file(self, found: Found, relations: Found | None) -> Iterator[Utterance]:
        name = printable(found.name)
        with self._opened(found) as path:
            whole = File(found.path, lambda: path.open("rb"), self._choices, self._findings)
            whole.relations = self._held(relations) if relations else None
            for file in archives.Unpacker(self._choose).files(whole, path.stat().st_size):
                self._has_read_a_file = True
                inner_name = name + printable(file.path.removeprefix(found.path))
                with reading(file.path):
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
            problem = f"{path}: there is no corpus file in this archive"
            left_out = [note for note in self._findings.notes if note != problem]
            raise CorpusError("\n  ".join([problem, *left_out]))
        self._columns.check_all_found(path)
        for tier in self._choices.tiers or ():
            if not is_named([tier], *self._findings.tiers):
                shown = ", ".join(map(repr, list(self._findings.tiers)[:20])) or "none"
                raise CorpusError(f"{path}: --tiers names {tier!r}; the tiers are: {shown}")
        if self._choices.split == "none" and sentences.looks_like_prose(self._first_texts):
            self._findings.notes.append(PROSE_HINT)

    @contextmanager
    def _opened(self, found: Found) -> Iterator[Path]:
        """Fingerprint the file, and refuse it if it changes before the block ends."""
        with reading(found.path), on_this_machine(found) as path:
            watched = WatchedFile(path, found.path)
            self._files.append(_corpus_file(found, watched.sha256))
            self._open_files.append(watched)
            with watched.being_read():
                yield path
            self._open_files.pop()

    def _held(self, found: Found) -> File:
        """A small file that has no utterances, but decides how another is read."""
        with self._opened(found) as path:
            content = path.read_bytes()
        return File(found.path, lambda: BytesIO(content), Choices())

    def _choose(self, archive: str, names: list[str]) -> list[str]:
        left_out: list[LeftOut] = []
        chosen = among(archive, names, left_out)
        self._findings.notes += notes_on(left_out)
        return chosen

    def _of_record(
        self, record: Record, values: tuple[str | None, ...], name: str
    ) -> list[Utterance]:
        place = f"{name}:{record.sheet}:{record.line}" if record.sheet else f"{name}:{record.line}"
        text = record.text
        self._n_records += record.sentence.records_on if record.sentence else 1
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
        if record.sentence:
            return self._sentences(whole, [(record.sentence.offset, text)])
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


def _corpus_file(found: Found, sha256: str) -> CorpusFile:
    lasting = None if found.stream else str(Path(found.path).resolve())
    return CorpusFile(lasting, printable(found.name), sha256)


def _cut(record: Record) -> Record:
    error = f"the line is longer than the limit of {LONGEST_LINE} characters"
    return record._replace(text=record.text[:_SHOWN_OF_A_CUT_LINE], error=error)
