"""A large corpus is copied into the job's folder in parts, and parsing begins after the first."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice, takewhile
from threading import Event
from typing import IO, NamedTuple

from tflex.storage import s3, snapshot
from tflex.storage.corpus.description import Corpus, file_sha256
from tflex.storage.corpus.files import Found
from tflex.storage.corpus.intake import Intake, copying
from tflex.storage.folder import JobFolder, corpus_part_name
from tflex.storage.formats.records import Choices
from tflex.storage.plan import Plan

_LEAST_UTTERANCES = 100_000
_SHARE_OF_EARLIER = 4  # later parts grow, so that there are few


class CorpusPart(NamedTuple):
    #: It is gone when the next part is read.
    file: IO[bytes]
    #: Up to the end of this part.
    corpus: Corpus
    is_last: bool


def read_in_parts(
    found: Sequence[Found], choices: Choices, notes: list[str], stop: Event
) -> Generator[CorpusPart, None, None]:
    """After `stop`, no further part comes. What cannot be read again, as a pipe, is one part."""
    intake, count = Intake(found, choices, notes), 0
    is_lasting = all(not one.stream or s3.is_url(one.path) for one in found)
    utterances = takewhile(lambda _: not stop.is_set(), intake.utterances())
    with copying():
        following = list(islice(utterances, 1))
    while True:
        size = max(_LEAST_UTTERANCES, count // _SHARE_OF_EARLIER) if is_lasting else None
        with copying(), tempfile.TemporaryFile() as file:
            count += snapshot.write(islice(chain(following, utterances), size), file)
            following = list(islice(utterances, 1))
            if stop.is_set():
                return
            yield CorpusPart(file, intake.corpus(count), not following)
        if not following:
            return


class NewColumnsError(Exception):
    """The corpus has turned out to have other columns than the rows that were written."""


class Copier:
    def __init__(self, folder: JobFolder, parts: Iterator[CorpusPart], stop: Event) -> None:
        self._folder, self._parts, self._stop = folder, parts, stop
        self._with_new_columns: CorpusPart | None = None

    @contextmanager
    def in_background(self) -> Iterator[Callable[[], Plan]]:
        """The function gives the plan with all the parts so far, or raises what stopped them."""
        with ThreadPoolExecutor(1) as thread:
            work = thread.submit(self._copy_while_columns_stay)

            def newest_plan() -> Plan:
                if work.done():
                    work.result()
                return self._folder.plan

            try:
                yield newest_plan
            finally:
                if not work.done():
                    self._stop.set()

    def copy_rest(self) -> None:
        """After a `NewColumnsError`, when nothing is parsed. The rows so far are dropped."""
        assert self._with_new_columns
        self._store(self._with_new_columns)
        for part in self._parts:
            self._store(part)

    def _copy_while_columns_stay(self) -> None:
        for part in self._parts:
            if self._plan_with(part).schemas != self._folder.plan.schemas:
                self._with_new_columns = part
                raise NewColumnsError
            self._store(part)

    def _plan_with(self, part: CorpusPart) -> Plan:
        return replace(self._folder.plan, corpus=part.corpus, is_copy_whole=part.is_last)

    def _store(self, part: CorpusPart) -> None:
        checksums = [*self._folder.plan.later_parts, file_sha256(part.file)]
        plan = replace(self._plan_with(part), later_parts=checksums)
        self._folder.begin(plan, {corpus_part_name(plan.n_corpus_parts): part.file})
