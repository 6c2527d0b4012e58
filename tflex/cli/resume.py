"""Parse the shards of a job that are missing, failed or damaged."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import tflex
from tflex.cli.options import declare_cluster_options, flags
from tflex.cli.progress import see_through

EXAMPLE = "tflex resume job --retry time,error --time-limit 60"
_OPTIONS = ("retry", "time_limit", "memory_limit", "workers", "address")


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB")
    add = parser.add_argument_group("retry options").add_argument
    add("--retry", metavar="KINDS", help="parse these rows again: some of time,memory,error")
    add("--time-limit", metavar="S", type=float, help="a higher limit for them")
    add("--memory-limit", metavar="MB", type=float, help="a higher limit for them")
    declare_cluster_options(parser)


def execute(arguments: Namespace) -> int:
    options = {name: getattr(arguments, name) for name in _OPTIONS}
    return see_through(
        arguments.job,
        flags(arguments, *_OPTIONS),
        lambda: tflex.Job.open(arguments.job).resume(progress=True, **options),
    )
