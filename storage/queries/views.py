"""DuckDB views over the shards that a job has committed."""

from __future__ import annotations

import shutil
import tempfile
import weakref
from collections.abc import Callable
from typing import Any

import duckdb
import pyarrow as pa

from tflex.errors import JobError
from tflex.storage.folder import JobFolder
from tflex.storage.manifest import MALFORMED
from tflex.storage.queries.failures import querying
from tflex.storage.queries.files import CommittedFiles, damage_error, url_of
from tflex.storage.queries.limits import Limits
from tflex.storage.schemas import TABLES, added_after, to_table

_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "python_enable_replacements": False,
    "parquet_metadata_cache": True,
    "scheduler_process_partial": True,  # or Ctrl-C waits for a long task to end
}


def connect(
    folder: JobFolder, limits_for: Callable[[int], Limits] | None = None
) -> duckdb.DuckDBPyConnection:
    """A database in memory. Nothing from the folder is ever spliced into SQL.

    `limits_for` takes the job's size in bytes. With it, no query can change the settings.
    """
    manifest, intact = folder.survey()
    damaged = manifest.commits.keys() - {commit.first_shard for commit in intact}
    if damaged and not folder.is_running():
        raise damage_error(folder, f"a file of shard {min(damaged)} is missing or damaged")
    connection, files = duckdb.connect(config=_SETTINGS), CommittedFiles(folder, intact)
    connection.register_filesystem(files)
    with querying():
        for name, schema in folder.plan.schemas.items():
            if urls := [url_of(commit, name) for commit in intact]:
                rows = connection.read_parquet(urls, hive_partitioning=False)
            else:
                rows = connection.from_arrow(to_table(schema, []))
            if lacking := added_after(folder.plan.first_version, name):
                rows = rows.project(_with_nulls(lacking))
            rows.create_view(name)
    try:
        connection.from_arrow(manifest.attempts_table()).create("shards")
    except MALFORMED as error:  # a number that is too large, or a text that is not Unicode
        raise JobError(f"{folder.path}: the record of its attempts is damaged: {error}") from None
    if limits_for:
        n_bytes = sum(commit.files[table][0] for commit in intact for table in TABLES)
        _confine(connection, files, limits_for(n_bytes))
    return connection


def _confine(connection: duckdb.DuckDBPyConnection, files: CommittedFiles, limits: Limits) -> None:
    spill = tempfile.mkdtemp(prefix="tflex-query-")  # DuckDB's own choice is the current folder
    weakref.finalize(files, shutil.rmtree, spill, ignore_errors=True)
    settings = limits.settings() | {"temp_directory": spill, "allow_persistent_secrets": False}
    # Last comes the lock, without which a SELECT could turn on logging to a file.
    for name, value in (settings | {"lock_configuration": True}).items():
        connection.execute(f"set {name} = ?", [value]).fetchall()


def _with_nulls(added: list[pa.Field]) -> str:
    """DuckDB knows Arrow's names for these types."""
    return ", ".join(["*", *(f"null::{field.type} as {field.name}" for field in added)])
