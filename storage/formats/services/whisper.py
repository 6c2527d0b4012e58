"""The JSON of Whisper and its kin (WhisperX, whisper.cpp, Transformers): a list of segments."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tflex.storage.formats.objects.document import Document
from tflex.storage.formats.records import Record
from tflex.storage.formats.services.segments import Segment, cues, other_columns, timed_cue
from tflex.storage.formats.transcripts import captions
from tflex.storage.formats.transcripts.cues import WHISPERS_MARKS, Cue

_LISTS = ("segments", "chunks", "transcription")
_TIMES = ("start", "end", "timestamp", "timestamps", "offsets")
#: They count within one file or one model, and say nothing of the speech.
_INTERNAL = ("id", "seek", "tokens")


def read(document: Document) -> Iterator[Record] | None:
    found = [keys for keys in document.arrays() if _are_segments(keys[-1], document.at(*keys))]
    if not (found or _are_bare_segments(document.outline)):
        return None
    segments = document.items(*found[0]) if found else document.items()
    return captions.records(document.file, cues(segments, _cue))


def _are_segments(key: str, sample: list[Any]) -> bool:
    objects = [segment for segment in sample if isinstance(segment, dict)]
    are_timed = any("text" in one and one.keys() & _TIMES for one in objects)
    return key in _LISTS and (are_timed or (key == "segments" and not sample))


def _are_bare_segments(sample: Any) -> bool:
    """Whether a file's own array is such a list, and not records with ids or spans of text."""
    if not all(isinstance(one, dict) and one.keys() >= {"text", "start", "end"} for one in sample):
        return False
    has_fractions = any(isinstance(one["end"], float) for one in sample)
    return has_fractions and not any(isinstance(one.get("id"), str) for one in sample)


def _cue(line: int, segment: Segment) -> Cue:
    text = WHISPERS_MARKS.sub(" ", segment["text"])
    speaker = None if segment.get("speaker") == "?" else segment.get("speaker")
    others = other_columns(segment, ("text", "speaker", *_TIMES, *_INTERNAL))
    cue = timed_cue(line, text, speaker, *_times(segment))
    return cue._replace(written=segment["text"].strip(), others=others)


def _times(segment: Segment) -> tuple[Any, Any, int]:
    """Return its start, its end, and how many of their units make a second."""
    if isinstance(marks := segment.get("timestamps"), dict):
        return marks.get("from"), marks.get("to"), 1
    if isinstance(marks := segment.get("offsets"), dict):
        return marks.get("from", ""), marks.get("to", ""), 1000
    if isinstance(marks := segment.get("timestamp"), list) and len(marks) == 2:
        return marks[0], marks[1], 1
    return segment.get("start", ""), segment.get("end", ""), 1
