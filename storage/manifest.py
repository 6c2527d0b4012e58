"""A job's manifest: where its shards end, what was tried, and which files hold their rows."""

from __future__ import annotations

import gzip
import json
import re
import uuid
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import pyarrow as pa

from tflex.storage.plan import Plan
from tflex.storage.schemas import EXAMPLES_TABLE, SHARDS, TABLES, to_table

#: The first shard's number, which puts the files in corpus order, and a mark that is never reused.
#: The files that version 1 wrote have no mark.
COMMIT_NAME = re.compile(r"[0-9]{6,}(-[0-9a-f]{12})?")
#: What reading JSON of the wrong shape can raise.
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
_JSON_TYPES = {pa.string(): (str,), pa.float64(): (int, float)}
_ATTEMPT_TYPES = {column.name: _JSON_TYPES.get(column.type, (int,)) for column in SHARDS}


@dataclass(frozen=True)
class Attempt:
    worker: str
    seconds: float
    #: How many it finished.
    utterances: int = 0
    memory_bytes: int | None = None
    time_limit: float | None = None
    memory_limit: float | None = None
    #: The kinds of rows that it parsed again, as `--retry` names them.
    retry: str | None = None
    error: str | None = None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Attempt:
        """It raises one of `MALFORMED` if a value has the wrong type."""
        for name, value in stored.items():
            if value is not None and not isinstance(value, _ATTEMPT_TYPES[name]):
                raise TypeError(name)
        return cls(**stored)


@dataclass(frozen=True)
class Commit:
    """One file of each table, with all the rows of one shard or of several neighbours."""

    name: str
    first_shard: int
    last_shard: int
    #: By table, the file's size and CRC-32.
    files: dict[str, list[int]]

    @property
    def shards(self) -> range:
        return range(self.first_shard, self.last_shard + 1)

    def file_name(self, table: str) -> str:
        return f"{table}/{self.name}.parquet"

    def has_sizes(self, sizes: Mapping[str, int]) -> bool:
        """Whether a listing of files has all of its own, in the right sizes."""
        return all(self.files[table][:1] == [sizes.get(self.file_name(table))] for table in TABLES)


def new_commit_name(first_shard: int) -> str:
    return f"{first_shard:06}-{uuid.uuid4().hex[:12]}"


def size_and_checksum(data: bytes) -> list[int]:
    return [len(data), zlib.crc32(data)]


@dataclass
class Manifest:
    #: The last position of shard 1, 2, 3…, as far as the corpus has been cut.
    shard_ends: list[int] = field(default_factory=list)
    #: By shard.
    attempts: dict[int, list[Attempt]] = field(default_factory=dict)
    #: By their first shard.
    commits: dict[int, Commit] = field(default_factory=dict)
    #: False while the tables' folders may hold files that no commit names.
    is_tidy: bool = True

    def positions(self, first_shard: int, last_shard: int) -> range:
        before = self.shard_ends[first_shard - 2] if first_shard > 1 else 0
        return range(before + 1, self.shard_ends[last_shard - 1] + 1)

    def n_uncut(self, plan: Plan) -> int:
        """The utterances at the corpus's end that are in no shard yet."""
        return plan.corpus.n_utterances - (self.shard_ends[-1] if self.shard_ends else 0)

    def n_shards(self, plan: Plan) -> int:
        """An estimate, while there are shards left to be sized by time."""
        n_cut, size = len(self.shard_ends), plan.shard_size
        if plan.sizes_by_time and n_cut:
            size = len(self.positions(n_cut, n_cut))
        return n_cut + (self.n_uncut(plan) + size - 1) // size

    def committed_shards(self) -> set[int]:
        return {number for commit in self.commits.values() for number in commit.shards}

    def commits_in_order(self) -> list[Commit]:
        return [self.commits[first] for first in sorted(self.commits)]

    def attempts_table(self) -> pa.Table:
        """The table `shards`."""
        rows = [
            (shard, number, len(attempts), *vars(attempt).values())
            for shard, attempts in sorted(self.attempts.items())
            for number, attempt in enumerate(attempts, 1)
        ]
        return to_table(SHARDS, rows)

    def to_bytes(self) -> bytes:
        stored = vars(self) | {"commits": self.commits_in_order()}
        return gzip.compress(json.dumps(stored, default=vars).encode(), compresslevel=1, mtime=0)

    @classmethod
    def from_bytes(cls, data: bytes, plan: Plan) -> Manifest | None:
        """None if it is damaged."""
        try:
            stored = json.loads(gzip.decompress(data))
            attempts = {
                int(shard): list(map(Attempt.from_json, attempts))
                for shard, attempts in stored["attempts"].items()
            }
            commits = {commit["first_shard"]: Commit(**commit) for commit in stored["commits"]}
            manifest = cls(stored["shard_ends"], attempts, commits, stored["is_tidy"])
            return manifest if manifest._is_sound(plan) else None
        except (OSError, EOFError, zlib.error, *MALFORMED):
            return None

    def _is_sound(self, plan: Plan) -> bool:
        """Somebody else's manifest must not lead to files outside the job, or to a row twice."""
        commits = self.commits_in_order()
        return (
            all(isinstance(end, int) for end in self.shard_ends)
            and all(before < end for before, end in pairwise([0, *self.shard_ends]))
            and self.n_uncut(plan) >= 0
            and all(one.last_shard < other.first_shard for one, other in pairwise(commits))
            and all(
                COMMIT_NAME.fullmatch(commit.name)
                and commit.files.keys() - {EXAMPLES_TABLE} == set(TABLES)
                and all(isinstance(file, list) and len(file) == 2 for file in commit.files.values())
                and 1 <= commit.shards[0] <= commit.shards[-1] <= len(self.shard_ends)
                for commit in commits
            )
        )
