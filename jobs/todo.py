"""What a job folder still needs: its missing and damaged shards, and the rows to retry."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from tflex.errors import OptionError
from tflex.storage.folder import Attempt, Commit, JobFolder
from tflex.storage.schemas import from_parquet

_RETRIED = {
    "time": pc.field("limit_hit") == "time",
    "memory": pc.field("limit_hit") == "memory",
    "error": pc.field("status") == "error",
}


class Task(NamedTuple):
    #: The shard's earlier attempts, and its files if some of their rows are to stay.
    commit: Commit
    size: int
    #: The utterances to parse; None for all.
    positions: pa.Array | None = None


def retry_kinds(retry: str | Iterable[str] | None) -> list[str]:
    named = [kind.strip() for kind in (retry.split(",") if isinstance(retry, str) else retry or [])]
    if not set(named) <= _RETRIED.keys():
        raise OptionError(f"retry must be some of {','.join(_RETRIED)}, not {retry!r}")
    return [kind for kind in _RETRIED if kind in named]


def find_todo(folder: JobFolder, planned: Attempt) -> dict[int, Task]:
    """By shard. `planned` has this run's limits, and the kinds of rows that it retries."""
    todo, commits = {}, folder.commits()
    for shard in range(1, folder.plan.n_shards + 1):
        commit = commits.get(shard, Commit())
        tables = folder.read_shard(shard, commit) if commit.files else None
        if tables is None:
            todo[shard] = Task(Commit(commit.attempts), folder.plan.size_of(shard))
        elif kinds := _still_to_retry(commit, planned):
            rows = from_parquet(tables["utterances"], ["position", "status", "limit_hit"])
            hits = pa.concat_tables([rows.filter(_RETRIED[kind]) for kind in kinds])
            if positions := hits["position"].unique():
                todo[shard] = Task(commit, len(positions), positions)
    return todo


def _still_to_retry(commit: Commit, planned: Attempt) -> list[str]:
    """A retry that was stopped does not repeat the shards that it had finished."""
    kinds = retry_kinds(planned.retry)
    for past in commit.attempts:
        is_as_generous = all(
            (done or math.inf) >= (asked or math.inf)
            for done, asked in [
                (past.time_limit, planned.time_limit),
                (past.memory_limit, planned.memory_limit),
            ]
        )
        if past.error is None and past.retry is None:
            kinds = retry_kinds(planned.retry)  # the shard was parsed anew
        elif past.error is None and is_as_generous:
            kinds = [kind for kind in kinds if kind == "error" or kind not in str(past.retry)]
    return kinds
