"""What Office and OpenDocument files share: each is a zip file of XML parts."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from tflex.errors import CorpusError
from tflex.storage.formats.expansion import Allowance
from tflex.storage.formats.records import File
from tflex.storage.formats.xml_events import Event, events

WORD_PART = r"word/document\d*\.xml"
_BY_PART = {r"xl/workbook\d*\.xml": "excel", WORD_PART: "docx"}
_BY_MEDIA_TYPE = {b"opendocument.spreadsheet": "ods", b"opendocument.text": "odt"}
_FOREIGN = {
    "ppt/presentation.xml": "a PowerPoint file; save its outline as .rtf",
    "xl/workbook.bin": "a binary Excel workbook; save it as .xlsx",
    "Index/Document.iwa": "a Pages, Numbers or Keynote file; export it as .docx or .xlsx",
    "META-INF/container.xml": "an EPUB book; save its text",
    "content.xml": "an OpenDocument presentation or drawing; save its text",
}
_MOST_SPACES = 100


def format_of(file: File) -> str | None:
    """Of a zip file. None if it is a plain archive."""
    with file.open_to_seek() as opened:
        try:
            package = zipfile.ZipFile(opened)
        except zipfile.BadZipFile:
            return None
        if any(part.flag_bits & 1 for part in package.infolist()):
            raise CorpusError(f"{file.path}: locked with a password; unpack it")
        names = package.namelist()
        for part, name in _BY_PART.items():
            if any(re.fullmatch(part, other) for other in names):
                return name
        if "mimetype" in names:
            media_type = package.open("mimetype").read(100)
            for mark, name in _BY_MEDIA_TYPE.items():
                if mark in media_type:
                    return name
        for part, what in _FOREIGN.items():
            if part in names and (part != "content.xml" or "mimetype" in names):
                raise CorpusError(f"{file.path}: {what}")
        return "excel" if "[Content_Types].xml" in names else None


@contextmanager
def opened_within_limit(file: File, kind: str) -> Iterator[IO[bytes]]:
    """`kind` is what it should be, for the message."""
    with file.open_to_seek() as opened:
        try:
            expanded = sum(part.file_size for part in zipfile.ZipFile(opened).infolist())
            Allowance(file.path, opened.seek(0, io.SEEK_END)).spend(expanded)
            yield opened
        except (zipfile.BadZipFile, LookupError, SyntaxError, TypeError, ValueError):
            raise CorpusError(f"{file.path}: not {kind}, or a damaged one") from None


def events_of(file: File, part: str, kind: str, left_out: set[str]) -> Iterator[Event]:
    """Of the part whose name matches, but for the elements in `left_out` and all in them."""
    with opened_within_limit(file, kind) as opened:
        package = zipfile.ZipFile(opened)
        name = min(name for name in package.namelist() if re.fullmatch(part, name))
        depth = 0  # within an element that is left out
        for event in events(f"{file.path}/{name}", package.open(name)):
            if event.kind == "start" and (depth or event.name in left_out):
                depth += 1
            elif not depth:
                yield event
            elif event.kind == "end":
                depth -= 1


def opendocument_text(event: Event) -> str:
    """What an event within a paragraph adds to it."""
    if event.kind == "text":
        return event.name.replace("\n", " ")
    if event.kind == "end":
        return ""
    if event.name == "s":
        return " " * min(int(event.attributes.get("c", 1)), _MOST_SPACES)
    return {"tab": "\t", "line-break": "\n"}.get(event.name, "")
