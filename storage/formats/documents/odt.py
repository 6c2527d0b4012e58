"""OpenDocument text: its paragraphs and headings, without comments, footnotes and alt text."""

from __future__ import annotations

from collections.abc import Iterator

from tflex.storage.formats import office
from tflex.storage.formats.documents import paragraphs
from tflex.storage.formats.records import File, Record

_LEFT_OUT = {"annotation", "note", "tracked-changes", "ruby-text", "number"}
#: What holds a paragraph's own words. Text elsewhere is a picture's title, data or the like.
_RUNNING_TEXT = {"p", "h", "span", "a", "ruby", "ruby-base", "meta", "meta-field"}


def read(file: File) -> Iterator[Record]:
    return paragraphs.records(file, _paragraphs(file))


def _paragraphs(file: File) -> Iterator[str]:
    opened: list[list[str]] = []  # a frame has paragraphs within a paragraph
    path: list[str] = []
    for event in office.events_of(file, "content.xml", "an OpenDocument text", _LEFT_OUT):
        if event.kind == "start":
            path.append(event.name)
        if event.kind == "start" and event.name in ("p", "h"):
            opened.append([])
        elif event.kind == "end" and event.name in ("p", "h"):
            yield "".join(opened.pop())
        elif opened and _is_running_text(path):
            opened[-1].append(office.opendocument_text(event))
        if event.kind == "end":
            path.pop()


def _is_running_text(path: list[str]) -> bool:
    """Whether the innermost element is running text, or a field such as a date within that."""
    is_field = path[-1] not in ("frame", "g") and not _RUNNING_TEXT.isdisjoint(path[-2:-1])
    return path[-1] in _RUNNING_TEXT or is_field
