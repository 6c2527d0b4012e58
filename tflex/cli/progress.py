"""What `run` and `resume` say when a job stops."""

from __future__ import annotations

import shlex
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, NoReturn

import tflex
from tflex.cli.text import warn
from tflex.errors import StoppedError, TflexError
from tflex.storage.queries.failures import querying

if TYPE_CHECKING:
    from tflex.jobs.job import Job


def see_through(path: str, flags: list[str], work: Callable[[], Job]) -> int:
    """Do the work, say how the job stands and what to do next, and give the exit status."""
    quoted = shlex.quote(f"./{path}" if path.startswith("-") else path)

    def advice(can_be_resumed: bool) -> str:
        resume = f"continue with: tflex resume {quoted} {shlex.join(flags)}".rstrip()
        return resume if can_be_resumed else "continue by repeating the `run` command"

    try:
        with exiting_on_signals():
            job = work()
    except StoppedError as error:
        warn(f"{error}; {advice(error.can_be_resumed)}")
        return 1
    except (KeyboardInterrupt, SystemExit):
        with suppress(TflexError):
            plan = tflex.Job.open(path).plan
            print(f"\ntflex: stopped; {advice(plan.can_be_resumed)}", file=sys.stderr)
        raise
    status = job.status()
    with querying():
        counts = job.sql("select status, count(*) from utterances group by 1 order by 2 desc, 1")
        summary = "".join(f", {count} {name}" for name, count in counts.fetchall())
    print(
        f"{status.utterances_total} utterances{summary}. Query them with: tflex sql {quoted}",
        file=sys.stderr,
    )
    return 0


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    """SIGTERM and SIGHUP unwind the program, which ends with the status that a shell would give."""
    statuses: list[int] = []

    def handle(number: int, _: object) -> NoReturn:
        statuses.append(128 + number)
        sys.exit(statuses[0])

    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, handle)
    try:
        yield
    except SystemExit:
        if statuses:  # an exit that passes through one of Ray's waits comes out with status 1
            sys.exit(statuses[0])
        raise
