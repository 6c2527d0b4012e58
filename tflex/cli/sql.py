"""Query a job's tables: utterances, parses, constituents, words, terms, roles, shards."""

from __future__ import annotations

import contextlib
import json
import re
import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import tflex
from tflex.cli.formats import WRITERS
from tflex.cli.text import warn
from tflex.errors import QueryError
from tflex.tools.reading import interruptible, unfinished

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection, Statement

EXAMPLE = 'tflex sql job "select status, count(*) from utterances group by 1"'
#: DuckDB cannot be told to read files and write none. These operators of its plans write.
_WRITING = re.compile(r"COPY|EXECUTE_SERIALIZED")
_MIGHT_WRITE = re.compile(r"copy|query|execute_serialized", re.IGNORECASE)


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB")
    parser.add_argument("query", metavar="QUERY", nargs="?", help="without one, a prompt")
    parser.add_argument("--format", choices=list(WRITERS), default="table")


def execute(arguments: Namespace) -> int:
    job = tflex.Job.open(arguments.job)
    connection = job.connect()
    connection.execute("set allow_persistent_secrets = false")
    connection.execute("set lock_configuration = true")  # a SELECT can turn on logging to a file
    if warning := unfinished(job):
        warn(warning)
    if arguments.query is not None:
        _answer(connection, arguments.query, arguments.format)
    elif sys.stdin.isatty():
        _prompt(connection, arguments.format)
    else:
        _answer(connection, sys.stdin.read(), arguments.format)
    return 0


def _answer(connection: DuckDBPyConnection, query: str, output_format: str) -> None:
    import duckdb

    try:
        with interruptible():
            statements = connection.extract_statements(query.encode(errors="replace").decode())
            for statement in statements:
                _refuse_writing(connection, statement)
                connection.execute(statement.query)
                if _keywords(statement)[:1] != ["create"]:
                    WRITERS[output_format](connection)
                    if output_format == "table" and len(statements) > 1:
                        print()
    except duckdb.Error as error:
        raise QueryError(str(error).strip()) from None


def _refuse_writing(connection: DuckDBPyConnection, statement: Statement) -> None:
    """A COPY may stand inside a SELECT, so DuckDB is asked what the statement would do."""
    refusal = QueryError("only queries and CREATE run here; save rows with --format")
    # A PIVOT is a MULTI. Part of it runs even while it is explained, so its words must decide.
    if statement.type.name == "MULTI":
        if "copy" in _keywords(statement) or "execute_serialized" in statement.query.lower():
            raise refusal
    elif statement.type.name not in ("SELECT", "CREATE"):
        raise refusal
    if _MIGHT_WRITE.search(statement.query):
        operators: list[str] = []
        for _, plan in connection.execute(f"explain (format json) {statement.query}").fetchall():
            json.loads(plan, object_hook=lambda node: operators.append(node.get("name", "")))
        if any(map(_WRITING.search, operators)):
            raise refusal


def _keywords(statement: Statement) -> list[str]:
    import duckdb

    text = statement.query.encode()  # DuckDB counts in bytes
    starts = [at for at, kind in duckdb.tokenize(statement.query) if kind.name == "keyword"]
    return [re.split(rb"\W", text[at : at + 40])[0].decode().lower() for at in starts]


def _prompt(connection: DuckDBPyConnection, output_format: str) -> None:
    with contextlib.suppress(ImportError):
        import readline  # noqa: F401  (gives `input` line editing and history)
    print("End a query with ';'. Try: show tables;  Leave with Ctrl-D.", file=sys.stderr)
    lines: list[str] = []
    while True:
        try:
            lines.append(input("   ... " if any(lines) else "tflex> "))
            query = "\n".join(lines).strip()
            if query.rstrip(";") in ("exit", "quit", ".exit", ".quit", "\\q"):
                return
            if query.endswith(";"):
                lines.clear()
                _answer(connection, query, output_format)
        except QueryError as error:
            print(error, file=sys.stderr)
        except KeyboardInterrupt:
            lines.clear()
            print(file=sys.stderr)
        except EOFError:
            print(file=sys.stderr)
            return
