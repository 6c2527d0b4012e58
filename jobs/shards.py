"""Shards in progress. A shard goes out as one piece, and in more when it fails or straggles."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from tflex.storage.manifest import Attempt

if TYPE_CHECKING:  # it brings in the parser, which `tflex status` would wait for
    from tflex.jobs.rows import Parsed

_STRIKES = 2  # actors that an utterance must kill to get an error row; one could be chance
_FEW = 64  # a failed piece up to this size is split into single utterances


class Part(NamedTuple):
    """Some of a shard's utterances, parsed."""

    positions: Sequence[int]
    parsed: Parsed
    worker: str = ""


@dataclass
class Shard:
    number: int
    #: Those to parse: all of the shard's, unless this is a retry.
    positions: Sequence[int]
    #: What all of this run's attempts have in common.
    planned: Attempt
    is_retry: bool = False
    parts: list[Part] = field(default_factory=list)

    @property
    def is_finished(self) -> bool:
        return sum(len(part.positions) for part in self.parts) == len(self.positions)

    @property
    def size(self) -> int:
        """The bytes of its rows, as Arrow holds them."""
        return sum(part.parsed.size for part in self.parts)

    def success(self) -> Attempt:
        return replace(
            self.planned,
            worker=" ".join(sorted({part.worker for part in self.parts if part.worker})),
            seconds=sum(part.parsed.seconds for part in self.parts),
            utterances=len(self.positions),
            memory_bytes=max(part.parsed.memory_bytes for part in self.parts),
        )


@dataclass
class Piece:
    shard: Shard
    positions: Sequence[int]
    #: Whether an actor has failed with these utterances, and how often with this one alone.
    is_suspect: bool = False
    strikes: int = 0

    def succeeded(self, worker: str, parsed: Parsed, idle_actors: int) -> list[Piece]:
        """What is left, dealt out so that long utterances that stand together are parted."""
        if not parsed.n_done:  # the actor could not read them
            return [self]
        self.shard.parts.append(Part(self.positions[: parsed.n_done], parsed, worker))
        rest = self.positions[parsed.n_done :]
        count = min(len(rest), idle_actors)
        return [Piece(self.shard, rest[first::count]) for first in range(count)]

    def to_blame(self, position: int | None) -> int | None:
        """The utterance that its actor failed on, if the actor said or there is only one."""
        if len(self.positions) == 1:
            return self.positions[0]
        return position if position is not None and position in self.positions else None

    def failed(self, blamed: int | None) -> list[Piece]:
        """Smaller pieces to try. There are none once an utterance is known to kill actors."""
        shard, size = self.shard, len(self.positions)
        if blamed is None:
            step = math.isqrt(size) if size > _FEW else 1
            return [Piece(shard, self.positions[n : n + step], True) for n in range(0, size, step)]
        if self.strikes + 1 == _STRIKES:
            return []
        alone = Piece(shard, [blamed], True, self.strikes + 1)
        rest = [position for position in self.positions if position != blamed]
        return [alone, Piece(shard, rest)] if rest else [alone]
