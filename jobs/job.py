"""Starting, resuming and reading jobs. Ray is imported only when there are shards to parse."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import duckdb

from tflex.engine.options import ParseOptions, check_count
from tflex.engine.parser import relaxed_features
from tflex.errors import JobError, OptionError, QueryError, StoppedError
from tflex.grammar import cache
from tflex.grammar.sources import Source, read_sources, report_problems
from tflex.jobs import inputs
from tflex.jobs.todo import find_todo, retry_kinds
from tflex.storage import views
from tflex.storage.corpus import find_files, take_in
from tflex.storage.folder import GRAMMAR, SNAPSHOT, Attempt, JobFolder, check_usable, driving
from tflex.storage.formats.records import Choices
from tflex.storage.plan import Plan, options_fingerprint
from tflex.storage.stores import store_at

PathLike = str | os.PathLike[str]
_SHARDS_WANTED, _SMALLEST_SHARD, _LARGEST_SHARD = 32, 16, 2000


@dataclass(frozen=True)
class Status:
    state: str  # running, incomplete or done
    shards_total: int
    shards_done: int
    shards_failed: int
    utterances_total: int
    utterances_done: int


class Job:
    """A job folder, whether finished or not."""

    def __init__(self, folder: JobFolder) -> None:
        self._folder = folder

    @classmethod
    def open(cls, path: PathLike) -> Job:
        return cls(JobFolder.open(store_at(path)))

    @property
    def path(self) -> Path | str:
        """A string if it is a URL."""
        return self._folder.path

    @property
    def plan(self) -> Plan:
        """For TFLEX's own tools; no part of the public API."""
        return self._folder.plan

    def __repr__(self) -> str:
        return f"Job.open({str(self.path)!r})"

    def status(self) -> Status:
        folder, plan = self._folder, self._folder.plan
        running = folder.is_running()  # first, or a job that ends meanwhile would look abandoned
        commits, done = folder.survey()
        return Status(
            "running" if running else "done" if len(done) == plan.n_shards else "incomplete",
            plan.n_shards,
            len(done),
            sum(not commit.files for commit in commits.values()),
            plan.corpus.n_utterances,
            sum(map(plan.size_of, done)),
        )

    def sql(self, query: str, params: object = None) -> duckdb.DuckDBPyRelation:
        """Run a query over the shards that are done. `params` fill its `?` or `$name` places."""
        try:
            return self.connect().sql(query, params=params)
        except duckdb.Error as error:
            raise QueryError(str(error)) from None

    def connect(self) -> duckdb.DuckDBPyConnection:
        """A DuckDB connection with the job's tables, as they are now."""
        return views.connect(self._folder)

    def resume(
        self,
        *,
        retry: str | Iterable[str] | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        workers: int | None = None,
        address: str | None = None,
        progress: bool = False,
    ) -> Job:
        """Parse the shards that are missing, failed or damaged.

        `retry` names rows to parse again, from "time", "memory" and "error"; the limits are theirs.
        """
        _check_workers(workers)
        kinds = ",".join(retry_kinds(retry)) or None
        options = _raised(inputs.options_of(self._folder), kinds, time_limit, memory_limit)
        with driving(self._folder.store):
            self._finish(None, options, kinds, workers=workers, address=address, progress=progress)
        return self

    def _finish(
        self, sources: list[Source] | None, options: ParseOptions, retry: str | None, **how: Any
    ) -> None:
        """`sources` are given when the inputs have just been read, and need no check."""
        folder = self._folder
        folder.recover()
        planned = Attempt("", 0, 0, None, options.time_limit, options.memory_limit, retry)
        if not (todo := find_todo(folder, planned)):
            return
        if sources is None:
            inputs.check_corpus(folder)
            sources = inputs.grammar_of(folder)
        compiled = cache.load(sources, options.insert, options.repair_cost)
        from tflex.jobs.driver import drive

        try:
            drive(folder, todo, compiled, options, planned, **how)
        except JobError as error:
            raise StoppedError(str(error)) from None


def run(
    corpus: PathLike | Sequence[PathLike],
    out: PathLike,
    grammar: PathLike = "english",
    *,
    workers: int | None = None,
    address: str | None = None,
    shard_size: int | None = None,
    text_column: str | None = None,
    id_column: str | None = None,
    encoding: str | None = None,
    corpus_format: str | None = None,
    progress: bool = False,
    **options: Any,
) -> Job:
    """Parse a corpus on Ray into the folder `out`. `options` are those of `Parser`.

    If `out` holds this same job, unfinished, it is resumed.
    """
    given = {name: options.pop(name, None) for name in inputs.SOURCE_OPTIONS} | {"grammar": grammar}
    named = {name: path for name, path in given.items() if path is not None}
    parse_options = ParseOptions.from_keywords(options)
    _check_workers(workers)
    if shard_size is not None:
        check_count("shard_size", shard_size, 1)
    sources = read_sources(**named)
    # A fault in the grammar or the options is found before a folder is made.
    compiled = cache.load(sources, parse_options.insert, parse_options.repair_cost)
    relaxed_features(compiled, parse_options)
    grammar_sha256, model_sha256 = inputs.fingerprints(sources)
    store, ignored = store_at(out), list[str]()
    paths = [corpus] if isinstance(corpus, (str, os.PathLike)) else corpus
    found = find_files([os.fspath(path) for path in paths], ignored)
    check_usable(store)
    if progress:
        report_problems(compiled.header["problems"])
        if ignored:
            print(f"tflex: not corpus files ({len(ignored)}): {ignored[0]}...", file=sys.stderr)
    with tempfile.TemporaryFile() as snapshot:
        taken = take_in(found, Choices(text_column, id_column, encoding, corpus_format), snapshot)
        even = -(-taken.n_utterances // _SHARDS_WANTED)
        shard_size = shard_size or max(_SMALLEST_SHARD, min(even, _LARGEST_SHARD))
        plan = Plan(
            taken,
            inputs.digest(snapshot),
            {name: inputs.recorded(name, path) for name, path in named.items()},
            grammar_sha256,
            asdict(parse_options),
            options_fingerprint(asdict(parse_options), shard_size),
            shard_size,
            model_sha256,
        )
        with driving(store):
            if check_usable(store):
                inputs.check_same(JobFolder.open(store), plan)
            job = Job(JobFolder(store, plan))
            job._folder.begin(plan, {SNAPSHOT: snapshot, GRAMMAR: inputs.archive(sources)})
            snapshot.close()
            job._finish(
                sources, parse_options, None, workers=workers, address=address, progress=progress
            )
    return job


def _check_workers(workers: int | None) -> None:
    if workers is not None:
        check_count("workers", workers, 1)


def _raised(
    options: ParseOptions, retry: str | None, time_limit: float | None, memory_limit: float | None
) -> ParseOptions:
    for name, limit in {"time_limit": time_limit, "memory_limit": memory_limit}.items():
        own, flag = getattr(options, name), name.replace("_", "-")
        if limit is None or limit == own:
            continue
        changed: dict[str, Any] = {name: limit}
        options = replace(options, **changed)
        if not retry:
            raise OptionError(f"the job's {flag} is {own}; another one needs --retry")
        if own is None or limit < own:
            raise OptionError(f"the job's {flag} is {own}; a retry cannot lower it")
    return options
