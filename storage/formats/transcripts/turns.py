"""Text that is made of turns: "Name: words", perhaps with times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from tflex.storage.formats.records import SAMPLE, File, Record
from tflex.storage.formats.services import logs
from tflex.storage.formats.transcripts import cues
from tflex.storage.formats.transcripts.cues import Cue
from tflex.storage.formats.transcripts.labels import (
    Label,
    are_turns,
    is_notice,
    recurring_names,
    split_label,
    with_colons,
)
from tflex.storage.sentences import ends_with_stop, is_wrapped

Lines = Iterable[tuple[int, str]]

_LONGEST_PREAMBLE = 10  # passages of title and particulars
#: On average, in a file that is wrapped and in one that is not. Indented lines do not count.
_MOST_WRAPPED_LINES_A_TURN, _MOST_LINES_A_TURN = 20, 3
_LONG_LINE = 60  # characters


def fits(file: File) -> bool:
    return is_conversation(enumerate(file.opening, 1), is_wrapped(file.opening))


def read(file: File) -> Iterator[Record]:
    return records(file, enumerate(file.lines(), 1), is_wrapped(file.opening))


def is_conversation(lines: Lines, wrapped: bool = False) -> bool:
    lines = list(lines)
    if logs.layout_of(lines):
        return True
    passages = list(_passages(lines, wrapped))
    marked = [at for at, (_, label, _) in enumerate(passages) if label.is_given]
    if not marked:
        return False
    passages = passages[min(marked[0], _LONGEST_PREAMBLE, len(passages) // 2) :]
    n_lines = sum(number >= passages[0][0] and bool(line[:1].strip()) for number, line in lines)
    if n_lines > len(marked) * (_MOST_WRAPPED_LINES_A_TURN if wrapped else _MOST_LINES_A_TURN):
        return False
    labels = [label for _, label, _ in passages]
    n_timed = sum(label.start is not None for label in labels)
    is_timed = n_timed > 1 and n_timed * 3 >= len(labels) * 2
    return is_timed or are_turns([label.speaker for label in labels])


def records(file: File, lines: Lines, wrapped: bool = False) -> Iterator[Record]:
    """Yield the turns of a service's export, or else those that a person typed."""
    lines = iter(lines)
    opening = list(islice(lines, SAMPLE))
    if layout := logs.layout_of(opening):
        return logs.records(file, layout, chain(opening, lines))
    return _typed_turns(chain(opening, lines), wrapped)


def _typed_turns(lines: Lines, wrapped: bool) -> Iterator[Record]:
    """In the order of the file. A paragraph without a name is the last speaker's."""
    yield cues.COLUMNS_ALONE
    speaker = None
    for number, label, written in _passages(lines, wrapped):
        speaker = label.speaker or speaker
        cue = Cue(number, label.rest.strip(), speaker, label.start, label.end, written)
        if not label.speaker and (cue.is_remark or is_notice(cue.text)):
            cue = cue._replace(speaker=None)
        if cue.text:
            yield cue.record()


def _passages(lines: Lines, wrapped: bool) -> Iterator[tuple[int, Label, str]]:
    """Each with its line, and as it is written. The lines that continue one are joined to it."""
    first, label, follows_blank = 0, Label(""), False
    said: list[str] = []
    written: list[str] = []
    lines = with_colons(lines)
    opening = list(islice(lines, SAMPLE))
    known = recurring_names(line for _, line in opening)
    for number, line in chain(opening, lines):
        if not line.strip():
            follows_blank = True
            continue
        new = split_label(line.rstrip(), known)
        goes_on = (label.is_given or wrapped) and _continues(said, line, wrapped)
        if written and not said and not (new.speaker and label.speaker):
            # The name or the time stood on a line of its own.
            timed = new if new.start is not None else label
            label = timed._replace(speaker=new.speaker or label.speaker)
        elif new.is_given or follows_blank or not goes_on:
            if written:
                yield first, label._replace(rest=" ".join(said)), "\n".join(written)
            first, label, said, written = number, new, [], []
        said += filter(None, [new.rest.strip()])
        written.append(line.rstrip())
        follows_blank = False
    if written:
        yield first, label._replace(rest=" ".join(said)), "\n".join(written)


def _continues(said: list[str], line: str, wrapped: bool) -> bool:
    if not said or line[0] in "[(" or (is_notice(line) and not line[0].islower()):
        return False
    is_cut = not ends_with_stop(said[-1]) and (line[0].islower() or len(said[-1]) > _LONG_LINE)
    return wrapped or is_cut or line[0].isspace()
