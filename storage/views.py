"""DuckDB views over the shards that a job has committed."""

from __future__ import annotations

import glob

import duckdb

from tflex.errors import JobError
from tflex.storage.folder import JobFolder
from tflex.storage.schemas import SHARDS, schemas, to_table


def connect(folder: JobFolder) -> duckdb.DuckDBPyConnection:
    """A database in memory. Nothing from the folder is ever spliced into SQL."""
    connection = duckdb.connect(
        config={"autoinstall_known_extensions": False, "python_enable_replacements": False}
    )
    commits = folder.commits()
    done = [shard for shard, commit in commits.items() if commit.files]
    for shard in done:
        if not folder.is_done(shard, commits[shard], read=False):
            raise _damage(folder, f"a file of shard {shard} is missing or damaged")
    for name, schema in schemas(folder.plan.corpus.columns).items():
        files = [glob.escape(str(folder.file(name, shard))) for shard in done]
        if not files:
            connection.from_arrow(to_table(schema, [])).create_view(name)
            continue
        try:
            connection.read_parquet(files, hive_partitioning=False).create_view(name)
        except duckdb.Error as error:
            raise _damage(folder, str(error).splitlines()[0]) from None
    attempts = [
        (shard, number, len(commit.attempts), a.worker, a.seconds, a.memory_bytes, a.error)
        for shard, commit in commits.items()
        for number, a in enumerate(commit.attempts, 1)
    ]
    connection.from_arrow(to_table(SHARDS, attempts)).create("shards")
    return connection


def _damage(folder: JobFolder, problem: str) -> JobError:
    return JobError(f"{folder.path}: {problem}; `tflex resume` parses it again")
