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
    rb"|[a-z][\x82\x84\x8a\x8e\x9f\xd5]"  # accents and the apostrophe of DOS and the old Mac
    # A word of two accented letters is Chinese or Cyrillic, but for "ää", "çà" and "þú".
    rb"|(?<![A-Za-z])([\xb0-\xba\xc0-\xc6\xc8-\xdd\xdf-\xe6\xe8-\xfd])(?!\1)[\xc0-\xff](?![A-Za-z])"
)
# One or two kanji pass for Western punctuation and a letter. These pairs of bytes do not.
_KANJI = re.compile(
    rb"[\x83\x88\x89\x98][\x40-\xfc]|[\x81-\x9f][@\\^_`{|}~\x80-\x84\x86-\x90]"
    rb"|[\x8a-\x90\x99-\x9f][\x40-\xfc][\x81-\x90\x98-\x9f]"
    rb"|[\x86-\x90][\x40-\xfc][\x91-\x97][\x40-\xfc]|[\x91-\x97][\x40-\x7e][\x88-\x90][\x40-\xfc]"
)
_SHIFT_TO_JAPANESE = re.compile(rb"\x1b\$[@B]")


def find_encoding(path: str, opener: Opener, given: str | None) -> str:
    """The encoding that reads all of the file: the one given, marked, or evident."""
    with opener() as file:
        opening = file.read(4096)
    encoding = (
        known_encoding(given)
        if given
        else next((e for m, e in _MARKS if opening.startswith(m)), "")
    )
    if not encoding and b"\0" in opening and opening.count(0) * 4 > len(opening):
        raise CorpusError(
            f"{path}: not a text file, or UTF-16 without a byte-order mark;"
            " if so, give --encoding utf-16-le or utf-16-be"
        )
    if not encoding and _SHIFT_TO_JAPANESE.search(opening):
        raise CorpusError(f"{path}: seems to be ISO-2022-JP; if so, give --encoding iso2022_jp")
    line = _first_bad_line(opener, encoding or "utf-8")
    if line is None:
        return encoding or "utf-8"
    is_western = not (encoding or any(map(_NOT_WESTERN.search, _blocks(opener))))
    has_kanji = not encoding and any(map(_KANJI.search, _blocks(opener)))
    may_be_japanese = has_kanji and not _first_bad_line(opener, "cp932")
    if is_western and not may_be_japanese and not _first_bad_line(opener, "cp1252"):
        return "cp1252"
    guess = " (cp932, if it is Shift JIS)" if may_be_japanese else ""
    raise CorpusError(
        f"{path}:{line}: not {encoding or 'UTF-8'} text; name its encoding with --encoding{guess}"
    )


def _blocks(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        while block := file.read(_BLOCK):
            yield block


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
        for block in _blocks(opener):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].decode(encoding, "replace").count("\n")
    except UnicodeError:  # UTF-16 without its mark
        return line
    return None
