"""Logical forms in the notation of the original TRIPS parser."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from tflex.errors import JobError
from tflex.grammar.notations.trips.lisp import printed
from tflex.grammar.sources import is_trips
from tflex.tools.reading import ByPosition, select

if TYPE_CHECKING:
    from tflex.jobs.job import Job

NO_POSITIONS = (
    "the job is older than --format trips, so its terms are written as it has them, without"
    " :START and :END; a new job gives the original's"
)
_FIRST_VERSION = 3
#: An older job has lost its symbols' packages. The values of these roles are mostly types.
_ONTOLOGY_ROLES = ("scale", "orientation", "intensity", "operator", "size", "quan", "amount")


def trips_lines(text: str, status: str, terms: Iterable[str]) -> list[str]:
    """A comment with the text, one with the status unless it is complete, and a term a line."""
    comments = [" ".join(text.split()), *([] if status == "complete" else [f"({status})"])]
    return [*[f";; {comment}".rstrip() for comment in comments], *terms]


def has_positions(job: Job) -> bool:
    return job.plan.first_version >= _FIRST_VERSION


def check_is_trips(job: Job) -> None:
    """The job's own copy of its grammar says so, since the checkout may have moved."""
    from tflex.jobs.inputs import copied_grammar

    if job.limited_connection().execute("from terms where notation is not null limit 1").fetchone():
        return
    sources = copied_grammar(job._folder)
    if not (sources and is_trips(sources)):
        raise JobError(
            f"{job.path}: its grammar, {job.plan.sources['grammar']}, is not a TRIPS checkout;"
            " --format jsonl writes the `semantics` of any grammar"
        )


def trips_blocks(job: Job) -> Iterator[str]:
    """One for each utterance, with or without terms, ended by a blank line."""
    connection = job.limited_connection()

    def rows(columns: str, table: str) -> Iterator[tuple[Any, ...]]:
        return select(connection, f"position, {columns} from {table}")

    terms = ByPosition(rows("notation, term, spec, type, word", "terms"))
    roles = ByPosition(() if has_positions(job) else rows("term, role, value, is_term", "roles"))
    for position, text, status in rows("coalesce(chosen_path, text), status", "utterances"):
        own_roles = roles.take(position)
        written = [
            notation or _from_rows(own_roles, *row) for _, notation, *row in terms.take(position)
        ]
        yield "\n".join(trips_lines(text or "", status, written)) + "\n\n"


def _from_rows(
    roles: list[tuple[Any, ...]], term: str, spec: str | None, kind: str | None, word: str | None
) -> str:
    parts = [_type(spec or "unknown"), _type(term), _sense(kind or "any-sem", word)]
    for _, owner, role, value, is_term in roles:
        if owner == term:
            parts += [f":{role.upper()}", _type(value) if is_term else _value(role, value)]
    return f"({' '.join(parts)})"


def _type(name: str) -> str:
    return printed(f"ont::{name}")


def _sense(kind: str, word: str | None) -> str:
    return f"(:* {_type(kind)} {printed(word)})" if word else _type(kind)


def _value(role: str, text: str) -> str:
    kind, _, word = text.partition("/")
    if kind and word:
        return _sense(kind, word)
    if " " in text:
        return f"({' '.join(_value(role, item) for item in text.split())})"
    if text.removeprefix("-").replace(".", "", 1).isdecimal():
        return text
    return _type(text) if role in _ONTOLOGY_ROLES else printed(text)
