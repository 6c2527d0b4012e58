"""What a job folder still needs: its missing and damaged shards, and the rows to retry."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tflex.errors import JobError, OptionError
from tflex.jobs.shards import Shard
from tflex.storage.folder import JobFolder
from tflex.storage.manifest import Attempt, Commit, Manifest
from tflex.storage.schemas import TABLES, from_parquet
from tflex.storage.stores import in_parallel

_FILES_AT_ONCE = 8  # each is held in memory
#: For each kind of row that can be retried, the column whose value names it.
_RETRIED = {"time": "limit_hit", "memory": "limit_hit", "error": "status"}


@dataclass(frozen=True)
class Todo:
    #: Without its damaged commits.
    manifest: Manifest
    #: Those that have been cut. The rest of the corpus is to do as well.
    shards: list[Shard]
    n_utterances: int
    n_shards: int


def retry_kinds(retry: str | Iterable[str] | None) -> list[str]:
    named = [kind.strip() for kind in (retry.split(",") if isinstance(retry, str) else retry or [])]
    if not set(named) <= _RETRIED.keys():
        raise OptionError(f"retry must be some of {','.join(_RETRIED)}, not {retry!r}")
    return [kind for kind in _RETRIED if kind in named]


def find_todo(folder: JobFolder, planned: Attempt) -> Todo:
    """`planned` has this run's limits, and the kinds of rows that it retries."""
    manifest = folder.manifest()
    _drop_damaged_commits(folder, manifest)
    done = manifest.committed_shards()
    missing = [number for number in range(1, len(manifest.shard_ends) + 1) if number not in done]
    shards = [Shard(number, manifest.positions(number, number), planned) for number in missing]
    if planned.retry:
        for commit in manifest.commits.values():
            shards += _to_retry(folder, manifest, commit, planned)
    shards.sort(key=lambda shard: shard.number)
    n_utterances = sum(len(shard.positions) for shard in shards) + manifest.n_uncut(folder.plan)
    n_shards = len(shards) + manifest.n_shards(folder.plan) - len(manifest.shard_ends)
    return Todo(manifest, shards, n_utterances, n_shards)


def _drop_damaged_commits(folder: JobFolder, manifest: Manifest) -> None:
    def is_intact(file: tuple[Commit, str]) -> bool:
        return folder.read_file(*file) is not None

    files = [(commit, table) for commit in manifest.commits.values() for table in TABLES]
    verdicts = in_parallel(is_intact, files, _FILES_AT_ONCE)
    for (commit, _), verdict in zip(files, verdicts, strict=True):
        if not verdict:
            manifest.commits.pop(commit.first_shard, None)


def _to_retry(
    folder: JobFolder, manifest: Manifest, commit: Commit, planned: Attempt
) -> Iterator[Shard]:
    import pyarrow.compute as pc  # slow to import, and `status` does not need it

    if (file := folder.read_file(commit, "utterances")) is None:
        raise JobError(f"{folder.path}/{commit.file_name('utterances')}: damaged during the retry")
    rows = from_parquet(file, ["position", "status", "limit_hit", "shard"])
    hits: dict[int, set[int]] = {}
    for kind in retry_kinds(planned.retry):
        for row in rows.filter(pc.field(_RETRIED[kind]) == kind).to_pylist():
            if kind in _still_to_retry(manifest.attempts.get(row["shard"], []), planned):
                hits.setdefault(row["shard"], set()).add(row["position"])
    for number in commit.shards:
        if number in hits:
            yield Shard(number, sorted(hits[number]), planned, is_retry=True)


def _still_to_retry(attempts: list[Attempt], planned: Attempt) -> list[str]:
    """A retry that was stopped does not repeat the shards that it had finished."""
    kinds = retry_kinds(planned.retry)
    for past in attempts:
        if past.error is not None:
            continue
        if past.retry is None:  # the shard was parsed anew
            kinds = retry_kinds(planned.retry)
        elif _was_as_generous(past, planned):  # an error, though, may pass with the same limits
            kinds = [kind for kind in kinds if kind == "error" or kind not in past.retry]
    return kinds


def _was_as_generous(past: Attempt, planned: Attempt) -> bool:
    limits = [(past.time_limit, planned.time_limit), (past.memory_limit, planned.memory_limit)]
    return all((had or math.inf) >= (asked or math.inf) for had, asked in limits)
