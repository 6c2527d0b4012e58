"""Users' text on a terminal."""

from __future__ import annotations

import re
from collections.abc import Sequence

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """With control characters spelled out, so that they cannot drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def table(rows: Sequence[Sequence[str]], headers: Sequence[str]) -> str:
    """Of figures, each row under a name."""
    from tabulate import tabulate

    alignment = ["left", *["right"] * (len(headers) - 1)]
    return tabulate(
        rows, headers, colalign=alignment, disable_numparse=True, preserve_whitespace=True
    )
