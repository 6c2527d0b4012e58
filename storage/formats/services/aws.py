"""Amazon Transcribe's JSON: its audio segments, or in older files its words, joined into turns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from tflex.storage.formats.objects.document import Document
from tflex.storage.formats.records import Record, as_text
from tflex.storage.formats.services.segments import Segment, cues, timed_cue
from tflex.storage.formats.transcripts import captions
from tflex.storage.formats.transcripts.cues import Cue, joined_by_speaker


def read(document: Document) -> Iterator[Record] | None:
    if not any("transcript" in one for one in document.objects_at("results", "transcripts")):
        return None
    if document.objects_at("results", "audio_segments"):
        found = cues(document.items("results", "audio_segments"), _segment)
    elif document.objects_at("results", "items"):
        found = _turns(document)
    else:
        return None
    return captions.records(document.file, found)


def _segment(line: int, segment: Segment) -> Cue:
    return _timed(line, segment["transcript"], segment)


def _word(line: int, item: Segment) -> Cue:
    return _timed(line, item["alternatives"][0]["content"], item)


def _timed(line: int, text: str, item: Segment) -> Cue:
    speaker = item.get("speaker_label") or item.get("channel_label")
    return timed_cue(line, text, speaker, item.get("start_time"), item.get("end_time"))


def _turns(document: Document) -> Iterator[Cue]:
    """Join the words of each of the speakers' segments, or each run of words on one channel."""
    places = _places(document)
    words: list[tuple[int | None, Cue]] = []
    for word in cues(document.items("results", "items"), _word):
        if word.start is None and words and not word.error:  # punctuation has no time
            number, before = words.pop()
            words.append((number, before._replace(text=before.text + word.text)))
        else:
            number, speaker = places.get(word.start, (None, None))
            words.append((number, word._replace(speaker=word.speaker or speaker)))
    for _, segment in groupby(words, lambda pair: pair[0]):
        yield from joined_by_speaker(word for _, word in segment)


def _places(document: Document) -> dict[float | None, tuple[int, str | None]]:
    """Return the number and the label of the segment or channel of each word, by its start."""
    places: dict[float | None, tuple[int, str | None]] = {}
    for *keys, label in (
        ("results", "channel_labels", "channels", "channel_label"),
        ("results", "speaker_labels", "segments", "speaker_label"),
    ):
        for number, (line, part) in enumerate(document.items(*keys)):
            for item in _items_of(part):
                if (start := _timed(line, "", item).start) is not None:
                    places[start] = number, as_text(part.get(label))
    return places


def _items_of(part: Any) -> list[Segment]:
    items = part.get("items") if isinstance(part, dict) else None
    return [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []
