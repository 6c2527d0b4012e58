"""What `run` and `resume` say when a job stops."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tflex.jobs.job import Job


def see_through(path: str, work: Callable[[], Job]) -> int:
    """Do the work, say how the job stands and what to do next, and give the exit status."""
    from tflex.storage.folder import JobFolder

    quoted = shlex.quote(f"./{path}" if path.startswith("-") else path)
    try:
        job = work()
    except KeyboardInterrupt:
        if JobFolder.holds_a_job(Path(path)):
            print(f"\ntflex: stopped; continue with: tflex resume {quoted}", file=sys.stderr)
        raise
    status = job.status()
    if status.state != "done":
        print(
            f"tflex: {status.shards_total - status.shards_done} of {status.shards_total} shards are"
            f" unfinished (the table `shards` says why); try again with: tflex resume {quoted}",
            file=sys.stderr,
        )
        return 1
    counts = job.sql("select status, count(*) from utterances group by 1 order by 2 desc, 1")
    summary = "".join(f", {count} {name}" for name, count in counts.fetchall())
    print(
        f"{status.utterances_total} utterances{summary}. Query them with: tflex sql {quoted}",
        file=sys.stderr,
    )
    return 0
