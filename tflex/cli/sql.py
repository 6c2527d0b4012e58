"""Query a job's tables: utterances, parses, constituents, words, terms, roles, shards."""

from __future__ import annotations

import contextlib
import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import tflex
from tflex.cli.formats import WRITERS
from tflex.cli.text import warn
from tflex.errors import TflexError
from tflex.storage.queries import guard
from tflex.storage.queries.failures import querying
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
    connection = job.limited_connection()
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
    with querying():
        statements = guard.statements_of(connection, query)
        for statement in statements:
            guard.refuse_writing(connection, statement)
            connection.execute(statement.query)
            if guard.keywords(statement)[:1] != ["create"]:
                WRITERS[output_format](connection)
                if output_format == "table" and len(statements) > 1:
                    print()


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
        except TflexError as error:
            print(error, file=sys.stderr)
        except KeyboardInterrupt:
            lines.clear()
            print(file=sys.stderr)
        except EOFError:
            print(file=sys.stderr)
            return
