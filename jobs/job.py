"""Starting, resuming and reading jobs. Ray is imported only when there are shards to parse."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import duckdb

from tflex.engine.options import ParseOptions, check_count
from tflex.errors import GrammarError, JobError, OptionError, QueryError
from tflex.grammar import cache
from tflex.grammar.sources import (
    BUNDLED,
    WORDNET_FOLDER,
    Source,
    fingerprint,
    read_sources,
    report_problems,
)
from tflex.storage import views
from tflex.storage.corpus import Corpus
from tflex.storage.folder import JobFolder, Plan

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
        return cls(JobFolder.open(Path(path)))

    @property
    def path(self) -> Path:
        return self._folder.path

    def __repr__(self) -> str:
        return f"Job.open({str(self.path)!r})"

    def status(self) -> Status:
        folder, plan = self._folder, self._folder.plan
        running = folder.is_running()  # first, or a job that ends meanwhile would look abandoned
        commits = folder.commits()
        done = [n for n, commit in commits.items() if folder.is_done(n, commit, read=False)]
        return Status(
            "done" if len(done) == plan.n_shards else "running" if running else "incomplete",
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
        self, *, workers: int | None = None, address: str | None = None, progress: bool = False
    ) -> Job:
        """Parse the shards that are missing, failed or damaged."""
        _check_workers(workers)
        folder = self._folder
        with folder.driving():
            commits = folder.commits()
            todo = {
                shard: commits[shard].attempts if shard in commits else []
                for shard in range(1, folder.plan.n_shards + 1)
                if not (shard in commits and folder.is_done(shard, commits[shard], read=True))
            }
            if todo:
                folder.plan.corpus.verify()
                compiled = cache.load(self._grammar())
                from tflex.jobs.driver import drive

                options = self._options()
                drive(
                    folder,
                    todo,
                    compiled,
                    options,
                    address=address,
                    workers=workers,
                    progress=progress,
                )
        return self

    def _options(self) -> ParseOptions:
        try:
            return ParseOptions(**self._folder.plan.options)
        except (TypeError, OptionError) as error:
            raise JobError(f"{self.path}: the job's options are damaged: {error}") from None

    def _grammar(self) -> list[Source]:
        """The job's own copy, so that it outlasts a move, and an upgrade of a bundled grammar."""
        plan, copy = self._folder.plan, self._folder.grammar_copy
        originals = [plan.grammar, *([plan.wordnet] if plan.wordnet else [])]
        if plan.grammar not in BUNDLED and all(map(os.path.exists, originals)):
            sources = read_sources(plan.grammar, plan.wordnet)
            if fingerprint(sources) != plan.grammar_sha256:
                raise JobError(
                    f"{plan.grammar}: the grammar has changed since the job began;"
                    f" put back the copy in {copy}, or start a new job"
                )
            return sources
        try:
            files = sorted(copy.iterdir())
            is_one_file = len(files) == 1 and files[0].is_file()
            wordnet = copy / WORDNET_FOLDER if plan.wordnet else None
            sources = read_sources(files[0] if is_one_file else copy, wordnet)
        except (OSError, GrammarError):
            sources = []
        if fingerprint(sources) != plan.grammar_sha256:
            raise JobError(f"{copy}: the job's copy of its grammar has changed or is missing")
        return sources


def run(
    corpus: PathLike | Sequence[PathLike],
    out: PathLike,
    grammar: PathLike = "english",
    *,
    wordnet: PathLike | None = None,
    workers: int | None = None,
    address: str | None = None,
    shard_size: int | None = None,
    text_column: str | None = None,
    id_column: str | None = None,
    encoding: str | None = None,
    progress: bool = False,
    **options: Any,
) -> Job:
    """Parse corpus files on Ray into the folder `out`. `options` are those of `Parser`.

    If `out` holds this same job, unfinished, it is resumed.
    """
    parse_options = ParseOptions.from_keywords(options)
    _check_workers(workers)
    if shard_size is not None:
        check_count("shard_size", shard_size, 1)
    sources = read_sources(grammar, wordnet)
    compiled = cache.load(sources)  # so that a fault in it is found before a folder is made
    if progress:
        report_problems(compiled.header["problems"])
    paths = [corpus] if isinstance(corpus, (str, os.PathLike)) else corpus
    inspected = Corpus.inspect(paths, text_column, id_column, encoding)
    even = -(-inspected.n_utterances // _SHARDS_WANTED)
    plan = Plan(
        inspected,
        str(grammar if grammar in BUNDLED else Path(grammar).resolve()),
        fingerprint(sources),
        asdict(parse_options),
        shard_size or max(_SMALLEST_SHARD, min(even, _LARGEST_SHARD)),
        None if wordnet is None else str(Path(wordnet).resolve()),
    )
    if JobFolder.holds_a_job(Path(out)):
        folder = JobFolder.open(Path(out))
        _check_same(folder, plan)
    else:
        files = {source.name: source.content for source in sources}
        folder = JobFolder.create(Path(out), plan, files)
    return Job(folder).resume(workers=workers, address=address, progress=progress)


def _check_workers(workers: int | None) -> None:
    if workers is not None:
        check_count("workers", workers, 1)


def _check_same(folder: JobFolder, plan: Plan) -> None:
    old = folder.plan
    differences = {
        "corpus": old.corpus != plan.corpus,
        "grammar": old.grammar_sha256 != plan.grammar_sha256,
        "shard size": old.shard_size != plan.shard_size,
        **{
            name.replace("_", "-"): old.options.get(name, value) != value
            for name, value in plan.options.items()
        },
    }
    if changed := [name for name, differs in differences.items() if differs]:
        raise JobError(
            f"{folder.path}: holds a job with a different {' and '.join(changed)};"
            " choose a new or empty folder"
        )
