"""DuckDB's errors as ours."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from tflex.errors import JobError, QueryError, TflexError
from tflex.storage.queries.limits import MEMORY_VARIABLE

#: DuckDB keeps only the text of an exception that its file system raises.
_OF_OUR_FILES = re.compile(r"(?s)(?:[\w ]+ Error: )?Traceback .*?\nJobError: (.*)")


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
        if isinstance(error.__cause__, KeyboardInterrupt):  # DuckDB reports Ctrl-C so
            raise KeyboardInterrupt from None
        raise


def _translated(message: str) -> TflexError:
    ours = _OF_OUR_FILES.match(message)
    return JobError(ours[1]) if ours else QueryError(message)
