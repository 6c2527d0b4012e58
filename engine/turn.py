"""An engine's turn at one utterance: the lock that keeps other threads out, and the clocks."""

import os
from collections.abc import Callable
from threading import RLock
from time import perf_counter, thread_time
from typing import Self
from weakref import WeakSet

from tflex.engine.output.results import Result

_turns: "WeakSet[Turn]" = WeakSet()
_turns_lock = RLock()
_held_over_fork: "list[Turn]" = []


class Turn:
    """`prepare` runs before the clocks start. `other_seconds` are those of a second thread."""

    def __init__(self, prepare: Callable[[], None], other_seconds: Callable[[], float]) -> None:
        self.lock, self._prepare, self._other_seconds = RLock(), prepare, other_seconds
        self.cpu_start = self._wall_start = self._other_start = 0.0
        with _turns_lock:
            _turns.add(self)

    def __enter__(self) -> Self:
        self.lock.acquire()
        try:
            self._prepare()
        except BaseException:
            self.lock.release()
            raise
        self._wall_start, self._other_start = perf_counter(), self._other_seconds()
        self.cpu_start = thread_time()
        return self

    def __exit__(self, *_: object) -> None:
        self.lock.release()

    def timed(self, result: Result) -> Result:
        seconds = thread_time() - self.cpu_start + self._other_seconds() - self._other_start
        result.cpu_ms, result.wall_ms = seconds * 1000, (perf_counter() - self._wall_start) * 1000
        return result


def _wait_for_all() -> None:
    """A fork waits for the utterances of other threads, so that its child gets whole engines."""
    _turns_lock.acquire()
    for turn in list(_turns):
        turn.lock.acquire()
        _held_over_fork.append(turn)


def _release_all() -> None:
    while _held_over_fork:
        _held_over_fork.pop().lock.release()
    _turns_lock.release()


os.register_at_fork(before=_wait_for_all, after_in_parent=_release_all, after_in_child=_release_all)
