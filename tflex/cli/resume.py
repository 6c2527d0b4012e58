"""Parse the shards of a job that are missing, failed or damaged."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import tflex
from tflex.cli.options import declare_cluster_options
from tflex.cli.progress import see_through

EXAMPLE = "tflex resume job"


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB")
    declare_cluster_options(parser)


def execute(arguments: Namespace) -> int:
    job = tflex.Job.open(arguments.job)
    return see_through(
        arguments.job,
        lambda: job.resume(workers=arguments.workers, address=arguments.address, progress=True),
    )
