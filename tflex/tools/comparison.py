"""What changed between two jobs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tflex.errors import JobError
from tflex.tools.lengths import LENGTH_CLASS_SQL, LENGTH_CLASSES
from tflex.tools.reading import records

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from tflex.jobs.job import Job

_BOTH = "a.is_complete and b.is_complete"
#: Each kind of change: its title, and when an utterance has it.
CHANGES = {
    "gained": ("gained a parse", "b.is_complete and not a.is_complete"),
    "lost": ("lost a parse", "a.is_complete and not b.is_complete"),
    "fewer_unknown": ("got fewer unknown words", "b.n_unknown < a.n_unknown"),
    "more_unknown": ("got more unknown words", "b.n_unknown > a.n_unknown"),
    "changed_tree": ("got another best tree", f"{_BOTH} and a.tree != b.tree"),
    "changed_meaning": (
        "changed only in meaning",
        f"{_BOTH} and a.tree = b.tree and a.semantics != b.semantics",
    ),
    "changed_fragments": (
        "got other fragments",
        "not (a.is_complete or b.is_complete) and (a.tree != b.tree or a.status != b.status)",
    ),
    "more_ambiguous": ("got more parses", f"{_BOTH} and b.n_parses > a.n_parses"),
    "less_ambiguous": ("got fewer parses", f"{_BOTH} and b.n_parses < a.n_parses"),
    # Timings are noisy, so the number of chart edges must have moved the same way.
    "slower": (
        "became much slower",
        "b.cpu_ms > 2 * a.cpu_ms + 10 and b.chart_edges > a.chart_edges",
    ),
    "faster": (
        "became much faster",
        "a.cpu_ms > 2 * b.cpu_ms + 10 and a.chart_edges > b.chart_edges",
    ),
}
_ORDERS = {"slower": "a.cpu_ms - b.cpu_ms", "faster": "b.cpu_ms - a.cpu_ms"}
_SUMMARY = f"""
    select position, id, hash(text) as text, status, status = 'complete' as is_complete,
           limit_hit, len(unknown_words) as n_unknown, n_parses, hash(tree) as tree,
           hash(semantics) as semantics, wall_ms, cpu_ms, chart_edges,
           {LENGTH_CLASS_SQL} as length
    from utterances"""
_PAIRS = "pairs join a on a.position = in_a join b on b.position = in_b"
_TOTALS = f"""
    select count(*) as utterances, count(*) filter (X.is_complete) as complete,
           count(*) filter (X.n_unknown > 0) as with_unknown_words,
           count(X.limit_hit) as limits_hit,
           sum(X.wall_ms) as total_ms, median(X.wall_ms) as median_ms,
           quantile_cont(X.wall_ms, 0.99) as p99_ms, avg(X.chart_edges) as mean_chart_edges,
           avg(X.n_parses::double) filter ({_BOTH}) as mean_parses
    from {_PAIRS}"""
_SHOWN = "position, id, text, status, limit_hit, unknown_words, n_parses, tree, semantics, cpu_ms"


@dataclass(frozen=True)
class Matching:
    #: position, id or text
    by: str
    matched: int
    only_before: int
    only_after: int
    different_text: int

    def __str__(self) -> str:
        if self.by == "position":
            how = f"The corpus is the same; {self.matched:,} utterances were matched by position"
        else:
            how = f"The corpora differ; {self.matched:,} utterances were matched by {self.by}"
        notes = {
            "with another text": self.different_text,
            "only in the first job": self.only_before,
            "only in the second": self.only_after,
        }
        return "".join([how, *(f", {n:,} {note}" for note, n in notes.items() if n), "."])


class Comparison:
    """Raises `JobError` if the jobs have no utterance in common."""

    def __init__(self, before: Job, after: Job) -> None:
        self._jobs = before, after
        self._connections = before.limited_connection(), after.limited_connection()
        self._database = database = self._connections[0]
        database.execute(f"create table a as {_SUMMARY}")
        other = self._connections[1].sql(_SUMMARY).to_arrow_table()
        database.from_arrow(other).create("b")
        self.matching = self._match()

    def _number(self, query: str, *params: object) -> int:
        return int(self._database.execute(query, params).fetchall()[0][0])

    def _pair(self, by: str) -> tuple[int, int]:
        """Makes the table `pairs`. Gives their number, and how many of them have one text."""
        a, b, keys = "a", "b", by
        if by == "text":  # its nth occurrence in one job goes with the nth in the other
            numbered = "select *, row_number() over (partition by text order by position) as n"
            a, b, keys = f"({numbered} from a)", f"({numbered} from b)", "text, n"
        self._database.execute(
            "create or replace table pairs as"
            " select a.position as in_a, b.position as in_b, a.text = b.text as is_same"
            f" from {a} as a join {b} as b using ({keys})"
        )
        counted = "select count(*) from pairs"
        return self._number(counted), self._number(f"{counted} where is_same")

    def _match(self) -> Matching:
        sizes = [self._number(f"select count(*) from {side}") for side in "ab"]
        before, after = (job.plan for job in self._jobs)
        by = "position"
        matched, same = self._pair(by)
        if before.corpus.n_utterances != after.corpus.n_utterances or same < matched:
            by = "id" if self._ids_serve() else "text"
            matched, same = self._pair(by)
        if not matched:
            empty = [job.path for job, size in zip(self._jobs, sizes, strict=True) if not size]
            cause = "they have no text in common, so equal ids or positions would mean nothing"
            raise JobError(
                f"{self._jobs[0].path} and {self._jobs[1].path} cannot be compared: "
                + (f"{empty[0]} has no parsed utterances" if empty else cause)
            )
        return Matching(by, matched, sizes[0] - matched, sizes[1] - matched, matched - same)

    def _ids_serve(self) -> bool:
        """They do not if they agree only by chance, as row numbers do."""
        if not self._have_own_ids():
            return False
        _, same_by_id = self._pair("id")
        _, same_by_text = self._pair("text")
        return 2 * same_by_id > same_by_text

    def _have_own_ids(self) -> bool:
        """Whether ids are distinct, and not file names with line numbers, which an edit shifts."""
        for side, job in zip("ab", self._jobs, strict=True):
            query = (
                f"select count(*) - count(distinct id) + count(*) filter"
                f" (contains(id, ':') and split_part(id, ':', 1) in (select unnest(?))) from {side}"
            )
            names = [file.name.partition(":")[0] for file in job.plan.corpus.files]
            if self._number(query, names):
                return False
        return True

    def settings(self) -> dict[str, tuple[Any, Any]]:
        """The settings that differ, each with its value before and after."""
        before, after = (job.plan.sources | job.plan.options for job in self._jobs)
        pairs = {name: (before.get(name), after.get(name)) for name in before | after}
        differing = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}
        first, second = (job.plan.grammar_sha256[:8] for job in self._jobs)
        return differing | ({"grammar_fingerprint": (first, second)} if first != second else {})

    def totals(self) -> list[dict[str, Any]]:
        """Each job's totals over the matched rows. Parses are counted where both have some."""
        return [records(self._database.execute(_TOTALS.replace("X", side)))[0] for side in "ab"]

    def by_length(self) -> list[dict[str, Any]]:
        query = f"""
            select a.length, count(*) as utterances,
                   [count(*) filter (a.is_complete), count(*) filter (b.is_complete)] as complete,
                   [avg(a.wall_ms), avg(b.wall_ms)] as mean_ms
            from {_PAIRS} group by 1 order by 1"""
        rows = records(self._database.execute(query))
        return [row | {"length": LENGTH_CLASSES[row["length"]]} for row in rows]

    def counts(self) -> dict[str, int]:
        each = [f"count(*) filter ({test}) as {kind}" for kind, (_, test) in CHANGES.items()]
        return records(self._database.execute(f"select {', '.join(each)} from {_PAIRS}"))[0]

    def positions(self, kind: str, most: int | None) -> list[tuple[int, int]]:
        """For each utterance with this kind of change, its positions in the two jobs."""
        query = f"select in_a, in_b from {_PAIRS} where {CHANGES[kind][1]}"
        order = _ORDERS.get(kind, "in_a")
        return self._database.execute(f"{query} order by {order} limit ?", [most]).fetchall()

    def examples(self, most: int | None) -> dict[str, list[dict[str, Any]]]:
        """By kind of change: utterances as they were `before`, and `after`."""
        pairs = {kind: self.positions(kind, most) for kind in CHANGES}
        before, after = (
            _rows_at(connection, [pair[side] for found in pairs.values() for pair in found])
            for side, connection in enumerate(self._connections)
        )
        return {
            kind: [{"before": before[in_a], "after": after[in_b]} for in_a, in_b in found]
            for kind, found in pairs.items()
        }


def _rows_at(connection: DuckDBPyConnection, positions: list[int]) -> dict[int, dict[str, Any]]:
    query = f"select {_SHOWN} from utterances where position in (select unnest(?::bigint[]))"
    return {row["position"]: row for row in records(connection.execute(query, [positions]))}
