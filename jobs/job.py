"""Reading and resuming a job. Ray, DuckDB and the parser are imported only when needed."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from tflex.engine.core.options import ParseOptions, check_count
from tflex.errors import JobError, OptionError, QueryError, StoppedError
from tflex.grammar.sources import Source
from tflex.jobs import inputs, machine
from tflex.jobs.copying import Copier
from tflex.jobs.todo import find_todo, retry_kinds
from tflex.storage.folder import JobFolder, driving
from tflex.storage.manifest import Attempt
from tflex.storage.plan import Plan
from tflex.storage.queries import guard
from tflex.storage.queries.failures import querying
from tflex.storage.queries.limits import limits_for
from tflex.storage.stores import store_at

if TYPE_CHECKING:
    import duckdb

PathLike = str | os.PathLike[str]
_MOST_COMMITS_CHECKED = 500  # past that, `status` takes the manifest's word, and lists nothing


@dataclass(frozen=True)
class Status:
    state: str  # running, incomplete or done
    shards_total: int
    shards_done: int
    shards_failed: int
    utterances_total: int
    utterances_done: int


class Running(TypedDict):
    """Where a job runs, and whether it shows a bar. No row depends on these."""

    workers: int | None
    address: str | None
    progress: bool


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
        folder = self._folder
        running = folder.is_running()  # first, or a job that ends meanwhile would look abandoned
        manifest, intact = folder.survey(_MOST_COMMITS_CHECKED)
        plan = folder.plan
        committed = manifest.committed_shards()
        n_done = sum(len(manifest.positions(c.first_shard, c.last_shard)) for c in intact)
        is_done = n_done == plan.corpus.n_utterances and plan.is_copy_whole and manifest.is_tidy
        failed = {n for n, tried in manifest.attempts.items() if tried and tried[-1].error}
        return Status(
            "running" if running else "done" if is_done else "incomplete",
            manifest.n_shards(plan),
            sum(len(commit.shards) for commit in intact),
            len(failed - committed),
            plan.corpus.n_utterances,
            n_done,
        )

    def sql(self, query: str, params: object = None) -> duckdb.DuckDBPyRelation:
        """Run a query over the shards that are done. `params` fill its `?` or `$name` places.

        It has a memory limit, and a statement that would write a file is refused.
        """
        connection = self.limited_connection()
        with querying():
            if not (statements := guard.statements_of(connection, query)):
                raise QueryError("the query is empty")
            for statement in statements[:-1]:
                guard.refuse_writing(connection, statement)
                connection.execute(statement.query).fetchall()
            guard.refuse_writing(connection, statements[-1], params)
            return connection.sql(statements[-1].query, params=params)

    def find(
        self, pattern: str, count: str | Sequence[str] | None = None
    ) -> duckdb.DuckDBPyRelation:
        """A Semgrex pattern's matches, or their counts by each `NAME.ATTRIBUTE` in `count`."""
        from tflex.storage import search

        with querying():
            return search.find(self.limited_connection(), pattern, count)

    def connect(self) -> duckdb.DuckDBPyConnection:
        """A DuckDB connection of your own, with the job's tables as they are now."""
        from tflex.storage.queries import views

        return views.connect(self._folder)

    def limited_connection(self) -> duckdb.DuckDBPyConnection:
        """As `connect`, with limits. For TFLEX's own tools; no part of the public API."""
        from tflex.storage.queries import views

        memory, cpus = machine.usable_memory(), machine.usable_cpus()
        return views.connect(self._folder, lambda n_bytes: limits_for(n_bytes, memory, cpus))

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
        check_workers(workers)
        running = Running(workers=workers, address=address, progress=progress)
        kinds = ",".join(retry_kinds(retry)) or None
        options = inputs.options_of(self._folder)
        options = _with_raised_limits(options, kinds, time_limit, memory_limit)
        with driving(self._folder.store):
            finish(self._folder, options, running, retry=kinds)
        return self


def finish(
    folder: JobFolder,
    options: ParseOptions,
    running: Running,
    *,
    retry: str | None = None,
    sources: list[Source] | None = None,
    copier: Copier | None = None,
) -> None:
    """Parse what the folder lacks. The caller holds its lock.

    `sources` are given when the inputs have just been read, and need no check. A `copier` adds the
    rest of the corpus meanwhile.
    """
    folder.recover()
    if not (folder.plan.is_copy_whole or copier):
        inputs.check_corpus(folder)  # which finishes the copy
    planned = Attempt(
        "", 0, time_limit=options.time_limit, memory_limit=options.memory_limit, retry=retry
    )
    todo = find_todo(folder, planned)
    if not todo.n_utterances:
        if sources is None:
            inputs.mend_corpus(folder)
        folder.tidy(todo.manifest)
        return
    if sources is None:
        inputs.check_corpus(folder)
        sources = inputs.grammar_of(folder)
    from tflex.grammar import cache
    from tflex.jobs.driver import drive

    compiled = cache.load(sources, options.insert, options.repair_cost)
    try:
        drive(folder, todo, compiled, options, planned, copier=copier, **running)
    except JobError as error:
        raise StoppedError(str(error), folder.plan.can_be_resumed) from None


def check_workers(workers: int | None) -> None:
    if workers is not None:
        check_count("workers", workers, 1)


def _with_raised_limits(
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
