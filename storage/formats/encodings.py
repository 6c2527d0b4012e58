"""A corpus file's encoding, checked against all of the file before any of it is read."""

from __future__ import annotations

import codecs
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import IO

from tflex.decoding import detect_encoding
from tflex.errors import CorpusError, OptionError

Opener = Callable[[], IO[bytes]]
_BLOCK = 1 << 20


class NotTextError(CorpusError):
    """The file's bytes are no text in any encoding that is detected."""


def find_encoding(path: str, opener: Opener, given: str | None) -> str:
    """Return the encoding that was given, else the one detected. It decodes all of the file."""
    with opener() as file:
        encoding = known_encoding(given) if given else detect_encoding(file)
    if not encoding:
        raise NotTextError(f"{path}: not a text file; if it is, name its encoding with --encoding")
    if line := _first_bad_line(opener, encoding):
        raise CorpusError(f"{path}:{line}: not {encoding} text; name its encoding with --encoding")
    return encoding


def read_text(path: str | os.PathLike[str], contents: str, given: str | None = None) -> str:
    """Return a whole file. `contents` says in a message what it should hold."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise CorpusError(f"{path}: cannot read the {contents}: {error.strerror}") from None
    encoding = find_encoding(os.fspath(path), lambda: io.BytesIO(data), given)
    return io.TextIOWrapper(io.BytesIO(data), encoding).read()


def known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise OptionError(f"encoding must be one such as utf-8 or cp1252, not {name!r}") from None
    return codecs.lookup(name).name


def _first_bad_line(opener: Opener, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        with opener() as file:
            while block := file.read(_BLOCK):
                line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].decode(encoding, "replace").count("\n")
    except UnicodeError:  # UTF-16 without its mark
        return line
    return None
