"""AssemblyAI's transcripts, and their sentences or paragraphs. Times are in milliseconds."""

from __future__ import annotations

from collections.abc import Iterator

from tflex.storage.formats.objects.document import Document
from tflex.storage.formats.records import Record
from tflex.storage.formats.services.segments import Segment, cues, other_columns, timed_cue
from tflex.storage.formats.transcripts import captions
from tflex.storage.formats.transcripts.cues import Cue, joined_by_speaker

#: `utterances` is null unless speakers were asked for.
_LISTS = ("utterances", "sentences", "paragraphs", "words")
_OWN_KEYS = ("audio_duration", "audio_url", "speaker_labels", "acoustic_model")
_FIELDS = {"text", "start", "end"}


def read(document: Document) -> Iterator[Record] | None:
    lists = [key for key in _LISTS if any(s.keys() >= _FIELDS for s in document.objects_at(key))]
    has_both = {"utterances", "words"} <= set(lists)
    if not (has_both or (lists and any(key in document.outline for key in _OWN_KEYS))):
        return None
    found = cues(document.items(lists[0]), _cue)
    if lists[0] == "words":
        found = joined_by_speaker(word._replace(others=()) for word in found)
    return captions.records(document.file, found)


def _cue(line: int, segment: Segment) -> Cue:
    speaker = segment.get("speaker") or segment.get("channel")
    times = segment.get("start", ""), segment.get("end", "")
    cue = timed_cue(line, segment["text"], speaker, *times, per_second=1000)
    return cue._replace(others=other_columns(segment, {*_FIELDS, "speaker"}))
