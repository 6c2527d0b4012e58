"""Reading parts of a Parquet file without trusting the disk. DuckDB ignores page checksums.

The manifest has each file's CRC-32. Between its last page and its footer, where other readers do
not look, a file lists the running CRC-32 at each edge of its blocks. So the manifest's checksum
vouches for that list and the footer, and the list vouches for any run of blocks.
"""

from __future__ import annotations

import struct
import zlib
from array import array
from collections.abc import Callable
from itertools import accumulate

_BLOCK = 8 << 10
#: After the list: the number of bytes that it covers, and a mark.
_LIST_END, _MARK = struct.Struct("<Q8s"), b"TFLEXCRC"
_PARQUET_END = struct.Struct("<I4s")  # the footer's length, and "PAR1"
_LIKELY_TAIL, _LARGEST_READ = 16 << 10, 8 << 20


class ChecksumError(Exception):
    """A file is not what was written."""


def with_block_checksums(parquet: bytes) -> bytes:
    pages = memoryview(parquet)[: -_footer_size(parquet)]
    running = [0, *_running_checksums(pages, 0)]
    listed = struct.pack(f"<{len(running)}I", *running) + _LIST_END.pack(len(pages), _MARK)
    return b"".join([pages, listed, parquet[len(pages) :]])


def _footer_size(ending: bytes) -> int:
    return int(_PARQUET_END.unpack(ending[-_PARQUET_END.size :])[0]) + _PARQUET_END.size


def _running_checksums(data: bytes | memoryview, earlier: int) -> list[int]:
    blocks = (data[start : start + _BLOCK] for start in range(0, len(data), _BLOCK))
    return list(accumulate(blocks, lambda crc, block: zlib.crc32(block, crc), initial=earlier))[1:]


class CheckedFile:
    """A file of a known size and CRC-32. `read(start, end)` gives its unchecked bytes.

    A file without a list, as earlier releases wrote them, is read whole once to make one.
    """

    def __init__(self, read: Callable[[int, int], bytes], size: int, checksum: int) -> None:
        self._read, self._size = read, size
        #: The running checksum before each block, and after the last.
        self._running = array("I", [0])
        #: All that follows the blocks.
        self._tail = b""
        if not self._load_list():
            for start in range(0, size, _LARGEST_READ):
                data = read(start, min(start + _LARGEST_READ, size))
                self._running.extend(_running_checksums(data, self._running[-1]))
        if zlib.crc32(self._tail, self._running[-1]) != checksum:
            raise ChecksumError

    def read(self, start: int, end: int) -> bytes:
        """Raises `ChecksumError` if a block in this range is damaged."""
        tail_start = self._size - len(self._tail)
        of_tail = self._tail[max(start - tail_start, 0) : max(end - tail_start, 0)]
        if start >= (end := min(end, tail_start)):
            return of_tail
        first, last = start // _BLOCK, _n_blocks(end)
        offset = first * _BLOCK
        blocks = self._read(offset, min(last * _BLOCK, tail_start))
        if zlib.crc32(blocks, self._running[first]) != self._running[last]:
            raise ChecksumError
        return blocks[start - offset : end - offset] + of_tail

    def _load_list(self) -> bool:
        """Take the list and the footer from the file's end. Return whether it has a list."""
        held = b""

        def last(count: int) -> bytes:
            nonlocal held
            if len(held) < count <= self._size:
                held = self._read(max(self._size - count - _LIKELY_TAIL, 0), self._size)
            if len(held) < count:
                raise ChecksumError
            return held[-count:]

        footer_size = _footer_size(last(_PARQUET_END.size))
        if footer_size + _LIST_END.size > self._size:  # a table without rows
            return False
        covered, mark = _LIST_END.unpack_from(last(footer_size + _LIST_END.size))
        count = _n_blocks(covered) + 1
        if mark != _MARK or covered + 4 * count + _LIST_END.size + footer_size != self._size:
            return False
        self._tail = last(self._size - covered)
        self._running = array("I", struct.unpack_from(f"<{count}I", self._tail))
        return True


def _n_blocks(n_bytes: int) -> int:
    return -(-n_bytes // _BLOCK)
