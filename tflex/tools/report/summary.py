"""A job's figures, computed over all its rows. Their size does not grow with the job."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from tflex.tools.lengths import LENGTH_CLASS_SQL
from tflex.tools.reading import records, unfinished

if TYPE_CHECKING:
    from tflex.jobs.job import Job

Row = dict[str, Any]
PERCENTILES = (10, 25, 50, 75, 90, 95, 99, 99.9, 100)
_MOST_RANKED, _MOST_ATTEMPTS, _MOST_POINTS = 12, 40, 300

_TOTALS = f"""
    select count(*) as utterances, avg(n_words) as mean_words, sum(wall_ms) / 1000 as seconds,
           avg(wall_ms) as mean_ms, count(*) filter (len(unknown_words) > 0) as with_unknown_words,
           median(n_parses::double) filter (status = 'complete') as median_parses,
           quantile_cont(wall_ms, {[round(p / 100, 4) for p in PERCENTILES]}) as percentiles,
           count(*) filter (len(repairs) > 0) as repaired,
           histogram(status) as statuses, histogram(limit_hit) as limits
    from utterances"""
_BY_LENGTH = f"""
    select {LENGTH_CLASS_SQL} as length, count(*) as utterances, avg(wall_ms) as mean_ms,
           100 * avg((status = 'complete')::int) as coverage
    from utterances group by 1 order by 1"""
_SLOWEST = f"""
    select position, left(text, 200) as text, wall_ms, cpu_ms, chart_edges, limit_hit
    from utterances order by wall_ms desc, position limit {_MOST_RANKED}"""
_UNKNOWN = f"""
    select left(mode(word), 200) as word, count(*) as utterances,
           count(*) filter (is_alone and status != 'complete') as alone, min(position) as position
    from (select unnest(unknown_words) as word, len(unknown_words) = 1 as is_alone, status, position
          from utterances)
    group by if(?, word, lower(word)) order by 2 desc, 1 limit {_MOST_RANKED}"""
_ERRORS = f"""
    select left(error, 300) as error, count(*) as utterances, min(position) as position
    from utterances where error is not null group by 1 order by 2 desc, 3 limit {_MOST_RANKED}"""
_SHARDS = """
    select count(*) as attempts, count(error) as failed, count(distinct worker) as workers
    from shards"""
_ATTEMPTS = f"""
    select shard, attempt, left(worker, 200) as worker, seconds, utterances, retry,
           left(error, 300) as error
    from shards order by error is null, attempts = 1, shard, attempt limit {_MOST_ATTEMPTS}"""
_HISTORY = f"""
    select arg_max(shard, seconds) as shard, max(seconds) as seconds, error is not null as failed
    from shards group by failed, shard // (1 + ? // {_MOST_POINTS}) order by 1"""


@dataclass(frozen=True)
class Summary:
    name: str
    #: Says that the job is unfinished or empty, if it is.
    warning: str | None
    corpus: list[str]
    settings: dict[str, Any]
    totals: Row
    #: By the number of the length class.
    by_length: dict[int, Row]
    slowest: list[Row]
    unknown_words: list[Row]
    errors: list[Row]
    shards: Row
    #: Those that failed come first.
    attempts: list[Row]
    #: The longest attempt in each run of shards.
    history: list[Row]


def summarize(job: Job, name: str) -> Summary:
    plan, warning, connection = job.plan, unfinished(job), job.limited_connection()
    n_shards = job.status().shards_total

    def rows(query: str, *params: object) -> list[Row]:
        return records(connection.execute(query, params))

    sources = {option: PurePath(path).name for option, path in plan.sources.items()}
    sources["grammar"] += f" ({plan.grammar_sha256[:8]})"
    return Summary(
        name,
        warning if plan.corpus.n_utterances else "the job is empty: its corpus has no utterances",
        [file.name for file in plan.corpus.files],
        sources | {key: value for key, value in plan.options.items() if value not in (None, [])},
        rows(_TOTALS)[0],
        {row["length"]: row for row in rows(_BY_LENGTH)},
        rows(_SLOWEST),
        rows(_UNKNOWN, plan.options["pretokenized"]),
        rows(_ERRORS),
        rows(_SHARDS)[0] | {"planned": n_shards},
        rows(_ATTEMPTS),
        rows(_HISTORY, n_shards),
    )
