"""WebVTT and SubRip subtitles, and YouTube's SBV."""

# pysubs2 adds a broken cue to the one before it, and webvtt-py drops it. Neither tells a line.

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.transcripts import captions
from tflex.storage.formats.transcripts.cue_markup import VOICE, plain
from tflex.storage.formats.transcripts.cues import TIME, Cue, one_line, seconds
from tflex.storage.formats.transcripts.labels import names_in_captions, split_label


class _Line(NamedTuple):
    number: int
    text: str


class _Said(NamedTuple):
    """One speaker's part of a cue."""

    speaker: str | None
    lines: list[str]
    follows_dash: bool = False


#: Lines with no blank one between them.
Block = list[_Line]

_TIMING = re.compile(rf"({TIME})(?:\s*-->\s*|,(?=\d+:\d\d:))({TIME})(?:\s.*)?")
_MEANT_AS_TIMING = re.compile(
    r"[\w:.,-]*\d:[\w:.,]*\s*-->|.{0,30}- ?>\s*\d+:\d\d[:.]|\d+:\d\d:\d\d[.,]\d+\b"
)
_NUMBER_OR_TIME = re.compile(r"\d+$|\d+:\d")
_NO_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s|$)")
#: whisper.cpp's, where it tells speakers apart by their channels.
_CHANNEL = re.compile(r"\((?:(speaker\s\d+)|speaker\s\?)\)\s*")
_NEW_SPEAKER = re.compile(r"(?:[-\u2010\u2013\u2014](?![-\d])|>>+)\s*")
_SECOND_DASH = re.compile(r"(?<=[.?!]) (?=[-\u2010\u2013\u2014] ?[A-Z])")
_WORD_TIME = re.compile(r"<\d[\d:.]*><c>")
_LONGEST_FLASH_S = 0.02  # a cue too short to be read


def fits(file: File) -> bool:
    lines = [line.strip() for line in file.opening if line.strip()][:2]
    is_numbered = len(lines) == 2 and lines[0].isdigit()
    return len(lines) == 2 and bool(_TIMING.fullmatch(lines[1] if is_numbered else lines[0]))


def read(file: File) -> Iterator[Record]:
    cues = list(_cues(file))
    if cues and all(cue.start is None for cue in cues):
        raise CorpusError(f"{file.path}:{cues[0].line}: not subtitles: no line has a cue's times")
    cues = list(_without_rolling(cues)) if _are_rolling(cues) else _without_highlighting(cues)
    texts = [plain(cue.text) for cue in cues if not (cue.error or VOICE.search(cue.text))]
    names = names_in_captions(texts)
    return captions.records(file, (part for cue in cues for part in _by_speaker(cue, names)))


def _cues(file: File) -> Iterator[Cue]:
    """With their markup. Blank lines are often missing or doubled, so the times mark the cues."""
    timing: _Line | None = None
    blocks: list[Block] = [[]]
    is_vtt = "".join(file.opening[:5]).lstrip().startswith("WEBVTT")
    for number, whole in enumerate(file.lines(), 1):
        line = whole.strip()
        is_in_note = len(blocks) > 1 and blocks[-1] and blocks[-1][0].text.startswith("NOTE")
        if _TIMING.fullmatch(line) or (_MEANT_AS_TIMING.match(line[:80]) and not is_in_note):
            _drop_identifier(blocks, timing is None)
            yield from _after(timing, blocks, is_vtt)
            timing, blocks = _Line(number, line), [[]]
        elif line:
            blocks[-1].append(_Line(number, line))
        elif blocks[-1] or len(blocks) == 1:
            blocks.append([])
    yield from _after(timing, blocks, is_vtt)


def _drop_identifier(blocks: list[Block], is_first: bool) -> None:
    """The number or name of the cue that starts after these blocks."""
    filled = [block for block in blocks if block]
    if not filled:
        return
    last = filled[-1]
    is_number = last[-1].text.isdigit()
    if last is blocks[-1]:
        is_identifier = is_number or (len(last) == 1 and len(blocks) > 1)
    else:
        # Before a blank line, a number is a cue's words if that cue has no others.
        is_identifier = is_number and len(last) == 1 and (len(filled) > 1 or is_first)
    if is_identifier:
        last.pop()


def _after(timing: _Line | None, blocks: list[Block], is_vtt: bool) -> Iterator[Cue]:
    """The cue with this timing line, and an error for each block after it that has lost its own."""
    said: list[str] = []
    broken: list[Cue] = []
    for block in filter(None, blocks):
        lines = [line.text for line in block]
        if block is not blocks[0] or not timing:
            if _NO_CUE.match(lines[0]):
                continue
            # SubRip's players allow a blank line within a cue.
            if not timing or broken or (said and (is_vtt or _NUMBER_OR_TIME.match(lines[0]))):
                cause = "a cue without its times"
                broken.append(Cue(block[0].number, "\n".join(lines), error=cause))
                continue
        said += lines
    if timing and (times := _TIMING.fullmatch(timing.text)):
        yield Cue(timing.number, "\n".join(said), None, seconds(times[1]), seconds(times[2]))
    elif timing:
        cause = f"expected times like 00:01:02.000 --> 00:01:04.500, not {timing.text[:60]!r}"
        yield Cue(timing.number, "\n".join([timing.text, *said]), error=cause)
    yield from broken


def _are_rolling(cues: list[Cue]) -> bool:
    """Saved as SubRip they lose the words' times, but still flash each line as it moves up."""
    n_flashes = sum(
        cue.end - cue.start <= _LONGEST_FLASH_S and cue.text == before.text.rpartition("\n")[2]
        for before, cue in pairwise(cues)
        if cue.start is not None and cue.end is not None
    )
    return n_flashes * 4 > len(cues) or any(_WORD_TIME.search(cue.text) for cue in cues)


def _without_highlighting(cues: list[Cue]) -> list[Cue]:
    """Whisper can show a cue once for each of its words, with that word underlined."""
    kept: list[Cue] = []
    underlined = -1  # the place of the last underlined word in the cue that is being repeated
    for cue in cues:
        place = cue.text.find("<u>")
        goes_on = kept and kept[-1].end == cue.start and not cue.error
        has_moved = place > underlined or (place < 0 and plain(cue.text)[underlined:].count(" "))
        if underlined >= 0 and goes_on and has_moved and plain(cue.text) == plain(kept[-1].text):
            kept[-1] = kept[-1]._replace(end=cue.end)
            underlined = max(place, underlined)
        else:
            kept.append(cue)
            underlined = place
    return kept


def _without_rolling(cues: list[Cue]) -> Iterator[Cue]:
    """YouTube's automatic captions show each line again, above the next."""
    last = ""
    for cue in cues:
        lines = cue.text.split("\n")
        if one_line(plain(lines[0])) == last and not _WORD_TIME.search(lines[0]):
            del lines[0]
        if any(lines):
            last = one_line(plain(lines[-1]))
        yield cue._replace(text="\n".join(lines))


def _by_speaker(cue: Cue, names: set[str]) -> Iterator[Cue]:
    """A voice tag, a name or a dash at the start of a line opens another speaker's words."""
    if cue.error:
        yield cue
        return
    parts: list[_Said] = []
    pieces = VOICE.split(cue.text)
    for voice, piece in zip([None, *pieces[1::2]], pieces[::2], strict=True):
        voice = voice and one_line(html.unescape(voice))
        if not parts or parts[-1].speaker != voice:
            parts.append(_Said(voice, []))
        for line in _lines(plain(piece)):
            mark = _NEW_SPEAKER.match(line)
            line = line[mark.end() :] if mark else line
            label = split_label(line, names)
            # Subtitles for the deaf name a speaker only now and then, in capitals.
            is_in_capitals = (label.speaker or "").partition(" (")[0].isupper()
            is_named = label.speaker and (
                label.speaker in names or is_in_capitals or (mark and names)
            )
            if channel := _CHANNEL.match(line):
                parts.append(_Said(channel[1] and one_line(channel[1]), [line[channel.end() :]]))
            elif is_named and not voice and (mark or label.rest or not parts[-1].lines):
                parts.append(_Said(label.speaker, [label.rest]))
            elif mark:
                parts.append(_Said(voice, [line], follows_dash=True))
            else:
                parts[-1].lines.append(line)
    for speaker, lines, follows_dash in parts:
        text = one_line(" ".join(lines))
        yield cue._replace(text=text, speaker=speaker, written=cue.text, opens_turn=follows_dash)


def _lines(text: str) -> Iterator[str]:
    """Two speakers may share one, as in "- Ready? - Yes"."""
    for line in map(str.strip, text.split("\n")):
        yield from _SECOND_DASH.split(line) if _NEW_SPEAKER.match(line) else [line]
