"""The corpus formats. Each streams the records of one file."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import PurePath

from tflex.errors import CorpusError
from tflex.storage.formats import conllu, delimited, excel, jsonl, parquet, slf, text
from tflex.storage.formats.header import ROWS_SEARCHED, find_header
from tflex.storage.formats.records import File, Record

READERS: dict[str, Callable[[File], Iterator[Record]]] = {
    "text": text.read,
    "csv": delimited.read_csv,
    "tsv": delimited.read_tsv,
    "excel": excel.read,
    "jsonl": jsonl.read,
    "parquet": parquet.read,
    "conllu": conllu.read,
    "slf": slf.read,
}
#: By suffix; None where the content has to tell.
SUFFIXES = {f".{name}": name for name in ("csv", "tsv", "jsonl", "parquet", "conllu", "slf")} | {
    ".txt": None,
    ".lat": "slf",
    ".htk": "slf",
    ".xlsx": "excel",
    ".xlsm": "excel",
    ".ndjson": "jsonl",
    ".json": "jsonl",
}
_OPENINGS = {b"PAR1\x15": "parquet", b"PK\x03\x04": "excel"}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or locked Office file; save it as .xlsx or CSV",
    b"%PDF-": "a PDF file; save its text",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
}


def suffix_of(path: str) -> str:
    return PurePath(path.lower().removesuffix(".gz")).suffix


def read(file: File) -> Iterator[Record]:
    """A record on line 0 is no utterance: it only names columns."""
    return READERS[file.choices.corpus_format or _format_of(file)](file)


def _format_of(file: File) -> str:
    with file.open() as opened:
        opening = opened.read(8)
    for mark, problem in _REFUSED.items():
        if opening.startswith(mark):
            raise CorpusError(f"{file.path}: {problem}")
    marked = next((name for mark, name in _OPENINGS.items() if opening.startswith(mark)), None)
    return marked or SUFFIXES.get(suffix_of(file.path)) or _text_format_of(file)


def _text_format_of(file: File) -> str:
    lines = [line for line in islice(file.lines(), ROWS_SEARCHED) if line.strip()]
    if lines and re.match(r'\s*\{\s*"[^"]*"\s*:', lines[0]):
        return "jsonl"
    first_word = next((line for line in lines if not line.startswith("#")), "")
    if slf.OPENING.match(first_word):
        return "slf"
    if re.match(r"1(-\d+)?\t", first_word) and first_word.count("\t") == conllu.FIELDS - 1:
        return "conllu"
    rows = [delimited.split(line)[1] for line in lines[:2]]
    is_table = len(rows) == 2 and 1 < len(rows[0]) == len(rows[1])
    if file.choices.text_column or (is_table and find_header(rows[:1], file.choices) == 0):
        return "csv"
    return "text"
