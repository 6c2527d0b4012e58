"""A job's best analyses as MRSs."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from tflex.errors import JobError
from tflex.tools.reading import rows_of

if TYPE_CHECKING:
    from tflex.jobs.job import Job

#: A blank line would not do: readers pass over it, and the MRSs after it would be miscounted.
EMPTY_MRS = "[ RELS: < > HCONS: < > ]"
_OPENINGS = ("[ LTOP: ", "[ TOP: ")


def mrs_lines(job: Job) -> Iterator[str]:
    """One for each utterance, with or without a complete parse, so that line n is utterance n."""
    if not gives_mrs(job):
        raise JobError(
            f"{job.path}: its grammar, {job.plan.sources['grammar']}, gives no MRS, as only"
            " DELPH-IN grammars do; --format jsonl writes the `semantics` of any grammar"
        )
    for status, mrs in rows_of(
        job.limited_connection().execute("select status, semantics from utterances")
    ):
        yield f"{mrs if mrs and status == 'complete' else EMPTY_MRS}\n"


def gives_mrs(job: Job) -> bool:
    """The rows are asked first, since the grammar may have moved since the job ran."""
    connection = job.limited_connection()
    query = "select semantics from utterances where semantics is not null limit 1"
    if row := connection.execute(query).fetchone():
        return bool(row[0].startswith(_OPENINGS))
    if connection.execute("from utterances where status = 'complete' limit 1").fetchone():
        return False
    grammar = Path(job.plan.sources["grammar"])
    is_bundled = not grammar.is_absolute()
    return not is_bundled and (grammar.suffix == ".tdl" or any(grammar.glob("**/config.tdl")))
