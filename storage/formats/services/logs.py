"""Chats and transcripts that a service saves as text, with a heading for each message."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from tflex.storage.formats.records import File, Record
from tflex.storage.formats.transcripts import captions
from tflex.storage.formats.transcripts.cues import (
    TIME,
    WHISPERS_MARKS,
    Cue,
    in_file_order,
    one_line,
    seconds,
)
from tflex.storage.formats.transcripts.labels import could_be_name, is_notice

Lines = Iterable[tuple[int, str]]


class Layout(NamedTuple):
    #: What opens a message. Its groups may be `speaker`, `start`, `end`, `timestamp`, `recipient`.
    heading: str
    #: The service's own words within a message, which are taken out of its text.
    markup: str | None = None
    #: How a message begins that is the service's, although it stands under a name.
    notice: str | None = None
    #: Whether lines are cut by time, so that a sentence may run on into the next.
    is_speech: bool = False
    #: Whether the heading is a whole line, which other text could pass for.
    stands_alone: bool = False
    #: Whether the heading is so distinct that its speakers need not look like names.
    has_any_names: bool = False


_LEFT_TO_RIGHT = "\u200e"
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_HALF_OF_DAY = r"(?:[^\W\d_]{1,2}\.?\s?[Mm]\.?|[^\W\d_]{2,9}\.?)"  # "PM", "p. m.", "nachm."
_DATE = (
    rf"\d{{1,4}}[./-] ?\d\d?[./-] ?\d{{1,4}}\.?[,\u060c]?\s(?:{_HALF_OF_DAY}\s?|\xe0\s)?"
    rf"\d\d?[:.]\d\d(?:[:.]\d\d)?(?:\s?{_HALF_OF_DAY}(?=\]|\s[-\u2013]|:)|\s?[AaPp][Mm]\b)?"
)
#: A colon within quotation marks, as in a group's new name, does not end a contact's name.
_CONTACT = r'(?P<speaker>(?:[^:"\u201c\u201d]|["\u201c][^:"\u201c\u201d]*["\u201d]){1,80})'
_SENDER = rf"(?:{_CONTACT}:(?:\s+|$))?"
_CLOCK = r"\d\d?:\d\d:\d\d"
_OF_ZOOM = r'^Replying to ".*":?|^(Reacted to ".*" with|Removed an? \S+ reaction from) .*'
_OF_WHATSAPP = (
    r"^(<Media omitted>|<attached: .*>|null|\S+ \(file attached\)"
    r"|(.* \u2022 .*)?(image|video|audio|sticker|GIF|document|Contact card) omitted"
    r"|(This message was|You) deleted( this message)?\.?)$|<This message was edited>$"
)

#: A file is read by the one that finds the most messages in it; of several, by the first.
LAYOUTS = {
    "Zoom's chat": Layout(
        rf"(?:(?P<timestamp>\d{{4}}-\d\d-\d\d {_CLOCK})|(?P<start>{_CLOCK}))\s+From\s+"
        r"(?P<speaker>.{1,200}?)(?:\s+[Tt]o\s+(?P<recipient>(?:(?!\s[Tt]o\s)[^:]){1,200}?))?"
        r"\s*:(?:\s+|$)",
        markup=_OF_ZOOM,
        has_any_names=True,
    ),
    "Zoom's chat, from a recording": Layout(
        rf"(?P<start>{_CLOCK})\t(?P<speaker>[^\t]{{1,200}}):(?:\t|$)",
        markup=_OF_ZOOM,
    ),
    "Zoom's captions": Layout(
        rf"\[(?P<speaker>[^]]{{1,200}})\]\s+(?P<start>{_CLOCK})$",
        is_speech=True,
        has_any_names=True,
    ),
    "Slack, as text": Layout(rf"\[(?P<timestamp>{_DATE})\] <(?P<speaker>[^<>]{{1,80}})>\s*"),
    "WhatsApp": Layout(
        rf"(?!\[?\d{{4}}-\d\d-\d\d {_CLOCK})"
        rf"\[?(?P<timestamp>{_DATE})(?:\]|\s[-\u2013])\s+{_SENDER}",
        markup=_OF_WHATSAPP,
        notice=_LEFT_TO_RIGHT,
        has_any_names=True,
    ),
    "other dated lines, which a program's log has too": Layout(
        rf"\[?(?P<timestamp>{_DATE})(?:\]|\s[-\u2013]|:)?\s+{_SENDER}",
        markup=_OF_WHATSAPP,
        notice=_LEFT_TO_RIGHT,
    ),
    "Rev AI": Layout(
        rf"(?P<speaker>\S.{{0,60}}?)(?:\s{{2,}}|\t)(?P<start>{TIME})(?:\s{{2,}}|\t)(?=\S)",
        is_speech=True,
    ),
    "whisper.cpp": Layout(
        rf"(?:\[(?P<start>{TIME}) --> (?P<end>{TIME})\]\s*)?"
        r"\((?:(?P<speaker>speaker\s\d+)|speaker\s\?)\)\s*",
        markup=WHISPERS_MARKS.pattern,
        is_speech=True,
    ),
    "Word's Transcribe": Layout(
        rf"(?P<start>{_CLOCK})(?:\s+(?P<speaker>[^\s:]+(?:\s[^\s:]+){{0,4}})(?<![.?!,]))?$",
        is_speech=True,
        stands_alone=True,
    ),
    "Word's Transcribe, without times": Layout(
        r"(?P<speaker>Speaker\s\d+)$", is_speech=True, stands_alone=True
    ),
}
_LONGEST_HEADING = 500  # characters
_LONGEST_PREAMBLE = 10  # lines of title and particulars
#: On average; the second is for a file that begins with a message and has several.
_MOST_LINES_A_MESSAGE, _MOST_LINES_FROM_THE_TOP = 5, 50


def layout_of(lines: Lines) -> Layout | None:
    """Return the layout that a file's first lines are in, if any."""
    texts = [text for _, line in lines if (text := _without_marks(line[:_LONGEST_HEADING]).strip())]
    counts = {layout: _n_messages(layout, texts) for layout in LAYOUTS.values()}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def records(file: File, layout: Layout, lines: Lines) -> Iterator[Record]:
    cues = (_cue(layout, *message) for message in _messages(layout, lines))
    if layout.is_speech:
        return captions.records(file, cues)
    return in_file_order(file, cues)


def _n_messages(layout: Layout, lines: list[str]) -> int:
    """Return how many messages the layout finds, or 0 if the lines are not in it."""
    heading = re.compile(layout.heading)
    found = {at: match for at, line in enumerate(lines) if (match := heading.match(line))}
    first = min(found, default=len(lines))
    if not found or first > _LONGEST_PREAMBLE:
        return 0
    most_lines = _MOST_LINES_A_MESSAGE if first or len(found) == 1 else _MOST_LINES_FROM_THE_TOP
    if len(lines) - first > len(found) * most_lines or (first and len(found) == 1):
        return 0
    n_without_words = sum(after == at + 1 for at, after in pairwise([*found, len(lines)]))
    if layout.stands_alone and n_without_words * 4 > len(found):
        return 0
    speakers = [match["speaker"] for match in found.values() if match["speaker"]]
    n_named = sum(layout.has_any_names or could_be_name(speaker) for speaker in speakers)
    # In a chat, most lines may be notices, which have no speaker.
    return len(found) if n_named * 3 >= len(speakers) >= len(found) / 5 else 0


def _messages(
    layout: Layout, lines: Lines
) -> Iterator[tuple[int, re.Match[str] | None, list[str]]]:
    """Yield each message's line, heading and lines. A title or a footer has no heading."""
    pattern = re.compile(layout.heading)
    first, heading, written = 0, None, list[str]()
    for number, line in lines:
        if not (text := _without_marks(line).strip()):
            continue
        opened = pattern.match(text, endpos=_LONGEST_HEADING)
        if opened or not heading or (layout.is_speech and is_notice(text)):
            if written:
                yield first, heading, written
            first, heading, written = number, opened, []
        written.append(line.strip())
    if written:
        yield first, heading, written


def _cue(layout: Layout, line: int, heading: re.Match[str] | None, written: list[str]) -> Cue:
    if not heading:
        return Cue(line, _without_marks(written[0]))
    said = [heading.string[heading.end() :], *map(_without_marks, written[1:])]
    whole = one_line(" ".join(said))
    if layout.markup:
        said = [re.sub(layout.markup, "", part) for part in said]
    text = one_line(" ".join(said))
    fields = {name: one_line(value) for name, value in heading.groupdict().items() if value}
    speaker = fields.pop("speaker", None)
    if layout.notice and text == whole and f": {layout.notice}{text[:1]}" in written[0]:
        speaker = None
    start, end = (seconds(fields.pop(key)) if key in fields else None for key in ("start", "end"))
    return Cue(line, text, speaker, start, end, "\n".join(written), tuple(fields.items()))


def _without_marks(line: str) -> str:
    return _DIRECTION_MARKS.sub("", line)
