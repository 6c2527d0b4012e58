"""What `run` and `resume` say when a job stops."""

from __future__ import annotations

import shlex
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NoReturn

import tflex
from tflex.cli.text import warn
from tflex.errors import StoppedError, TflexError

if TYPE_CHECKING:
    from tflex.jobs.job import Job


def see_through(path: str, flags: list[str], work: Callable[[], Job]) -> int:
    """Do the work, say how the job stands and what to do next, and give the exit status."""
    quoted = shlex.quote(f"./{path}" if path.startswith("-") else path)
    advice = f"continue with: tflex resume {quoted} {shlex.join(flags)}".rstrip()
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, exit_on_signal)
    try:
        job = work()
    except StoppedError as error:
        warn(f"{error}; {advice}")
        return 1
    except (KeyboardInterrupt, SystemExit):
        with suppress(TflexError):
            tflex.Job.open(path)
            print(f"\ntflex: stopped; {advice}", file=sys.stderr)
        raise
    status = job.status()
    counts = job.sql("select status, count(*) from utterances group by 1 order by 2 desc, 1")
    summary = "".join(f", {count} {name}" for name, count in counts.fetchall())
    print(
        f"{status.utterances_total} utterances{summary}. Query them with: tflex sql {quoted}",
        file=sys.stderr,
    )
    return 0


def exit_on_signal(number: int, _: object) -> NoReturn:
    sys.exit(128 + number)
