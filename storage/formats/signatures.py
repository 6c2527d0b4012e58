"""What a file's first bytes say that it is, as puremagic tells it."""

from __future__ import annotations

import functools

import puremagic

_LOOKED_AT = 512  # bytes


def kinds_of(opening: bytes) -> tuple[str, ...]:
    """Return the suffixes of the kinds of file that these bytes may open, the likeliest first."""
    return _kinds(opening[:_LOOKED_AT])


@functools.lru_cache(8)  # each file is asked about several times
def _kinds(opening: bytes) -> tuple[str, ...]:
    try:
        matches = puremagic.magic_string(opening)
    except (puremagic.PureError, ValueError):  # the second is for no bytes at all
        return ()
    # A negative offset is that of a mark at a file's end.
    return tuple(match.extension for match in matches if match.offset >= 0)
