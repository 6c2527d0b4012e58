"""Packed files: gzip, bzip2 and xz, and zip and tar archives. Nothing is unpacked to disk."""

from __future__ import annotations

import bz2
import functools
import gzip
import io
import lzma
import posixpath
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import IO, Any, NamedTuple, cast

from tflex.errors import CorpusError
from tflex.storage.formats import SUFFIXES, office, suffix_of, tsdb
from tflex.storage.formats.encodings import Opener
from tflex.storage.formats.expansion import Allowance
from tflex.storage.formats.records import Choices, File
from tflex.storage.formats.signatures import kinds_of

ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".tbz2", ".txz")
DEEPEST = 3
#: What a damaged packed file raises, beside OSError.
ERRORS = (zipfile.BadZipFile, tarfile.TarError, lzma.LZMAError, NotImplementedError)
_DECOMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
}
_LARGEST_HELD = 16 << 20  # a member up to this size is unpacked once, into memory
_LARGEST_TAR_HEADER = 1 << 20
_BLOCK = 1 << 20


class _Member(NamedTuple):
    name: str
    size: int
    open: Opener


class Unpacker:
    """`choose` picks the corpus files among the paths in an archive."""

    def __init__(self, choose: Callable[[str, list[str]], list[str]]) -> None:
        self._choose = choose

    def files(self, file: File, size: int) -> Iterator[File]:
        """The file itself, decompressed, or those in it if it is an archive."""
        with ExitStack() as self._closing:
            self._allowance = Allowance(file.path, size)
            # All is listed first, so that too large an archive is refused before any is read.
            for one, member_size in list(self._listed(file, size, 0)):
                if one.is_packed and member_size <= _LARGEST_HELD:
                    with one.open() as opened:
                        held = functools.partial(io.BytesIO, opened.read())
                    one = replace(one, open=held, is_packed=False)
                yield one

    def _listed(self, file: File, size: int, depth: int) -> Iterator[tuple[File, int]]:
        """Yield the files with their sizes."""
        opening = _opening(file)
        kinds = kinds_of(opening)
        packing = next((way for kind, way in _DECOMPRESSORS.items() if kind in kinds), None)
        if packing:
            unpacking = functools.partial(_decompressed, file.open, packing)
            file = replace(file, open=unpacking, is_packed=True)
            opening = _opening(file)
            kinds = kinds_of(opening)
        suffix = suffix_of(file.path)
        is_tar = b"\0" in opening and ".tar" in (*kinds, suffix)
        if is_tar:
            members = self._in_tar(file)
        elif ".zip" in kinds and suffix not in SUFFIXES and not _is_office(file):
            members = self._in_zip(file)
        elif not packing:
            yield file, size
            return
        else:
            yield file, self._measured(file)
            return
        if depth == DEEPEST:
            raise CorpusError(f"{file.path}: archives are read only {DEEPEST} deep")
        by_name = {posixpath.normpath(member.name).lstrip("/"): member for member in members}
        chosen = self._choose(file.path, list(by_name))
        if not chosen:
            file.note("there is no corpus file in this archive")
        if not is_tar:  # whose listing has counted all of it
            self._allowance.spend(sum(by_name[name].size for name in chosen))
        for name in chosen:
            member = by_name[name]
            inner = File(f"{file.path}/{name}", member.open, file.choices, file.findings, True)
            if relations := by_name.get(tsdb.relations_beside(name) or ""):
                self._allowance.spend(relations.size)
                path = f"{file.path}/{relations.name}"
                inner.relations = File(path, relations.open, Choices(), is_packed=True)
            yield from self._listed(inner, member.size, depth + 1)

    def _measured(self, file: File) -> int:
        with file.open() as opened:
            return sum(map(len, self._allowance.blocks_of(opened)))

    def _in_zip(self, file: File) -> list[_Member]:
        """In the order of their names. `zipfile` holds each to the size that it declares."""
        archive = zipfile.ZipFile(self._closing.enter_context(file.open_to_seek()))
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if any(entry.flag_bits & 1 for entry in entries):
            raise CorpusError(f"{file.path}: locked with a password; unpack it")
        return [
            _Member(e.filename.replace("\\", "/"), e.file_size, functools.partial(archive.open, e))
            for e in sorted(entries, key=lambda entry: entry.filename)
        ]

    def _in_tar(self, file: File) -> list[_Member]:
        """In their own order, the only one in which they can be streamed. Links are no files."""
        cursors = _Cursors(file.open, self._closing)
        with file.open() as opened:
            stream = _TarStream(opened, self._allowance)
            entries = tarfile.TarFile(fileobj=cast(IO[bytes], stream)).getmembers()
        # `tarfile` takes a damaged or missing header for the end, which is a block of zeros.
        if stream.last_read != bytes(tarfile.BLOCKSIZE):
            raise CorpusError(f"{file.path}: the archive is damaged or cut short")
        return [
            _Member(e.name, e.size, functools.partial(cursors.open, e.offset_data, e.size))
            for e in entries
            if e.isreg() and not e.issparse()
        ]


class _TarStream:
    """What `tarfile` lists an archive from. It would read a header of any size that is claimed."""

    def __init__(self, stream: IO[bytes], allowance: Allowance) -> None:
        self._stream, self._allowance = stream, allowance
        self.tell = stream.tell
        self.last_read = b""

    def seek(self, position: int) -> None:
        self._allowance.spend(max(0, position - self.tell()))
        _skip_to(position, self._stream)

    def read(self, size: int) -> bytes:
        if not 0 <= size <= _LARGEST_TAR_HEADER:
            raise tarfile.ReadError("a header is too large")
        self._allowance.spend(size)
        self.last_read = self._stream.read(size)
        return self.last_read


class _Cursors:
    """Streams over one archive that only go forward.

    A reader opens its file several times, and going back would decompress from the start. With
    a stream for each of these openings, the time stays linear in the size of the archive.
    """

    def __init__(self, opener: Opener, closing: ExitStack) -> None:
        self._opener, self._closing = opener, closing
        self._idle: list[IO[bytes]] = []

    def open(self, start: int, size: int) -> IO[bytes]:
        behind = [cursor for cursor in self._idle if cursor.tell() <= start]
        if behind:
            cursor = max(behind, key=lambda cursor: cursor.tell())
            self._idle.remove(cursor)
        else:
            cursor = self._closing.enter_context(self._opener())
        _skip_to(start, cursor)
        return io.BufferedReader(_Window(cursor, size, lambda: self._idle.append(cursor)))


class _Window(io.RawIOBase):
    """The next `size` bytes of a stream, or all of them."""

    def __init__(self, stream: IO[bytes], size: int | None, when_closed: Callable[[], None]):
        self._stream, self._size, self._when_closed = stream, size, when_closed
        self._position = 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any) -> int:
        left = len(buffer) if self._size is None else self._size - self._position
        block = self._stream.read(min(len(buffer), left))
        buffer[: len(block)] = block
        self._position += len(block)
        return len(block)

    def close(self) -> None:
        if not self.closed:
            self._when_closed()
        super().close()


def _skip_to(position: int, stream: IO[bytes]) -> None:
    if stream.seekable():
        stream.seek(max(position, stream.tell()))
    while stream.tell() < position and stream.read(min(_BLOCK, position - stream.tell())):
        pass


def _decompressed(opener: Opener, packing: Callable[[IO[bytes]], Any]) -> IO[bytes]:
    packed = opener()
    return io.BufferedReader(_Window(packing(packed), None, packed.close))


def _opening(file: File) -> bytes:
    with file.open() as opened:
        return opened.read(tarfile.BLOCKSIZE)


def _is_office(file: File) -> bool:
    return office.format_of(file) is not None
