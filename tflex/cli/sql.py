"""Query a job's tables: utterances, parses, constituents, words, terms, roles, shards."""

from __future__ import annotations

import contextlib
import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import tflex
from tflex.cli.formats import WRITERS
from tflex.errors import QueryError
from tflex.tools.reading import unfinished

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

EXAMPLE = 'tflex sql job "select status, count(*) from utterances group by 1"'


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB")
    parser.add_argument("query", metavar="QUERY", nargs="?", help="without one, a prompt")
    parser.add_argument("--format", choices=list(WRITERS), default="table")


def execute(arguments: Namespace) -> int:
    job = tflex.Job.open(arguments.job)
    connection = job.connect()
    connection.execute("set lock_configuration = true")  # a SELECT can turn on logging to a file
    if warning := unfinished(job):
        print(f"tflex: {warning}", file=sys.stderr)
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
        statements = connection.extract_statements(query.encode(errors="replace").decode())
        for statement in statements:
            # COPY, ATTACH and their like could write over the job; so could EXPLAIN ANALYZE.
            if statement.type not in (duckdb.StatementType.SELECT, duckdb.StatementType.CREATE):
                raise QueryError("only SELECT and CREATE run here; save rows with --format")
            connection.execute(statement.query)
            if statement.type == duckdb.StatementType.SELECT:
                WRITERS[output_format](connection)
                if output_format == "table" and len(statements) > 1:
                    print()
    except duckdb.Error as error:
        raise QueryError(str(error).strip()) from None
    except RuntimeError as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # how DuckDB reports Ctrl-C
            raise KeyboardInterrupt from None
        raise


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
