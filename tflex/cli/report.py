"""Write one HTML file about one job, or several side by side. It works offline."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import tflex
from tflex.errors import OptionError
from tflex.tools.reading import unfinished

EXAMPLE = "tflex report before after --out report.html"


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("jobs", metavar="JOB", nargs="+")
    parser.add_argument("--out", metavar="FILE.html", required=True)


def execute(arguments: Namespace) -> int:
    jobs = list(map(tflex.Job.open, arguments.jobs))
    for job in jobs:
        if warning := unfinished(job):
            print(f"tflex: {job.path}: {warning}", file=sys.stderr)
    from tflex.tools.report import render

    page = render(jobs)
    try:
        Path(arguments.out).write_text(page, "utf-8", errors="replace")
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OptionError(f"{arguments.out}: cannot write the report: {error.strerror}") from None
    print(f"Open {arguments.out} in a browser.", file=sys.stderr)
    return 0
