"""Cues that were cut by time. With `--split sentences`, a sentence may run across several."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from tflex.storage import sentences
from tflex.storage.formats.records import File, Record, SentencePlace
from tflex.storage.formats.transcripts.cues import (
    COLUMNS_ALONE,
    Cue,
    in_time_order,
    numbered,
    sorted_by_time,
)

_LONGEST_PAUSE_S = 2.0  # within a sentence, before a word with a capital
_MOST_WORDS = 100  # of a sentence; more mean that the captions lack punctuation


def records(file: File, cues: Iterable[Cue]) -> Iterator[Record]:
    """Yield the cues in time order, or their sentences, each timed by its first and last cue."""
    if file.choices.split != "sentences":
        return in_time_order(cues)
    return _sentences(list(numbered(sorted_by_time(cues))))


def _sentences(cues: list[Cue]) -> Iterator[Record]:
    yield COLUMNS_ALONE
    breaks = [at for at, pair in enumerate(pairwise(cues), 1) if not _runs_on(*pair)]
    last = -1  # the cue in which the last sentence began
    for start, end in pairwise([0, *breaks, len(cues)] if cues else []):
        for at, offset, sentence in _split(cues[start:end]):
            yield sentence.record()._replace(sentence=SentencePlace(start + at - last, offset))
            last = start + at


def _runs_on(cue: Cue, following: Cue) -> bool:
    """Whether a sentence of the first cue may go on in the second."""
    if following.opens_turn or any(one.fault or one.is_remark for one in (cue, following)):
        return False
    # Subtitles name a speaker only where the turn begins.
    if following.speaker not in (None, cue.speaker):
        return False
    starts_small = following.text.lstrip(".\u2026")[:1].islower()
    pause = 0 if cue.end is None or following.start is None else following.start - cue.end
    is_close = pause <= _LONGEST_PAUSE_S
    return starts_small or (is_close and not sentences.starts_anew(cue.text, following.text))


def _split(cues: list[Cue]) -> Iterator[tuple[int, int, Cue]]:
    """Yield each sentence as a cue, after the index of its first cue and its offset in that."""
    if cues[0].fault:
        yield 0, 0, cues[0]
        return
    text = " ".join(cue.text for cue in cues)
    starts = [0, *accumulate(len(cue.text) + 1 for cue in cues)]
    is_punctuated = any(map(sentences.ends_with_stop, text.split()))
    for offset, sentence in sentences.split(text):
        end = offset + len(sentence)
        first, last = (bisect_right(starts, place) - 1 for place in (offset, end - 1))
        is_whole = is_punctuated and sentence.count(" ") < _MOST_WORDS
        spans = [(first, last)] if is_whole else [(at, at) for at in range(first, last + 1)]
        for first, last in spans:
            begin = max(offset, starts[first])
            part = _spanning(cues[first : last + 1], text[begin : min(end, starts[last + 1] - 1)])
            yield first, begin - starts[first], part


def _spanning(cues: list[Cue], text: str) -> Cue:
    written = "\n".join(cue.written or cue.text for cue in cues)
    has_markup = any(cue.has_markup for cue in cues)
    return cues[0]._replace(text=text, end=cues[-1].end, written=written if has_markup else None)
