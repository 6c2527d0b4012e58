"""DuckDB views over the shards that a job has committed."""

from __future__ import annotations

import duckdb
import pyarrow as pa

from tflex.errors import JobError
from tflex.storage.folder import JobFolder
from tflex.storage.manifest import MALFORMED
from tflex.storage.schemas import added_after, to_table


def connect(folder: JobFolder) -> duckdb.DuckDBPyConnection:
    """A database in memory. Nothing from the folder is ever spliced into SQL."""
    connection = duckdb.connect(
        config={"autoinstall_known_extensions": False, "python_enable_replacements": False}
    )
    manifest, intact = folder.survey()
    damaged = manifest.commits.keys() - {commit.first_shard for commit in intact}
    if damaged and not folder.is_running():
        raise _damage(folder, f"a file of shard {min(damaged)} is missing or damaged")
    for name, schema in folder.plan.schemas.items():
        try:
            if files := [commit.file_name(name) for commit in intact]:
                rows = folder.store.relation(connection, files, schema)
            else:
                rows = connection.from_arrow(to_table(schema, []))
            if lacking := added_after(folder.plan.first_version, name):
                rows = rows.project(_with_nulls(lacking))
            rows.create_view(name)
        except duckdb.Error as error:
            raise _damage(folder, str(error).splitlines()[0]) from None
    try:
        connection.from_arrow(manifest.attempts_table()).create("shards")
    except MALFORMED as error:  # a number that is too large, or a text that is not Unicode
        raise JobError(f"{folder.path}: the record of its attempts is damaged: {error}") from None
    return connection


def _with_nulls(added: list[pa.Field]) -> str:
    """DuckDB knows Arrow's names for these types."""
    return ", ".join(["*", *(f"null::{field.type} as {field.name}" for field in added)])


def _damage(folder: JobFolder, problem: str) -> JobError:
    return JobError(f"{folder.path}: {problem}; `tflex resume` parses it again")
