"""Which shard comes next: one that an earlier run left, or a new cut of the corpus."""

from __future__ import annotations

import time
from collections import deque

from tflex.jobs.rows import Parsed
from tflex.jobs.shards import Shard
from tflex.jobs.todo import Todo
from tflex.storage.manifest import Attempt
from tflex.storage.plan import Plan

#: A shard that is sized by time takes this share of the run so far, within these bounds.
_SHARE_OF_RUN, _SHORTEST_SECONDS, _LONGEST_SECONDS = 0.1, 1.0, 30.0
_LARGEST_BYTES = 256 << 20  # of its rows, as Arrow holds them
_FEWEST_SHARDS = 32
_NODE_START_SECONDS = 300.0


class Cutter:
    def __init__(self, plan: Plan, todo: Todo, planned: Attempt) -> None:
        self._plan, self._planned = plan, planned
        self._left_over = deque(todo.shards)
        self._n_cut = len(todo.manifest.shard_ends)
        total = plan.corpus.n_utterances
        self._uncut = range(total - todo.manifest.n_uncut(plan) + 1, total + 1)
        self._started = time.monotonic()
        #: What the actors have done so far.
        self._utterances, self._seconds, self._bytes = 0, 0.0, 0

    def follow(self, plan: Plan) -> int:
        """Take in the utterances that the corpus's copy has gained, and count them."""
        gained = plan.corpus.n_utterances - self._plan.corpus.n_utterances
        self._plan, self._uncut = plan, range(self._uncut.start, self._uncut.stop + gained)
        return gained

    @property
    def expects_more(self) -> bool:
        return not self._plan.is_copy_whole

    def learn_from(self, parsed: Parsed) -> None:
        self._utterances += parsed.n_done
        self._seconds += parsed.seconds
        self._bytes += parsed.size

    def actors_wanted(self, n_left: int) -> int:
        """How many actors the work that is left would keep busy while a new node starts."""
        seconds_left = n_left * self._seconds / self._utterances if self._utterances else 0
        return int(seconds_left / _NODE_START_SECONDS)

    def next_shard(self, n_actors: int) -> Shard | None:
        if self._left_over:
            return self._left_over.popleft()
        if not self._uncut:
            return None
        size = self._size(n_actors)
        positions, self._uncut = self._uncut[:size], self._uncut[size:]
        self._n_cut += 1
        return Shard(self._n_cut, positions, self._planned)

    def _size(self, n_actors: int) -> int:
        plan = self._plan
        if not (plan.sizes_by_time and self._utterances):
            return plan.shard_size
        rate = self._utterances / self._seconds
        # Shards shrink towards the end, so that the actors finish together.
        seconds_left = len(self._uncut) / rate / n_actors
        seconds_run = time.monotonic() - self._started
        seconds = min(_SHARE_OF_RUN * seconds_run, seconds_left / 2, _LONGEST_SECONDS)
        by_time = rate * max(seconds, _SHORTEST_SECONDS)
        by_bytes = _LARGEST_BYTES * self._utterances / self._bytes
        by_count = max(plan.shard_size, plan.corpus.n_utterances // _FEWEST_SHARDS)
        return max(1, int(min(by_time, by_bytes, by_count)))
