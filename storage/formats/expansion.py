"""The limit on what a packed file may expand to."""

from __future__ import annotations

from collections.abc import Iterator
from io import BufferedIOBase
from typing import IO

from tflex.errors import CorpusError

ALWAYS_ALLOWED = 64 << 20
LARGEST_RATIO = 200
_BLOCK = 1 << 20


class Allowance:
    """For one file, with all that is packed in it at any depth."""

    def __init__(self, path: str, size: int) -> None:
        self._path = path
        self._left = max(ALWAYS_ALLOWED, LARGEST_RATIO * size)

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise CorpusError(
                f"{self._path}: expands past the limit of {ALWAYS_ALLOWED >> 20} MiB or"
                f" {LARGEST_RATIO} times its size, whichever is more; if you trust it, unpack it"
            )

    def blocks_of(self, unpacked: IO[bytes] | BufferedIOBase) -> Iterator[bytes]:
        """Yield what is left of a decompressed stream, and spend its size."""
        while block := unpacked.read(_BLOCK):
            self.spend(len(block))
            yield block
