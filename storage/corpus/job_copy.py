"""Reading the utterances at given positions from a job's copy of its corpus."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from tflex.storage.folder import corpus_part_name
from tflex.storage.snapshot import Utterance
from tflex.storage.stores import Store


class CorpusCopy:
    """It holds one row group at a time."""

    def __init__(self, store: Store, parts: Iterable[str]) -> None:
        self._store, self._files, self._n_parts = store, ExitStack(), 0
        self._groups: list[tuple[pq.ParquetFile, int]] = []
        #: How many utterances stand before each row group, and at last how many there are.
        self._offsets = [0]
        self._held: tuple[int, pa.Table] | None = None
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            for name in parts:
                self._open(name)
            on_failure.pop_all()

    def _open(self, name: str) -> None:
        file = self._files.enter_context(self._store.open(name))
        with _decoding():
            part = pq.ParquetFile(file, page_checksum_verification=True)
        metadata = part.metadata
        for group in range(part.num_row_groups):
            self._groups.append((part, group))
            self._offsets.append(self._offsets[-1] + metadata.row_group(group).num_rows)
        self._n_parts += 1

    def __len__(self) -> int:
        return self._offsets[-1]

    def close(self) -> None:
        self._files.close()

    def tables(self, positions: Sequence[int]) -> Iterator[pa.Table]:
        """The rows at these positions, which ascend, a row group at a time."""
        while positions and positions[-1] > len(self):  # the copy has grown since it was opened
            self._open(corpus_part_name(self._n_parts + 1))
        while positions:
            group = bisect_right(self._offsets, positions[0] - 1) - 1
            count = bisect_right(positions, self._offsets[group + 1])
            rows = [position - self._offsets[group] - 1 for position in positions[:count]]
            yield self._table(group).take(rows)
            positions = positions[count:]

    def _table(self, group: int) -> pa.Table:
        if not self._held or self._held[0] != group:
            part, number = self._groups[group]
            with _decoding():
                self._held = group, part.read_row_group(number, use_threads=False)
        return self._held[1]


@contextmanager
def _decoding() -> Iterator[None]:
    """Arrow reports most damage as an `OSError`, as a store does. This makes the rest one too."""
    try:
        yield
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        raise OSError(f"the copy of the corpus is damaged: {error}") from None


def utterances_in(tables: Iterable[pa.Table]) -> Iterator[Utterance]:
    """An older copy lacks the last fields, which then have their defaults."""
    for table in tables:
        for row in zip(*(column.to_pylist() for column in table.columns), strict=True):
            yield Utterance(*row)
