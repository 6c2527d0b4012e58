"""A corpus: its files, checked once before any work, then streamed as numbered utterances."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.encodings import blocks, find_encoding
from tflex.storage.readers import TableReader, TextReader
from tflex.storage.schemas import UTTERANCES

_TABLES = (".csv", ".tsv")
# Read as lines of text, these would give rows that look right and are not.
_UNREAD = (".conllu", ".gz", ".json", ".jsonl", ".ods", ".parquet", ".xls", ".xlsx", ".zip")


class Utterance(NamedTuple):
    position: int
    id: str
    text: str
    #: The values of `Corpus.columns`; None where the utterance's file lacks the column.
    others: tuple[str | None, ...]
    error: str | None


@dataclass(frozen=True)
class CorpusFile:
    path: str
    sha256: str
    encoding: str


@dataclass(frozen=True)
class Corpus:
    files: list[CorpusFile]
    text_column: str | None
    id_column: str | None
    #: The other columns, by the names that they have in `utterances`.
    columns: list[str]
    n_utterances: int

    @classmethod
    def inspect(
        cls,
        paths: Sequence[str | os.PathLike[str]],
        text_column: str | None = None,
        id_column: str | None = None,
        encoding: str | None = None,
    ) -> Corpus:
        if not paths:
            raise CorpusError("no corpus file was given")
        files = [_describe(Path(path), encoding) for path in paths]
        corpus = cls(files, text_column, id_column, [], 0)
        columns: dict[str, str] = {}
        count = 0
        for file in files:
            with corpus._reader(file) as reader:
                for name in _column_names(reader.columns):
                    columns.setdefault(name.casefold(), name)
                count += sum(1 for _ in reader)
        return replace(corpus, columns=list(columns.values()), n_utterances=count)

    def verify(self) -> None:
        for file in self.files:
            with _reading(file.path):
                if _digest(Path(file.path)) != file.sha256:
                    raise CorpusError(
                        f"{file.path}: the corpus has changed since the job began;"
                        " put it back as it was, or start a new job"
                    )

    def __iter__(self) -> Iterator[Utterance]:
        position = 0
        for file in self.files:
            name = os.fsencode(Path(file.path).name).decode(errors="replace")
            with self._reader(file) as reader:
                own = [column.casefold() for column in _column_names(reader.columns)]
                places = [own.index(c) if c in own else -1 for c in map(str.casefold, self.columns)]
                in_order = places == list(range(len(own)))
                for line, text, given_id, values, error in reader:
                    position += 1
                    others = values if in_order else tuple([(*values, None)[at] for at in places])
                    yield Utterance(position, given_id or f"{name}:{line}", text, others, error)

    @contextmanager
    def _reader(self, file: CorpusFile) -> Iterator[TextReader | TableReader]:
        path = Path(file.path)
        with _reading(path), path.open(encoding=file.encoding) as opened:
            first = opened.readline().lstrip("\ufeff")
            lines = chain([first] if first else [], opened)
            if path.suffix.lower() in _TABLES:
                yield TableReader(lines, path, self.text_column, self.id_column)
            else:
                yield TextReader(lines)


@contextmanager
def _reading(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CorpusError(f"{path}: cannot read the corpus: {error.strerror}") from None
    except UnicodeError:
        raise CorpusError(f"{path}: the corpus has changed while it was being read") from None


def _describe(path: Path, encoding: str | None) -> CorpusFile:
    if path.suffix.lower() in _UNREAD:
        raise CorpusError(f"{path}: cannot read {path.suffix} files; use plain text, CSV or TSV")
    with _reading(path):
        if path.exists() and not path.is_file():
            raise CorpusError(f"{path}: not a regular file; name the corpus files themselves")
        return CorpusFile(str(path.resolve()), _digest(path), find_encoding(path, encoding))


def _digest(path: Path) -> str:
    digest = hashlib.sha256()
    for block in blocks(path):
        digest.update(block)
    return digest.hexdigest()


def _column_names(names: list[str]) -> list[str]:
    """Names that SQL can tell from ours and from each other, whatever their letter case."""
    taken = set(UTTERANCES.names)
    result = []
    for name in names:
        stem = unique = f"corpus_{name}" if name.casefold() in UTTERANCES.names else name
        n = 1
        while unique.casefold() in taken:
            n += 1
            unique = f"{stem}_{n}"
        taken.add(unique.casefold())
        result.append(unique)
    return result
