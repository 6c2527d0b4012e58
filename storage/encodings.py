"""Telling a text file's encoding, or saying why it cannot be told."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Iterator
from typing import IO

from tflex.errors import CorpusError, OptionError

Opener = Callable[[], IO[bytes]]
_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western text has accented letters one or two at a time. More is another script, or UTF-8.
# Curly quotes, dashes and ellipses do come in runs, so they do not count.
_NOT_WESTERN = re.compile(
    rb"[^\0-\x7f\x85\x91-\x97\xa0]{3}|[\xc2-\xc5][\x80-\xbf]|\xe2\x80"
    rb"|[\x82\x83][\x40-\xfc][\x82\x83]"  # kana in Shift JIS, whose second bytes may be ASCII
)


def find_encoding(path: str, opener: Opener, given: str | None) -> str:
    """The encoding that reads all of the file: the one given, marked, or evident."""
    with opener() as file:
        opening = file.read(4096)
    encoding = _known(given) if given else next((e for m, e in _MARKS if opening.startswith(m)), "")
    if not encoding and b"\0" in opening and opening.count(0) * 4 > len(opening):
        raise CorpusError(
            f"{path}: not a text file, or UTF-16 without a byte-order mark;"
            " if so, give --encoding utf-16-le or utf-16-be"
        )
    line = _first_bad_line(opener, encoding or "utf-8")
    if line is None:
        return encoding or "utf-8"
    is_western = not (encoding or any(map(_NOT_WESTERN.search, _blocks(opener))))
    if is_western and not _first_bad_line(opener, "cp1252"):
        return "cp1252"
    raise CorpusError(
        f"{path}:{line}: not {encoding or 'UTF-8'} text; name its encoding with --encoding"
    )


def _blocks(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        while block := file.read(_BLOCK):
            yield block


def _known(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise OptionError(f"encoding must be one such as utf-8 or cp1252, not {name!r}") from None
    return codecs.lookup(name).name


def _first_bad_line(opener: Opener, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for block in _blocks(opener):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].decode(encoding, "replace").count("\n")
    except UnicodeError:  # UTF-16 without its mark
        return line
    return None
