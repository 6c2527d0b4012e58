"""How benchmarks take the time."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from time import perf_counter, sleep
from typing import NamedTuple

import psutil


class Usage(NamedTuple):
    seconds: float
    #: The most that the command's own process held.
    megabytes: float


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    started = perf_counter()
    work(*arguments)
    return perf_counter() - started


def run_tflex(*arguments: object, poll_seconds: float = 0.05) -> Usage:
    """A whole command, with Python's start. Its output is dropped."""
    command = [sys.executable, "-m", "tflex", *map(str, arguments)]
    started, peak = perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            sleep(poll_seconds)
    if process.returncode:
        sys.exit(f"tflex {arguments[0]} ended with status {process.returncode}")
    return Usage(perf_counter() - started, peak / 2**20)
