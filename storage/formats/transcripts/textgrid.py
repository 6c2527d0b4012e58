"""Praat's TextGrid, in its long and its short form."""

# praatio ends a tier at a broken interval or fails without a line, and drops the sign of a time.

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.transcripts import tiers
from tflex.storage.formats.transcripts.cues import Cue, one_line
from tflex.storage.formats.transcripts.tiers import Tier

MARK = r'\s*(File type = )?"ooTextFile( short)?"\s*(Object class = )?"TextGrid"'
_CLASSES = ("IntervalTier", "TextTier")
#: The values that open a file: its type and class, its start and end, and its number of tiers.
_FILE_HEAD = 5
#: Those that open a tier: its class and name, its start and end, and last its number of entries.
_TIER_HEAD = 5
# Praat reads texts in quotes and numbers that stand alone. All else is there for people. A text
# whose closing mark is missing ends before the next interval, so that it swallows none.
_NEXT_ENTRY = r"\n[ \t]*(?:intervals|points|item) ?\[\d+\]"
_VALUE = re.compile(
    rf'"(?P<text>(?:[^"\n]++|""|(?!{_NEXT_ENTRY})\n)*+)(?P<closed>"(?P<more>[^\n]*"(?=[ \t]*\n))?)?'
    r"|(?<![^\s=])(?P<number>[-+]?(?:\d+\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?)(?!\S)|![^\n]*"
)

# Praat's own spelling of what is not ASCII: a backslash, a letter and its accent, as in caf\e'.
_ACCENTS = {
    "'": "\u0301",
    "`": "\u0300",
    "^": "\u0302",
    "~": "\u0303",
    '"': "\u0308",
    ",": "\u0327",
}
_LETTERS = {"ss": "ß", "ae": "æ", "Ae": "Æ", "o/": "ø", "O/": "Ø", "ao": "å", "Ao": "Å"}
_TRIGRAPH = re.compile(rf"""\\([aeiouyAEIOUY]['`^~"]|[nN]~|[cC],|{"|".join(_LETTERS)})""")
_SMALL_TYPE = re.compile(r"\\s\{([^{}]*)\}")


class _Value(NamedTuple):
    line: int
    value: str | float
    is_closed: bool = True


def read(file: File) -> Iterator[Record]:
    with file.open_text() as opened:
        values = list(_values(opened.read() + "\n"))
    if "TextGrid" not in [value.value for value in values[:2]]:
        raise CorpusError(f"{file.path}:1: not a TextGrid in Praat's long or short text form")
    starts = [at for at, pair in enumerate(pairwise(values)) if _opens_tier(*pair)]
    found: list[Tier] = []
    problems: list[Cue] = []
    for start, end in pairwise([*starts, len(values)]):
        found.append(_tier(values[start:end], problems))
    if starts:
        declared = values[starts[0] - 1]
        if isinstance(declared.value, float) and declared.value > len(starts):
            cause = f"{declared.value:g} tiers are declared, and {len(starts)} follow"
            problems.append(Cue(declared.line, "", error=cause))
    elif len(values) > _FILE_HEAD:
        line = values[_FILE_HEAD].line
        raise CorpusError(f"{file.path}:{line}: expected IntervalTier or TextTier")
    return tiers.records(file, found, problems)


def _values(text: str) -> Iterator[_Value]:
    line, position = 1, 0
    for found in _VALUE.finditer(text):
        line += text.count("\n", position, found.start())
        position = found.start()
        if found["number"] and math.isfinite(number := float(found["number"])):
            yield _Value(line, number)
        elif found["text"] is not None:
            # Scripts often forget to double the quotation marks within a text.
            inner = found[0][1:-1] if found["closed"] else found["text"]
            yield _Value(line, inner.replace('""', '"'), bool(found["closed"]))


def _opens_tier(kind: _Value, name: _Value) -> bool:
    return kind.value in _CLASSES and isinstance(name.value, str)


def _tier(values: list[_Value], problems: list[Cue]) -> Tier:
    """Its head, and then the times and text of each entry."""
    name = str(values[1].value).strip()
    has_intervals = values[0].value == "IntervalTier"
    tier = Tier(name, name)
    n_times = 2 if has_intervals else 1
    times: list[float] = []
    line = 0
    for entry in values[_TIER_HEAD:]:
        line = line if times else entry.line
        if isinstance(entry.value, float):
            times.append(entry.value)
            continue
        cue = Cue(line, _plain(entry.value), written=entry.value)
        if len(times) > n_times:  # the entry before this one has lost its text
            tier.cues.append(Cue(line, "", error="an interval without its text"))
            times, cue = times[-n_times:], cue._replace(line=entry.line)
        if not entry.is_closed:
            tier.cues.append(cue._replace(error="a text without its closing quotation mark"))
        elif len(times) < n_times:
            tier.cues.append(cue._replace(error="a time is missing, or is not a number"))
        else:
            tier.cues.append(cue._replace(start=times[0], end=times[-1]))
        times = []
    tier.may_be_speech = has_intervals and not tiers.holds_codes(tier)
    size = values[_TIER_HEAD - 1].value if len(values) >= _TIER_HEAD else None
    if not isinstance(size, float):
        problems.append(Cue(values[0].line, "", error=f"the head of the tier {name!r} is broken"))
    elif size > len(tier.cues):
        cause = f"the tier {name!r} declares {size:g} entries, and has {len(tier.cues)}"
        problems.append(Cue(values[0].line, "", error=cause))
    return tier


def _plain(text: str) -> str:
    return one_line(_TRIGRAPH.sub(_letter, _SMALL_TYPE.sub(r"\1", text)))


def _letter(trigraph: re.Match[str]) -> str:
    pair = trigraph[1]
    return _LETTERS.get(pair) or unicodedata.normalize("NFC", pair[0] + _ACCENTS[pair[1]])
