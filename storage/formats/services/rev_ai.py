"""Rev AI's JSON, and Rev's own: monologues of words, punctuation and spaces."""

from __future__ import annotations

from collections.abc import Iterator

from tflex.storage.formats.objects.document import Document
from tflex.storage.formats.records import Record
from tflex.storage.formats.services.segments import Segment, cues, timed_cue
from tflex.storage.formats.transcripts import captions
from tflex.storage.formats.transcripts.cues import Cue


def read(document: Document) -> Iterator[Record] | None:
    is_silent = document.at("monologues") == []
    if not (is_silent or any("elements" in one for one in document.objects_at("monologues"))):
        return None
    return captions.records(document.file, cues(document.items("monologues"), _cue))


def _cue(line: int, monologue: Segment) -> Cue:
    elements = monologue["elements"]
    # Without punctuation, the spaces between words are left out too.
    text = "".join(
        element["value"] if element.get("type") == "punct" else f" {element['value']}"
        for element in elements
    )
    starts = [one[key] for one in elements for key in ("ts", "timestamp") if key in one]
    ends = [one[key] for one in elements for key in ("end_ts", "end_timestamp") if key in one]
    name = monologue.get("speaker_name") or monologue.get("speaker_info", {}).get("display_name")
    speaker = name or monologue.get("speaker")
    return timed_cue(line, text, speaker, starts[0] if starts else None, ends[-1] if ends else None)
