"""Noticing from inside an actor what the engine's own checks cannot: a hang, or swelling."""

from __future__ import annotations

import math
import threading
import time
from dataclasses import dataclass
from typing import NamedTuple

import psutil

from tflex.engine.core.options import ParseOptions

WATCH_SECONDS = 2.0
_LOOK_SECONDS = 0.1
_SPARE_SECONDS = 5.0
#: The most that other work is taken to slow an actor by. Ray gives its workers a low priority.
_BUSIEST_MACHINE = 200
_SPARE_MEGABYTES = 768  # for the engine's caches and a shard's rows


class Alarm(NamedTuple):
    cause: str
    limit_hit: str | None = None
    #: Of the utterance that was being parsed, if that is known.
    position: int | None = None


@dataclass
class _Progress:
    """What the watchdog has seen of one utterance, on the wall clock and its thread's own."""

    started: float
    first_cpu: float
    last_cpu: float
    last_ran: float


def seconds_allowed(options: ParseOptions) -> float:
    """How long one utterance may keep its thread busy, or leave it blocked, and not be hung."""
    return 2 * (options.time_limit or math.inf) + _SPARE_SECONDS


class Watchdog:
    """Make it on the thread that parses, once the grammar is loaded. Call `watch` on another."""

    def __init__(self, options: ParseOptions) -> None:
        self._process = psutil.Process()
        self._seconds = seconds_allowed(options)
        # Twice the limit, since a vector that grows doubles its memory.
        growth = 2 * (options.memory_limit or math.inf) + _SPARE_MEGABYTES
        self._most_bytes = self.memory() + growth * 2**20
        self._cpu_clock = time.pthread_getcpuclockid(threading.get_ident())
        self._progress: _Progress | None = None
        self.rest()

    def memory(self) -> int:
        return self._process.memory_info().rss

    def begin(self, position: int) -> None:
        self._current: tuple[int | None, float] = position, time.monotonic()

    def rest(self) -> None:
        self._current = None, math.inf

    def watch(self) -> Alarm | None:
        """Returns within `WATCH_SECONDS`, so that a longer silence shows a frozen actor."""
        until = time.monotonic() + WATCH_SECONDS
        while (now := time.monotonic()) < until:
            position, started = self._current
            if position is not None and self._is_hung(started, now):
                return Alarm(f"the actor hung for {self._seconds:g} s", "time", position)
            if self.memory() > self._most_bytes:
                return Alarm("the actor grew far past the memory limit", "memory", position)
            time.sleep(_LOOK_SECONDS)
        return None

    def _is_hung(self, started: float, now: float) -> bool:
        """Time in which the thread only waits for a core counts for little."""
        cpu = time.clock_gettime(self._cpu_clock)
        if not self._progress or self._progress.started != started:
            self._progress = _Progress(started, cpu, cpu, now)
        elif cpu > self._progress.last_cpu:
            self._progress.last_cpu, self._progress.last_ran = cpu, now
        busy, blocked = cpu - self._progress.first_cpu, now - self._progress.last_ran
        return max(busy, blocked, (now - started) / _BUSIEST_MACHINE) > self._seconds
