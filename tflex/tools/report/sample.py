"""The utterances that a report lists: all, or as many as keep it small."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tflex.storage.search.sql import quoted
from tflex.tools.reading import records
from tflex.tools.report.summary import Summary
from tflex.tools.wording import shortened

if TYPE_CHECKING:
    from tflex.jobs.job import Job

MOST_ROWS, MOST_CHARACTERS = 5000, 3_500_000
_MOST_TROUBLED, _MOST_UNPARSED, _MOST_COLUMNS = 200, 600, 30
_LONGEST_TEXT, _LONGEST_VALUE, _LONGEST_TREE = 2000, 200, 20_000

# By the hash of its position, so that jobs over one corpus draw the same utterances.
_DRAWN = "select position from utterances where {} order by hash(position) limit {}"
_ROWS = f"""
    select position, id, text, [{{}}]::varchar[] as others, status, limit_hit,
           left(error, {_LONGEST_TEXT}) as error, unknown_words[:50] as unknown_words,
           [r.kind || ' ' || left(r.name, {_LONGEST_VALUE}) for r in repairs] as repairs,
           n_parses::varchar as n_parses, round(wall_ms, 3) as wall_ms, chart_edges,
           if(length(tree) > {_LONGEST_TREE}, '', tree) as tree, semantics
    from utterances where position in (select unnest(?::bigint[]))"""


def listing(jobs: Sequence[Job], summaries: Sequence[Summary], wanted: list[int]) -> dict[str, Any]:
    """A row has one utterance's `results` in each job, null in those that do not have it."""
    named = [row["position"] for s in summaries for row in s.slowest + s.unknown_words + s.errors]
    connections = [job.limited_connection() for job in jobs]
    drawn = [
        position
        for query in (
            _DRAWN.format("limit_hit is not null or status = 'error'", _MOST_TROUBLED),
            _DRAWN.format("status != 'complete'", _MOST_UNPARSED),
            _DRAWN.format("true", MOST_ROWS),
        )
        for connection in connections
        for (position,) in connection.execute(query).fetchall()
    ]
    positions = list(dict.fromkeys([*named, *wanted, *drawn]))[:MOST_ROWS]
    found: dict[int, dict[str, dict[str, Any]]] = {position: {} for position in positions}
    columns = [job.plan.corpus.columns[:_MOST_COLUMNS] for job in jobs]
    for n, connection in enumerate(connections):
        query = _ROWS.format(", ".join(f"{quoted(name)}::varchar" for name in columns[n]))
        for result in records(connection.execute(query, [positions])):
            position, text, given_id = (result.pop(key) for key in ("position", "text", "id"))
            row = found[position].setdefault(text, _row(position, given_id, text, len(jobs)))
            row["results"][n] = _compact(result)
    rows, size = [], 0
    for row in (row for by_text in found.values() for row in by_text.values()):
        if (size := size + len(json.dumps(row, ensure_ascii=False))) > MOST_CHARACTERS:
            break
        rows.append(row)
    shown = sum(result is not None for row in rows for result in row["results"])
    return {
        "jobs": [summary.name for summary in summaries],
        "columns": columns,
        "is_sample": shown < sum(summary.totals["utterances"] for summary in summaries),
        "rows": sorted(rows, key=lambda row: row["position"]),
    }


def _row(position: int, given_id: str, text: str, n_jobs: int) -> dict[str, Any]:
    return {
        "position": position,
        "id": shortened(given_id, _LONGEST_VALUE),
        "text": shortened(text, _LONGEST_TEXT),
        "results": [None] * n_jobs,
    }


def _compact(result: dict[str, Any]) -> dict[str, Any]:
    for key in ("others", "unknown_words"):
        result[key] = [shortened(value or "", _LONGEST_VALUE) for value in result[key] or []]
    result["semantics"] = result["semantics"] and shortened(result["semantics"], _LONGEST_TREE)
    return {key: value for key, value in result.items() if value not in (None, [])}
