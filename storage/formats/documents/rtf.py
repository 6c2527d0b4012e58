"""Rich Text Format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from importlib import import_module

from tflex.errors import CorpusError
from tflex.storage.formats.documents import paragraphs
from tflex.storage.formats.records import File, Record

_CONTROL = re.compile(r"\\(?:(?P<word>[a-z]+)(?P<number>-?\d{1,10})? ?|.)|[{}]", re.DOTALL)
_LINE_BREAK = "\u2028"
# striprtf ends a paragraph at a line break, puts bars between cells, and keeps list numbers.
# It adds a link's address, in time that grows with the square of the line.
_REWRITTEN = {
    "line": _LINE_BREAK,
    "cell": r"\par ",
    "nestcell": r"\par ",
    "listtext": r"\*",
    "field": "{}",
}
_UNSEEN = ("v", "deleted")  # hidden text, and a tracked deletion


def read(file: File) -> Iterator[Record]:
    rtf_to_text = import_module("striprtf.striprtf").rtf_to_text
    source = _source(file)
    if not source.lstrip("\ufeff \t\r\n").startswith(r"{\rtf"):
        raise CorpusError(f"{file.path}:1: not Rich Text Format")
    if not source.rstrip("\0\x1a \t\r\n").endswith("}"):
        file.note("the document does not end with its closing brace, and may be cut short")
    try:
        text = rtf_to_text("".join(_rewritten(source.lstrip("\ufeff \t\r\n"))))
    except (LookupError, ValueError, TypeError, OverflowError) as error:
        raise CorpusError(f"{file.path}: cannot read it as Rich Text Format: {error}") from None
    # A character beyond the first 65,536 is written as two.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").replace("\xad", "")
    lines = text.replace("\r", "\n").split("\n")
    return paragraphs.records(file, (line.replace(_LINE_BREAK, "\n") for line in lines))


def _source(file: File) -> str:
    """RTF is ASCII, but pictures may be binary, and an editor may have saved it otherwise."""
    with file.open() as opened:
        data = opened.read()
    # The length of a binary picture is counted in bytes, so each must stay one character.
    return data.decode("latin-1" if re.search(rb"\\bin\d", data) else file.encoding)


def _rewritten(source: str) -> Iterator[str]:
    """Its pieces, without what a reader does not see."""
    unseen = [frozenset[str]()]  # for each open group, why its text is not seen
    at = 0
    while control := _CONTROL.search(source, at):
        if not unseen[-1]:
            yield source[at : control.start()]
        word, number, at = control["word"], control["number"], control.end()
        if control[0] == "{":
            unseen.append(unseen[-1])
            yield "{"
        elif control[0] == "}":
            del unseen[max(1, len(unseen) - 1) :]
            yield "}"
        elif word == "bin":
            at += max(0, int(number or 0))
        elif word in _UNSEEN or word == "plain":
            ended = _UNSEEN if word == "plain" else (word,)
            is_end = word == "plain" or number == "0"
            unseen[-1] = unseen[-1].difference(ended) if is_end else unseen[-1] | {word}
            yield r"\plain "  # ends the control word before it
        elif not unseen[-1]:
            yield control[0] if number else _REWRITTEN.get(word, control[0])
    yield source[at:]
