"""The encoding of a text file, as chardet tells it. Corpora, treebanks and grammars share this."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import IO

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
#: Each further candidate is one more that a short Western text can be taken for.
_LEGACY = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949")
_CANDIDATES = ("ascii", *_UNICODE, *_LEGACY, "iso2022_jp_2")
_BLOCK = 1 << 16
_SAMPLED_LINES = 50
#: CHAT's time marks and a terminal's colours, which chardet would take for binary data.
_CONTROLS_IN_TEXT = re.compile(rb"\x15|\x1b(?=\[)")


def detect_encoding(file: IO[bytes]) -> str | None:
    """Return the name of the file's codec, or None if it is not text."""
    if not (sample := b"".join(islice(_telling_lines(file), _SAMPLED_LINES))):
        return "utf-8"
    import chardet  # slow to load, which plain ASCII files are spared

    encoding = chardet.detect(
        _CONTROLS_IN_TEXT.sub(b" ", sample),
        max_bytes=_BLOCK,
        include_encodings=_CANDIDATES,
        compat_names=False,
        no_match_encoding=None,
    )["encoding"]
    return "utf-8" if encoding == "ascii" else encoding


def _telling_lines(file: IO[bytes]) -> Iterator[bytes]:
    """Yield the lines that are not plain ASCII, wherever in the file they are.

    Among many English lines, chardet would overlook the few that have a foreign name.
    """
    block = file.read(2 * _BLOCK)
    if b"\0" in block:  # UTF-16 and UTF-32 cannot be cut into lines by their bytes
        yield block
        return
    while block := block + file.readline(_BLOCK):
        if not _is_plain(block):
            lines = block.splitlines(keepends=True)
            yield from (line for line in lines if not _is_plain(line))
        block = file.read(_BLOCK)


def _is_plain(text: bytes) -> bool:
    return text.isascii() and b"\x1b$" not in text  # ISO-2022 shifts to Japanese with this
