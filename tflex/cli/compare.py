"""Say which utterances gained, lost or changed a parse, and how time and ambiguity moved."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from itertools import takewhile
from typing import Any

from tflex.cli.text import open_jobs, printable, table
from tflex.engine.core.options import check_count
from tflex.storage.queries.failures import querying
from tflex.tools.comparison import CHANGES, Comparison
from tflex.tools.wording import number, shortened

EXAMPLE = "tflex compare before after --limit 20"
_TOTALS = {
    "complete": "complete parses",
    "with_unknown_words": "with unknown words",
    "limits_hit": "limits hit",
    "mean_parses": "mean parses, where both have some",
    "mean_chart_edges": "mean chart edges",
    "total_ms": "total ms",
    "median_ms": "median ms",
    "p99_ms": "99th percentile ms",
}
_WIDEST_TEXT, _WIDEST_WHOLE, _CONTEXT = 200, 110, 5


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("before", metavar="JOB", help="the earlier job")
    parser.add_argument("after", metavar="JOB", help="the later one")
    parser.add_argument(
        "--limit",
        metavar="N",
        type=int,
        default=10,
        help="utterances listed for each kind of change; 0 lists all (10)",
    )
    parser.add_argument("--json", action="store_true", help="one JSON object")


def execute(arguments: Namespace) -> int:
    check_count("limit", arguments.limit, 0)
    jobs = open_jobs(arguments.before, arguments.after)
    with querying():
        comparison = Comparison(*jobs)
        found = {
            "matching": asdict(comparison.matching),
            "settings": comparison.settings(),
            "totals": comparison.totals(),
            "by_length": comparison.by_length(),
            "counts": comparison.counts(),
            "examples": comparison.examples(arguments.limit or None),
        }
    if arguments.json:
        print(json.dumps(found))
    else:
        print(comparison.matching, *_lines(found), sep="\n")
    return 0


def _lines(found: dict[str, Any]) -> Iterator[str]:
    for name, (old, new) in found["settings"].items():
        old, new = ("none" if value is None else value for value in (old, new))
        yield printable(f"{name.replace('_', '-')}: {old} -> {new}")
    before, after = found["totals"]
    totals = [
        [title, number(before[key]), number(after[key]), _change(before[key], after[key])]
        for key, title in _TOTALS.items()
    ]
    yield "\n" + table(totals, ["", "before", "after", "change"])
    lengths = [
        [row["length"], *map(number, [row["utterances"], *row["complete"], *row["mean_ms"]])]
        for row in found["by_length"]
    ]
    headers = ["words", "utterances", "complete before", "after", "mean ms before", "after"]
    yield "\n" + table(lengths, headers)
    for kind, (title, _) in CHANGES.items():
        count, examples = found["counts"][kind], found["examples"][kind]
        if count:
            yield f"\n{count:,} {title}:"
        elif kind in ("gained", "lost", "changed_tree"):
            yield f"\n0 {title}"
        for example in examples:
            yield from map(printable, _example(kind, **example))
        if count > len(examples):
            yield f"  and {count - len(examples):,} more (--limit 0 lists all)"


def _change(old: float | None, new: float | None) -> str:
    if old is None or new is None or old == new:
        return ""
    if isinstance(old, int):
        return f"{new - old:+,}"
    return f"{new / old - 1:+.1%}" if old else ""


def _example(kind: str, before: dict[str, Any], after: dict[str, Any]) -> Iterator[str]:
    def state(row: dict[str, Any]) -> str:
        if kind in ("slower", "faster"):
            return f"{number(row['cpu_ms'])} CPU ms"
        if kind.endswith("unknown"):
            return shortened(" ".join(row["unknown_words"]), _WIDEST_TEXT) or "none"
        if kind.endswith("ambiguous"):
            return number(row["n_parses"])
        if row["limit_hit"]:
            return f"{row['status']} at the {row['limit_hit']} limit"
        return str(row["status"])

    moved = f"  ({state(before)} -> {state(after)})" if state(before) != state(after) else ""
    yield f"  {after['id']}  {shortened(after['text'], _WIDEST_TEXT)}{moved}"
    if kind.startswith("changed"):
        column = "semantics" if kind == "changed_meaning" else "tree"
        old, new = _where_they_differ(before[column] or "none", after[column] or "none")
        yield from [f"    - {old}", f"    + {new}"]


def _where_they_differ(*texts: str) -> list[str]:
    """Long texts, cut down to where they differ and a few words around it."""
    if max(map(len, texts)) <= _WIDEST_WHOLE:
        return list(texts)
    pieces = [text.split(" ") for text in texts]
    head = _common_prefix_length(*pieces)
    tail = _common_prefix_length(*[each[head:][::-1] for each in pieces])
    head, tail = max(head - _CONTEXT, 0), max(tail - _CONTEXT, 0)
    opening, closing = ["..."] if head else [], ["..."] if tail else []
    return [" ".join(opening + each[head : len(each) - tail] + closing) for each in pieces]


def _common_prefix_length(first: list[str], second: list[str]) -> int:
    return len(list(takewhile(bool, map(str.__eq__, first, second))))
