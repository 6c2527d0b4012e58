"""How much memory and temporary disk space a query may take."""

from __future__ import annotations

import os
from typing import NamedTuple

from tflex.errors import OptionError

MEMORY_VARIABLE = "TFLEX_QUERY_MEMORY"
_LEAST_BYTES = 1 << 30
_GROWTH = 16  # rows in a join or a sort take about this many times their size in Parquet
_BYTES_A_THREAD = 128 << 20  # what DuckDB's manual asks for
_SPILL_FACTOR = 2


class Limits(NamedTuple):
    memory_bytes: int
    #: What does not fit in memory goes to temporary files, up to this size.
    spill_bytes: int
    threads: int

    def settings(self) -> dict[str, str | int]:
        return {
            "memory_limit": f"{self.memory_bytes} B",
            "max_temp_directory_size": f"{self.spill_bytes} B",
            "threads": self.threads,
        }


def limits_for(job_bytes: int, usable_memory: int, usable_cpus: int) -> Limits:
    """Room in proportion to the job, so that only a query which multiplies its rows runs out."""
    room = _LEAST_BYTES + _GROWTH * job_bytes
    memory = min(room, usable_memory // 2)
    if (given := os.environ.get(MEMORY_VARIABLE)) is not None:
        if not (given.isascii() and given.isdigit() and 0 < int(given) < 1 << 30):
            raise OptionError(f"{MEMORY_VARIABLE} must be a number of megabytes, not {given!r}")
        room = memory = int(given) << 20
    threads = max(1, min(usable_cpus, memory // _BYTES_A_THREAD))
    return Limits(memory, _SPILL_FACTOR * room, threads)
