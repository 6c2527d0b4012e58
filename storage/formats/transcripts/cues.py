"""A stretch of speech in any transcript, and its row."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from tflex.storage.formats.records import File, Record

COLUMNS = ("speaker", "start_s", "end_s")
AS_WRITTEN = "text_as_written"
#: Hours are optional, and so is a fraction.
TIME = r"(?:\d{1,4}:)?\d{1,3}:\d{1,2}(?:[.,]\d{1,9})?"
#: The decoder's own tokens, and whisper.cpp's marks of silence and of a change of speaker.
WHISPERS_MARKS = re.compile(r"<\|[\w.]+\|>|\[(?:_[A-Z]+_\d*|BLANK_AUDIO|SPEAKER_TURN)\]")
_TYPES = (("start_s", "real"), ("end_s", "real"))
COLUMNS_ALONE = Record(0, "", names=COLUMNS, types=_TYPES)


class Cue(NamedTuple):
    line: int
    text: str
    speaker: str | None = None
    start: float | None = None
    end: float | None = None
    #: With the format's markup.
    written: str | None = None
    #: Further columns, and their values.
    others: tuple[tuple[str, str | None], ...] = ()
    error: str | None = None
    #: Whether a dash or the like says that another speaker begins here.
    opens_turn: bool = False
    #: Its number among the cues of its line, from the second on.
    part: int | None = None

    @property
    def fault(self) -> str | None:
        """Its error, or what is wrong with its times."""
        if self.start is not None and self.end is not None and self.end < self.start:
            return self.error or f"it ends at {self.end:g} s, before it starts at {self.start:g} s"
        return self.error

    @property
    def has_markup(self) -> bool:
        return self.written is not None and self.written.split() != self.text.split()

    @property
    def is_remark(self) -> bool:
        """Whether it is all in brackets, as "[music]" is."""
        return self.text[:1] + self.text[-1:] in ("[]", "()")

    def record(self) -> Record:
        times = [None if time is None else repr(float(time)) for time in (self.start, self.end)]
        others = (*self.others, (AS_WRITTEN, self.written)) if self.has_markup else self.others
        names = (*COLUMNS, *[name for name, _ in others])
        values = (self.speaker, *times, *[value for _, value in others])
        return Record(
            self.line, self.text, None, names, values, self.fault, types=_TYPES, part=self.part
        )


def in_time_order(cues: Iterable[Cue]) -> Iterator[Record]:
    """Yield the records of the cues that have words or an error, by their starts."""
    yield COLUMNS_ALONE
    yield from map(Cue.record, numbered(sorted_by_time(cues)))


def in_file_order(file: File, turns: Iterable[Cue]) -> Iterator[Record]:
    """Yield the record of every turn, and note how many have no words."""
    yield COLUMNS_ALONE
    n_wordless = 0
    for turn in numbered(turns):
        n_wordless += not (turn.text or turn.error)
        yield turn.record()
    if n_wordless:
        file.note(f"turns without words, which are rows with an empty text: {n_wordless}")


def sorted_by_time(cues: Iterable[Cue], keeps_wordless: bool = False) -> list[Cue]:
    """A cue without a time stays after the one before it."""
    timed = []
    start = -math.inf
    for cue in cues:
        start = start if cue.start is None else cue.start
        if cue.text or cue.error or keeps_wordless:
            timed.append((start, cue))
    return [cue for _, cue in sorted(timed, key=lambda pair: pair[0])]


def numbered(cues: Iterable[Cue]) -> Iterator[Cue]:
    """Give a `part` to the cues that share a line with an earlier one."""
    on_line = Counter[int]()
    for cue in cues:
        on_line[cue.line] += 1
        yield cue._replace(part=on_line[cue.line]) if on_line[cue.line] > 1 else cue


def joined_by_speaker(words: Iterable[Cue]) -> Iterator[Cue]:
    """Yield one cue for each run of a speaker's words. A broken word stays apart."""
    for (_, error), group in groupby(words, lambda word: (word.speaker, word.error)):
        run = list(group)
        text = " ".join(word.text for word in run)
        yield from run if error else [run[0]._replace(text=text, end=run[-1].end)]


def seconds(time: str) -> float:
    """
    >>> seconds("1:02:03,5"), seconds("02:03")
    (3723.5, 123.0)
    """
    total = 0.0
    for part in time.replace(",", ".").split(":"):
        total = total * 60 + float(part)
    return round(total, 6)


def one_line(text: str) -> str:
    return " ".join(text.split())
