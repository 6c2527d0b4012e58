"""Speakers' names before their words, as in "Kim: hello", and whether a file is made of such."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from tflex.storage.formats.records import SAMPLE
from tflex.storage.formats.transcripts.cues import TIME, one_line, seconds

_NAME = (
    r"(?:\+?\d[\d*]{6,14}"  # who dials into a meeting is named by a telephone number
    r"|[^\W\d_][\w.,'\u2019&#/@-]{0,40}(?:[ \xa0][\w.,'\u2019&#/@|\u2013-]{1,30}){0,8}?)"
    r"(?: \([^\d()][^()]{0,30}\))?"  # as in "Kim (host)"
)
_TIMES = rf"(?P<start>{TIME})(?: ?(?:-->|-|\u2013) ?(?P<end>{TIME}))?"
_TIME_FIRST = re.compile(rf"\s*[\[(]?{_TIMES}[\])]?(?: -)?(?:\s+|$)")
_LABEL = re.compile(
    rf"\s*(?:>> ?|- ?)?(?:\*\*|\[)?(?P<name>{_NAME})(?:\*\*|\])?(?:\s{{0,4}}[\[(]?{_TIMES}[\])]?)?"
    r"\s?[:\uff1a](?:\*\*)?(?:\s+|$|(?=[A-Za-z][a-z' ]))"
)
#: Otter and Teams put a name and a time on a line of their own.
_HEADING = re.compile(rf"\s*(?P<name>{_NAME})(?:\s+[\[(]|\s{{2,}}|\t){_TIMES}[\])]?[ \t]*(?:\n|$)")
_ROLE = re.compile(
    r"(?i)[a-z]|[a-z]{1,3}[ _]?\d+|(speaker|participant|interviewe[re]|respondent|moderator"
    r"|host|guest|caller|agent|customer|operator|user|assistant|doctor|patient|teacher|student"
    r"|therapist|client|researcher)([ _]?\w{1,3})?"
)
_NO_SPEAKERS = frozenset(
    """warning warn error info debug trace fatal critical notice note notes nb ps caution danger
    important tip hint example examples todo update edit summary abstract title subject date time
    from to cc re sent name address phone email location place duration source author url id
    status type category topic keywords tags description ingredients method step chapter section
    part figure table page pros cons rating review price text sentence label input output result
    results reason problem solution definition translation participants attendees present
    reminder breaking http https positive negative neutral monday tuesday wednesday thursday
    friday saturday sunday listen look remember wait attention ok okay yes well first second third
    finally again also fyi btw""".split()  # noqa: SIM905
)
_OF_CLAUSES = frozenset(
    """i you he she it we they the a an this that my your our for in on as is are was were said says
    asked wrote replied thing see""".split()  # noqa: SIM905
)
#: What a transcription service or a transcriber adds on a line of its own.
_NOTICE = re.compile(
    r"(?i)\W*(transcri(bed|pt(ion)?( \w+)?) (by|with|using) .{1,60}"
    r"|(end|start|beginning) of (the )?(transcript(ion)?|interview|recording|audio|file)\W*"
    r"|(this|the) (\w+ )?transcript (was|is|has been) .*(generated|transcribed).*"
    r"|(meeting|transcription|recording) (ended|stopped|started)( after .*| at .*)?\W*"
    r"|.{1,60} ((started|stopped) (transcription|recording)|(joined|left) the meeting))"
)
_OWNED = re.compile(r"['\u2019]s \w+$")  # as in "Kim's phone"
_MOST_WORDS = 5  # of a name, but in a meeting's captions, where people add where they work
_PARTICLES = frozenset(
    {"de", "del", "da", "di", "van", "von", "der", "la", "le", "bin", "of", "and"}
)


class Label(NamedTuple):
    """What stands before the words of a line, and the `rest` of it."""

    rest: str
    speaker: str | None = None
    start: float | None = None
    end: float | None = None

    @property
    def is_given(self) -> bool:
        return self.speaker is not None or self.start is not None


def split_label(line: str, known: Container[str] = ()) -> Label:
    """`known` are names, even if they do not look it.

    >>> split_label("[00:01:05] Dr. Reed: It is late: go.")[:3]
    ('It is late: go.', 'Dr. Reed', 65.0)
    """
    label = Label(line)
    if first := _TIME_FIRST.match(line):
        label = Label(line[first.end() :], None, *_times(first))
    found = _HEADING.match(label.rest) or _LABEL.match(label.rest)
    if found and ((name := one_line(found["name"])) in known or _is_name(name)):
        label = label._replace(rest=label.rest[found.end() :], speaker=name)
        if found["start"]:
            start, end = _times(found)
            label = label._replace(start=start, end=end)
    elif first and not (first["end"] or first[0].lstrip()[0] in "[(" or not label.rest):
        return Label(line)  # as in "10:30 is too early"
    return label


def is_notice(line: str) -> bool:
    """Whether a line without a name is a footer or a system message, which nobody said."""
    return bool(_NOTICE.fullmatch(line.strip()))


def could_be_name(name: str) -> bool:
    """Whether a contact may be so called: "mum" and "+1 555 0142" may, and "Disk full" not."""
    words = _OWNED.sub("", name).split()
    if not words or words[0].casefold() in _NO_SPEAKERS:
        return False
    is_clause = name[0].isupper() and any(w.islower() and w not in _PARTICLES for w in words)
    return not is_clause


def are_turns(speakers: Sequence[str | None]) -> bool:
    """Whether these labels make a conversation: most passages have one, and they recur."""
    counts = Counter(filter(None, speakers))
    total = counts.total()
    if total < 2 or total * 2 < len(speakers):
        return False
    if all(map(_ROLE.fullmatch, counts)) and len(counts) <= max(4, total // 2):
        return True
    recurring = sum(count for count in counts.values() if count > 1)
    is_throughout = total == len(speakers) and len(counts) * 5 <= total * 4
    return len(counts) > 1 and (recurring * 2 >= total or is_throughout)


def recurring_names(lines: Iterable[str]) -> set[str]:
    """Those with small letters, such as "kim lee" and "Kim's phone", are told by recurring."""
    counts = Counter(filter(None, map(_possible_name, lines)))
    return {name for name, count in counts.items() if count > 1 and name[0].isalpha()}


def names_in_captions(texts: Sequence[str]) -> set[str]:
    """Those of the speakers if the cues are turns, else none."""
    known = recurring_names(texts)
    labels = [split_label(text, known).speaker for text in texts]
    if not (are_turns(labels) or (len(labels) > 1 and None not in labels)):
        return set()
    # Where nearly every cue has a name, one that looks odd and occurs once is a name too.
    odd = [label or _possible_name(text) for label, text in zip(labels, texts, strict=True)]
    return set(filter(None, odd if odd.count(None) * 5 <= len(odd) else labels))


def with_colons(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Teams puts a time, a bare name and the words on three lines. The name gets its colon."""
    lines = iter(lines)
    opening = list(islice(lines, SAMPLE))
    texts = [line.strip() for _, line in opening]
    triples = zip(texts, texts[1:], texts[2:], strict=False)
    names = [
        name if words and _is_bare_name(name) and not _TIME_FIRST.fullmatch(words) else None
        for time, name, words in triples
        if _TIME_FIRST.fullmatch(time)
    ]
    has_names = names.count(None) * 5 <= len(names) and are_turns(names)
    before = ""
    for number, line in chain(opening, lines):
        is_name = has_names and _TIME_FIRST.fullmatch(before) and _is_bare_name(line.strip())
        yield number, f"{line.rstrip()}:" if is_name else line
        before = line


def _is_bare_name(line: str) -> bool:
    return bool(re.fullmatch(_NAME, line)) and line[-1] not in ".," and _is_name(line)


def _possible_name(line: str) -> str | None:
    """What stands before its colon, unless that is a clause or a label such as "Note"."""
    if not (found := _LABEL.match(line)):
        return None
    name = one_line(found["name"])
    words = _OWNED.sub("", name).casefold().split()
    return name if _NO_SPEAKERS.isdisjoint(words) and _OF_CLAUSES.isdisjoint(words) else None


def _times(found: re.Match[str]) -> tuple[float | None, float | None]:
    start, end = (seconds(time) if time else None for time in found.group("start", "end"))
    return start, end


def _is_name(name: str) -> bool:
    words = name.partition(" (")[0].split()
    is_label = words[0].casefold().rstrip(".") in _NO_SPEAKERS
    if is_label or len(words) > _MOST_WORDS or not name[0].isalpha():
        return False
    if len(words) == 1 or _ROLE.fullmatch(name):
        return True
    return not any(word.islower() and word not in _PARTICLES for word in words)
