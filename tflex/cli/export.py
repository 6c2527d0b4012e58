"""Write a job's results to standard output or to a profile, in corpus order."""

from __future__ import annotations

import io
import sys
from argparse import ArgumentParser, Namespace

import tflex
from tflex.cli.formats import WRITERS
from tflex.cli.text import warn
from tflex.errors import OptionError
from tflex.storage.queries.failures import querying
from tflex.tools.conllu_writer import conllu_sentences
from tflex.tools.mrs_writer import mrs_lines
from tflex.tools.penn_writer import penn_lines
from tflex.tools.reading import unfinished
from tflex.tools.trips_writer import NO_POSITIONS, check_is_trips, has_positions, trips_blocks

EXAMPLE = "tflex export job --format conllu > parsed.conllu"
_ANALYSES = {
    "conllu": conllu_sentences,
    "penn": penn_lines,
    "mrs": mrs_lines,
    "trips": trips_blocks,
}


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB")
    parser.add_argument(
        "--format",
        choices=[*_ANALYSES, "jsonl", "csv", "tsdb"],
        required=True,
        help="dependencies, one tree or MRS a line, TRIPS's terms, the rows of the table"
        " `utterances`, or an [incr tsdb()] profile",
    )
    parser.add_argument("--out", metavar="FOLDER", help="a new or empty folder, for --format tsdb")


def execute(arguments: Namespace) -> int:
    if arguments.format == "tsdb" and arguments.out is None:
        raise OptionError("--format tsdb writes a folder: name it with --out")
    if arguments.format != "tsdb" and arguments.out is not None:
        raise OptionError(f"--out is for --format tsdb; {arguments.format} goes to standard output")
    job = tflex.Job.open(arguments.job)
    if warning := unfinished(job):
        warn(warning)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # as these formats are, whatever the locale
    with querying():
        if arguments.format == "trips":
            check_is_trips(job)
            if not has_positions(job):
                warn(NO_POSITIONS)
        if arguments.format == "tsdb":
            from tflex.tools.profile_writer import write_profile  # Arrow is slow to import

            for note in write_profile(job, arguments.out):
                warn(note)
        elif arguments.format in _ANALYSES:
            sys.stdout.writelines(_ANALYSES[arguments.format](job))
        else:
            WRITERS[arguments.format](job.limited_connection().execute("select * from utterances"))
    return 1 if warning else 0
