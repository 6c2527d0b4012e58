"""A job as an [incr tsdb()] profile."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tflex.errors import OptionError
from tflex.storage.formats.tsdb import INTEGER, ITEM_FIELDS, RELATIONS, pydelphin_tsdb
from tflex.storage.outputs import refuse_job_files
from tflex.storage.search.sql import quoted
from tflex.tools.mrs_writer import gives_mrs
from tflex.tools.reading import ByPosition, select
from tflex.tools.udf_writer import udf
from tflex.version import VERSION

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from tflex.jobs.job import Job

Row = dict[str, Any]

#: Some readers go by a field's place, so those that TFLEX has no value for are there too.
_FIELDS = {
    "run": "run-id run-comment platform protocol tsdb application environment grammar avms sorts"
    " templates lexicon lrules rules user host os start end items status",
    "parse": "parse-id run-id i-id ninputs p-input ntokens p-tokens readings first total tcpu tgc"
    " treal words l-stasks p-ctasks p-ftasks p-etasks p-stasks aedges pedges raedges rpedges"
    " tedges eedges ledges sedges redges unifications copies conses symbols others gcs i-load"
    " a-load date error comment",
    "result": "parse-id result-id time r-ctasks r-ftasks r-etasks r-stasks size r-aedges r-pedges"
    " derivation surface tree mrs flags",
}
_STRINGS = (
    "run-comment platform tsdb application environment grammar user host os status"
    " p-input p-tokens error comment derivation surface tree mrs flags"
)
#: The other fields are integers.
_TYPES = dict.fromkeys(_STRINGS.split(), ":string") | dict.fromkeys(
    ["start", "end", "date"], ":date"
)
_KEYS = ("i-id", "run-id", "parse-id")
_RUN_ID = 1
_INTEGER_ID = "case when regexp_full_match(id, '[0-9]{1,18}') then id::bigint end"


def write_profile(job: Job, out: str) -> list[str]:
    """Write it to a new or empty folder, and return what the user should be told."""
    tsdb, connection, notes = pydelphin_tsdb(out), job.limited_connection(), list[str]()
    i_id, has_mrs = _item_ids(connection), gives_mrs(job)
    if i_id == "position":
        notes.append("the job's ids are not distinct integers, so i-id is `position`")
    if not has_mrs:
        notes.append("the job's grammar gives no MRS, so the field `mrs` is empty")
    carried = [name for name in job.plan.corpus.columns if _is_item_field(name)]
    schema = _schema(tsdb, carried)
    relations = {
        "item": _items(connection, i_id, carried),
        "run": _runs(job),
        "parse": _parses(connection, i_id),
        "result": _results(connection, i_id, has_mrs),
    }
    with _all_or_nothing(out) as folder:
        tsdb.write_schema(folder, schema)
        for relation, rows in relations.items():
            fields = schema[relation]
            tsdb.write(folder, relation, (tsdb.make_record(row, fields) for row in rows), fields)
    return notes


def _schema(tsdb: Any, carried: list[str]) -> dict[str, list[Any]]:
    """`tsdb` is PyDelphin's module, and `carried` the corpus's columns that items keep."""
    types = {"item": ITEM_FIELDS | {name: ITEM_FIELDS.get(name, ":string") for name in carried}}
    for relation, names in _FIELDS.items():
        types[relation] = {name: _TYPES.get(name, ":integer") for name in names.split()}
    return {
        relation: [
            tsdb.Field(name, kind, [":key"] if name in _KEYS else []) for name, kind in own.items()
        ]
        for relation, own in types.items()
    }


def _is_item_field(column: str) -> bool:
    return bool(re.fullmatch(r"i-[\w-]+", column)) and column not in ("i-id", "i-input")


def _item_ids(connection: DuckDBPyConnection) -> str:
    """SQL for an utterance's i-id.

    A record that could not be read may have no id. It gets a free one, or it would cost the
    others theirs, and with them the comparison with a gold profile.
    """
    ((n_needed, n_distinct, largest),) = connection.execute(
        "select count(*) filter (number is not null or status != 'error'),"
        " count(distinct number), max(number)"
        f" from (select {_INTEGER_ID} as number, status from utterances)"
    ).fetchall()
    if n_distinct < n_needed:
        return "position"
    return f"coalesce({_INTEGER_ID}, {largest or 0} + position)"


def _items(connection: DuckDBPyConnection, i_id: str, carried: list[str]) -> Iterator[Row]:
    chosen = ", ".join([i_id, "text", "n_words", *map(quoted, carried)])
    for number, text, n_words, *values in select(connection, f"{chosen} from utterances"):
        item = {"i-id": number, "i-input": text, "i-length": n_words}
        for name, value in zip(carried, values, strict=True):
            is_unfit = ITEM_FIELDS.get(name) == ":integer" and not INTEGER.fullmatch(str(value))
            # For None, PyDelphin would write its default, and call the item well-formed.
            item[name] = "" if value is None or is_unfit else value
        yield item


def _runs(job: Job) -> Iterator[Row]:
    status = job.status()
    yield {
        "run-id": _RUN_ID,
        "application": f"TFLEX {VERSION}",
        "environment": json.dumps(job.plan.options),
        "grammar": job.plan.sources["grammar"],
        "items": status.utterances_done,
        "status": "complete" if status.state == "done" else "incomplete",
    }


def _parses(connection: DuckDBPyConnection, i_id: str) -> Iterator[Row]:
    fields = {
        "parse-id": i_id,
        "run-id": str(_RUN_ID),
        "i-id": i_id,
        "readings": "n_parses",
        "total": "round(cpu_ms)::bigint",
        "tcpu": "round(cpu_ms)::bigint",
        "treal": "round(wall_ms)::bigint",
        "pedges": "chart_edges",
        "others": "chart_bytes",
        "error": "concat_ws('; ', limit_hit || ' limit hit', error)",
    }
    for values in select(connection, f"{', '.join(fields.values())} from utterances"):
        yield dict(zip(fields, values, strict=True))


def _results(connection: DuckDBPyConnection, i_id: str, has_mrs: bool) -> Iterator[Row]:
    utterances = select(connection, f"position, {i_id} from utterances where status = 'complete'")
    parses = ByPosition(select(connection, "position, rank, tree, semantics, score from parses"))
    for position, number in utterances:
        for _, rank, tree, semantics, score in parses.take(position):
            yield {
                "parse-id": number,
                "result-id": rank - 1,
                "derivation": udf(tree, score),
                "mrs": semantics if has_mrs else None,
            }


@contextmanager
def _all_or_nothing(out: str) -> Iterator[Path]:
    """A folder to write in, whose files are moved to `out` once they are all there."""
    if not out or re.match(r"[A-Za-z][\w+.-]*://", out):
        raise OptionError(f"out must be a folder on this machine, not {out!r}")
    refuse_job_files(out)
    try:
        target = Path(out).absolute()
        nearest = next(path for path in (target, *target.parents) if path.exists())
        if nearest == target and (not target.is_dir() or any(target.iterdir())):
            raise OptionError(f"{out}: already holds something; choose a new or empty folder")
        with tempfile.TemporaryDirectory(prefix=".tflex-", dir=nearest) as scratch:
            written = Path(scratch, "profile")  # unlike `scratch`, it has the usual permissions
            written.mkdir()
            yield written
            if nearest == target:
                # It may be a shell's current folder, so it stays. `relations` makes it a profile.
                for file in sorted(written.iterdir(), key=lambda file: file.name == RELATIONS):
                    file.rename(target / file.name)
            else:
                target.parent.mkdir(parents=True, exist_ok=True)
                written.rename(target)
    except OSError as error:
        raise OptionError(f"{out}: cannot write the profile: {error.strerror or error}") from None
