"""Reading a job's rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from tflex.storage.search.sql import quoted

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from tflex.jobs.job import Job

_BATCH = 2048


class Parsed(NamedTuple):
    """An utterance with its best analysis."""

    position: int
    id: str
    text: str
    status: str
    tree: str | None
    #: The values of the corpus's other columns.
    others: Sequence[str | None]
    words: Sequence[str] = ()
    heads: Sequence[int | None] = ()
    relations: Sequence[str | None] = ()
    lemmas: Sequence[str | None] = ()
    upos: Sequence[str | None] = ()
    feats: Sequence[str | None] = ()
    char_starts: Sequence[int | None] = ()
    char_ends: Sequence[int | None] = ()


def batches_of(answer: DuckDBPyConnection) -> Iterator[list[tuple[Any, ...]]]:
    while batch := answer.fetchmany(_BATCH):
        yield batch


def rows_of(answer: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    return chain.from_iterable(batches_of(answer))


def column_names(answer: DuckDBPyConnection) -> list[str]:
    return [column[0] for column in answer.description or []]


def records(answer: DuckDBPyConnection) -> list[dict[str, Any]]:
    names = column_names(answer)
    return [dict(zip(names, row, strict=True)) for row in answer.fetchall()]


class ByPosition:
    """Rows that start with a position, in corpus order. Sorting or joining would hold them all."""

    def __init__(self, rows: Iterable[tuple[Any, ...]]) -> None:
        self._groups = groupby(rows, itemgetter(0))
        self._next = next(self._groups, None)

    def take(self, position: int) -> list[tuple[Any, ...]]:
        """Positions must be asked for in order. The rows of those passed over are dropped."""
        while self._next and self._next[0] < position:
            self._next = next(self._groups, None)
        return list(self._next[1]) if self._next and self._next[0] == position else []


def select(connection: DuckDBPyConnection, query: str) -> Iterator[tuple[Any, ...]]:
    """On a cursor of its own, so that several tables can be read side by side."""
    return rows_of(connection.cursor().execute(f"select {query}"))


def unfinished(job: Job) -> str | None:
    """What to tell a user who reads a job that is not done."""
    status = job.status()
    if status.state == "done":
        return None
    return (
        f"the job is {status.state}; the tables hold {status.utterances_done}"
        f" of {status.utterances_total} utterances"
    )


def parsed_utterances(job: Job, with_tags: bool = False) -> Iterator[Parsed]:
    """Streamed in corpus order. The fields from `lemmas` on take time, and need `with_tags`."""
    connection = job.limited_connection()
    names = ["position", "id", "text", "chosen_path", "status", "tree", *job.plan.corpus.columns]
    utterances = select(connection, f"{', '.join(map(quoted, names))} from utterances")
    tags = ", lemma, upos, feats, char_start, char_end" if with_tags else ""
    words = ByPosition(select(connection, f"position, form, head, relation{tags} from words"))
    for position, given_id, text, path, status, tree, *others in utterances:
        columns = list(zip(*words.take(position), strict=True))[1:]
        yield Parsed(position, given_id, path or text, status, tree, others, *columns)
