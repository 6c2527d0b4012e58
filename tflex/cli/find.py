"""Search by structure, with a Semgrex pattern over dependencies and the logical form's roles."""

from __future__ import annotations

import os
import re
import sys
from argparse import ArgumentParser, Namespace

from tflex.cli.formats import CUT_SHORT, MOST_TABLE_ROWS, WRITERS
from tflex.cli.text import open_jobs, printable, warn
from tflex.storage.queries.failures import querying
from tflex.storage.search import Search
from tflex.tools.concordance import Line, concordance

EXAMPLE = "tflex find job '{lemma:have} >obj {upos:NOUN}=what' --count speaker,what.lemma"
_BOLD, _PLAIN = "\x1b[1m", "\x1b[0m"


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("job", metavar="JOB")
    add("pattern", metavar="PATTERN", help="in single quotes, to keep the shell out of it")
    add("--format", choices=list(WRITERS), default="table", help="the table is a concordance")
    add(
        "--count",
        metavar="NAME.ATTRIBUTE,...",
        help="count the matches by attributes of named words, or by columns such as speaker",
    )
    add("--show-sql", action="store_true", help="print the query for `tflex sql`, and stop")


def execute(arguments: Namespace) -> int:
    (job,) = open_jobs(arguments.job)
    connection = job.limited_connection()
    with querying():
        search = Search(connection, arguments.pattern)
        if arguments.count is not None:
            query = search.counts(arguments.count)
        else:
            query = search.matches(with_speaker=arguments.format == "csv")
        search.run(query)  # only planned, which finds what is too large
        for hint in search.hints:
            warn(hint)
        if arguments.show_sql:
            print(query)
        elif arguments.format == "table" and arguments.count is None:
            _write_concordance(list(concordance(connection, search, MOST_TABLE_ROWS + 1)))
        else:
            WRITERS[arguments.format](connection.execute(query))
    return 0


def _write_concordance(lines: list[Line]) -> None:
    """The first matched words of all lines stand in one column."""
    is_bold = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    rows = [
        [_flat(line.id), _flat(line.speaker or ""), *_marked(line.pieces, is_bold)]
        for line in lines[:MOST_TABLE_ROWS]
    ]
    ids, speakers, before = (max((len(row[at]) for row in rows), default=0) for at in range(3))
    for given_id, speaker, left, right in rows:
        labels = (
            [given_id.ljust(ids), speaker.ljust(speakers)] if speakers else [given_id.ljust(ids)]
        )
        print(*labels, left.rjust(before) + right, sep="  ")
    sys.stdout.flush()
    if len(lines) > MOST_TABLE_ROWS:
        warn(CUT_SHORT)
    else:
        print(f"{len(lines):,} {'match' if len(lines) == 1 else 'matches'}", file=sys.stderr)


def _flat(text: str) -> str:
    return printable(re.sub(r"\s+", " ", text))


def _marked(pieces: list[str], is_bold: bool) -> tuple[str, str]:
    """The text before the first matched word, and the rest."""
    left, *rest = map(_flat, pieces)
    if not rest:
        return "", left
    opening, closing = (f"{_BOLD}[", f"]{_PLAIN}") if is_bold else ("[", "]")
    words, contexts = rest[::2], rest[1::2]
    marked = [opening + word + closing + after for word, after in zip(words, contexts, strict=True)]
    return left, "".join(marked)
