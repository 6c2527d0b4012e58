"""The corpus formats. Each streams the records of one file.

To add one, write a module with `read(file) -> Iterator[Record]` in the package of its kind, and
give it a line in `FORMATS`.

    tables/       rows under a header          transcripts/  speakers and times
    objects/      JSON                         documents/    lines and paragraphs
    services/     the exports of chat, meeting and transcription services

`records` has what readers take and give, `encodings` and `signatures` tell what a file's bytes
are, `archives` opens zip and tar files, and `foreign` names what is not read.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import NamedTuple

from tflex.storage.formats import conllu, foreign, office, slf, tsdb
from tflex.storage.formats.documents import docx, odt, rtf, text
from tflex.storage.formats.objects import json_document, jsonl
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.signatures import kinds_of
from tflex.storage.formats.tables import delimited, excel, ods, parquet
from tflex.storage.formats.transcripts import chat, elan, subtitles, textgrid, turns


class Format(NamedTuple):
    read: Callable[[File], Iterator[Record]]
    suffixes: str
    #: How its files begin. This is believed before the suffix.
    mark: str | None = None
    #: Tells it by its content, in a `.txt` file or one with no known suffix. Tried in order.
    fits: Callable[[File], bool] | None = None


#: By the name that `--corpus-format` takes.
FORMATS = {
    "parquet": Format(parquet.read, ".parquet", mark="PAR1\x15"),
    "excel": Format(excel.read, ".xlsx .xlsm"),
    "ods": Format(ods.read, ".ods"),
    "docx": Format(docx.read, ".docx"),
    "odt": Format(odt.read, ".odt"),
    "rtf": Format(rtf.read, ".rtf", mark=r"\s*\{\\rtf"),
    "vtt": Format(subtitles.read, ".vtt", mark=r"\s*WEBVTT(\s|$)"),
    "srt": Format(subtitles.read, ".srt .sbv", fits=subtitles.fits),
    "chat": Format(chat.read, ".cha", mark=r"\s*@(UTF8|Begin) *[\r\n]", fits=chat.fits),
    "textgrid": Format(textgrid.read, ".textgrid", mark=textgrid.MARK),
    "elan": Format(elan.read, ".eaf", mark=r"(?s)\s*(<\?xml.*)?<ANNOTATION_DOCUMENT"),
    "json": Format(json_document.read_either, ".json", fits=json_document.fits),
    "jsonl": Format(jsonl.read, ".jsonl .ndjson"),
    "slf": Format(slf.read, ".slf .lat .htk", fits=slf.fits),
    "conllu": Format(conllu.read, ".conllu", fits=conllu.fits),
    "tsdb": Format(tsdb.read, "", fits=tsdb.fits),
    "csv": Format(delimited.read_csv, ".csv", fits=delimited.fits),
    "turns": Format(turns.read, "", fits=turns.fits),
    "tsv": Format(delimited.read_tsv, ".tsv", fits=delimited.fits_without_header),
    "text": Format(text.read, ".txt"),
}
SUFFIXES = {suffix: name for name, one in FORMATS.items() for suffix in one.suffixes.split()}
_OPENING_BYTES = 4096


def suffix_of(path: str) -> str:
    return PurePath(re.sub(r"\.(gz|bz2|xz)$", "", path.lower())).suffix


def read(file: File) -> Iterator[Record]:
    """A record on line 0 is no utterance: it only names columns."""
    return FORMATS[file.choices.corpus_format or _format_of(file)].read(file)


def _format_of(file: File) -> str:
    if file.relations:
        return "tsdb"
    with file.open() as opened:
        opening = opened.read(_OPENING_BYTES)
    is_zip = ".zip" in kinds_of(opening)
    if is_zip and (name := office.format_of(file)):
        return name
    # Marks are in ASCII, so this finds them in UTF-16 and UTF-32 too.
    start = opening.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").decode("latin-1")
    for name, one in FORMATS.items():
        if one.mark and re.match(one.mark, start):
            return name
    suffix = suffix_of(file.path)
    name = SUFFIXES.get(suffix, "text")
    if name != "elan" and not is_zip:
        foreign.refuse(file, suffix, opening, start)
    if name == "jsonl":
        return "json"  # often an array under this name
    if name == "text":
        return next((name for name, one in FORMATS.items() if one.fits and one.fits(file)), name)
    return name
