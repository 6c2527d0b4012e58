"""DuckDB's errors as ours."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from tflex.errors import JobError, QueryError
from tflex.storage.queries.limits import MEMORY_VARIABLE

#: DuckDB keeps only the text of an exception that is raised in its file system.
_RAISED = re.compile(r"(?s)(?:[\w ]+ Error: )?Traceback .*?\n(JobError|KeyboardInterrupt): ?(.*)")


@contextmanager
def querying() -> Iterator[None]:
    """Put it around the fetching too, since most errors show only when rows are read."""
    import duckdb

    try:
        yield
    except duckdb.OutOfMemoryException:
        raise QueryError(
            "the query needs more memory than it may take;"
            f" narrow it, or set {MEMORY_VARIABLE} to more megabytes"
        ) from None
    except duckdb.Error as error:
        raise _translated(str(error).strip()) from None
    except RuntimeError as error:
        if str(error) == "Query interrupted":  # DuckDB reports Ctrl-C so
            raise KeyboardInterrupt from None
        raise


def _translated(message: str) -> BaseException:
    if not (raised := _RAISED.match(message)):
        return QueryError(message)
    return JobError(raised[2]) if raised[1] == "JobError" else KeyboardInterrupt()
