"""What the commands show on a terminal."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence

import tflex
from tflex.tools.reading import unfinished

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """With control characters spelled out, so that they cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def warn(message: object) -> None:
    print(f"tflex: {message}", file=sys.stderr)


def open_jobs(*paths: str) -> list[tflex.Job]:
    """Warns of each that is unfinished."""
    jobs = [tflex.Job.open(path) for path in paths]
    for job in jobs:
        if warning := unfinished(job):
            warn(f"{job.path}: {warning}")
    return jobs


def table(rows: Sequence[Sequence[str]], headers: Sequence[str]) -> str:
    """Each row is a name, set left, and then figures, set right."""
    from tabulate import tabulate

    alignment = ["left", *["right"] * (len(headers) - 1)]
    return tabulate(
        rows, headers, colalign=alignment, disable_numparse=True, preserve_whitespace=True
    )
