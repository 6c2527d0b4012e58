"""Keeping users' queries from writing files. DuckDB cannot be told to read files and write none."""

from __future__ import annotations

import json
import re
from typing import TYPE_CHECKING

from tflex.errors import QueryError

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, Statement

_REFUSAL = "only queries and CREATE run here; save rows with --format, or use Job.connect()"
#: The operators of DuckDB's plans that write, and the words that can lead to them.
_WRITING = re.compile(r"COPY|EXECUTE_SERIALIZED")
_MIGHT_WRITE = re.compile(r"copy|query|execute_serialized", re.IGNORECASE)
_EXPLAIN = re.compile(r"\s*explain(\s+analy[sz]e)?\s", re.IGNORECASE)


def statements_of(connection: DuckDBPyConnection, query: str) -> list[Statement]:
    return connection.extract_statements(query.encode(errors="replace").decode())


def refuse_writing(
    connection: DuckDBPyConnection, statement: Statement, params: object = None
) -> None:
    """Call it just before the statement runs, since it may use what earlier ones have made.

    A COPY may stand inside a SELECT, so DuckDB is asked what the statement would do.
    """
    kind, text = statement.type.name, statement.query
    if kind == "EXPLAIN" and (opening := _EXPLAIN.match(text)):
        for explained in statements_of(connection, text[opening.end() :]):
            refuse_writing(connection, explained, params)
        return
    # A PIVOT is a MULTI. Part of it runs even while it is explained, so its words must decide.
    if kind == "MULTI":
        if "copy" in keywords(statement) or "execute_serialized" in text.lower():
            raise QueryError(_REFUSAL)
    elif kind not in ("SELECT", "CREATE"):
        raise QueryError(_REFUSAL)
    if _MIGHT_WRITE.search(text) and any(map(_WRITING.search, _plan(connection, text, params))):
        raise QueryError(_REFUSAL)


def keywords(statement: Statement) -> list[str]:
    import duckdb

    text = statement.query.encode()  # DuckDB counts in bytes
    starts = [at for at, kind in duckdb.tokenize(statement.query) if kind.name == "keyword"]
    return [re.split(rb"\W", text[at : at + 40])[0].decode().lower() for at in starts]


def _plan(connection: DuckDBPyConnection, text: str, params: object) -> list[str]:
    """The names of the operators that would run."""
    operators: list[str] = []
    for _, plan in connection.execute(f"explain (format json) {text}", params).fetchall():
        json.loads(plan, object_hook=lambda node: operators.append(node.get("name", "")))
    return operators
