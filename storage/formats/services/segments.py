"""What the JSON of transcription services shares: timed segments, some of which may be broken."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Container, Iterable, Iterator
from typing import Any

from tflex.storage.formats.records import as_text
from tflex.storage.formats.transcripts.cues import TIME, Cue, one_line, seconds

Segment = dict[str, Any]


def cues(
    segments: Iterable[tuple[int, Any]], cue_of: Callable[[int, Segment], Cue]
) -> Iterator[Cue]:
    """Yield each segment's cue, or an error where it lacks what `cue_of` looks for."""
    for line, segment in segments:
        try:
            yield cue_of(line, segment)
        except (LookupError, TypeError, AttributeError):
            yield Cue(line, as_text(segment) or "", error="a segment without its text")


def timed_cue(line: int, text: str, speaker: Any, start: Any, end: Any, per_second: int = 1) -> Cue:
    """Return a cue from JSON's values. `per_second` is 1000 for times in milliseconds."""
    cue = Cue(line, one_line(text), as_text(speaker))
    try:
        return cue._replace(start=_seconds(start, per_second), end=_seconds(end, per_second))
    except (ValueError, TypeError, OverflowError):
        return cue._replace(error="a time is missing, or is not a number")


def other_columns(segment: Segment, known: Container[str]) -> tuple[tuple[str, str | None], ...]:
    """Return the segment's plain values, but for the `known` ones."""
    return tuple(
        (name, as_text(value))
        for name, value in segment.items()
        if name not in known and not isinstance(value, (list, dict))
    )


def _seconds(time: Any, per_second: int) -> float | None:
    if time is None:
        return None
    is_clock = isinstance(time, str) and re.fullmatch(TIME, time)
    found = seconds(time) if is_clock else float(time) / per_second
    if not math.isfinite(found):
        raise ValueError
    return found
