"""The items of an [incr tsdb()] profile or skeleton: a line each, with `@` between its fields."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from tflex.errors import CorpusError, OptionError
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.tables import header

#: The file that names the fields of a profile's other files.
RELATIONS = "relations"
ITEM_FILES = ("item", "item.gz")
#: The fields of `item` in today's profiles, with their types.
ITEM_FIELDS = {
    "i-id": ":integer",
    **dict.fromkeys(["i-origin", "i-register", "i-format"], ":string"),
    "i-difficulty": ":integer",
    **dict.fromkeys(["i-category", "i-input", "i-tokens", "i-gloss", "i-translation"], ":string"),
    **dict.fromkeys(["i-wf", "i-length"], ":integer"),
    **dict.fromkeys(["i-comment", "i-author"], ":string"),
    "i-date": ":date",
}
INTEGER = re.compile(r"-?[0-9]{1,18}")


def pydelphin_tsdb(path: object) -> Any:
    """PyDelphin's module for profiles, which is an extra. `path` is that of the profile."""
    try:
        from delphin import tsdb
    except ImportError:
        raise OptionError(
            f"{path}: an [incr tsdb()] profile needs PyDelphin:"
            ' run `pip install ".[delphin]"` in a clone of TFLEX'
        ) from None
    return tsdb


def relations_beside(path: str) -> str | None:
    """Where the `relations` file would be, if this is a profile's `item`."""
    folder, name = os.path.split(path)
    return os.path.join(folder, RELATIONS) if name in ITEM_FILES else None


def read_relations(file: File) -> dict[str, dict[str, str]]:
    """For each relation, its fields with their types."""
    tsdb = pydelphin_tsdb(file.path)
    lines = [line.partition("#")[0].strip() for line in file.lines()]
    for number, line in enumerate(lines, 1):
        # PyDelphin names no line, and fails with an AttributeError on a field without a type.
        if not re.fullmatch(r"|\w\S+:|\S+(\s+:\S+)+(\s.*)?", line):
            raise CorpusError(
                f"{file.path}:{number}: expected a relation such as `item:`"
                " or a field such as `i-id :integer`"
            )
    with tempfile.TemporaryDirectory(prefix="tflex-") as folder:  # it reads only from a disk
        Path(folder, RELATIONS).write_text("\n".join(lines), encoding="utf-8")
        try:
            schema = tsdb.read_schema(folder)
        except tsdb.TSDBError as error:
            raise CorpusError(f"{file.path}: {error}") from None
    return {name: {one.name: one.datatype for one in fields} for name, fields in schema.items()}


def rows(file: File) -> Generator[tuple[int, str], None, None]:
    """The lines that are not blank, numbered. A carriage return within one is part of a field."""
    with file.open() as opened:
        opening = opened.read(1 << 16)
    line_end = "\r" if b"\r" in opening and b"\n" not in opening else "\n"
    for number, line in enumerate(file.lines(line_end), 1):
        if line.strip():
            yield number, line.rstrip("\r\n")


def item_text(i_input: str | None) -> str:
    """Items that were imported from a Windows file have kept half of its line ends."""
    return (i_input or "").rstrip("\r")


def fits(file: File) -> bool:
    if not file.opening or not re.match(r"[0-9]+@", file.opening[0]):
        return False
    with closing(rows(file)) as lines:
        return next(lines)[1].count("@") == len(ITEM_FIELDS) - 1


def read(file: File) -> Iterator[Record]:
    tsdb = pydelphin_tsdb(file.path)
    fields = _item_fields(file)
    names = list(fields)
    text_at = _place_of(file.choices.text_column or "i-input", names, file)
    id_at = _place_of(file.choices.id_column or "i-id", names, file)
    others = [at for at in range(len(names)) if at not in (text_at, id_at)]
    carried = tuple(names[at] for at in others)
    integers = [at for at in others if fields[names[at]] == ":integer"]
    types = tuple((names[at], "integer") for at in integers)
    yield Record(0, "", names=carried, types=types)
    for number, line in rows(file):
        try:
            values = tsdb.split(line)
            if len(values) != len(names):
                raise tsdb.TSDBError(f"{len(values)} fields, where an item has {len(names)}")
        except tsdb.TSDBError as error:
            first = line.partition("@")[0].strip()
            given_id = first if id_at == 0 and INTEGER.fullmatch(first) else None
            yield Record(number, line, given_id, error=str(error))
            continue
        for at in integers:
            if values[at] and not INTEGER.fullmatch(values[at].strip()):
                file.note(f"line {number}: {names[at]} is no integer, and is left out")
                values = (*values[:at], None, *values[at + 1 :])
        text, given_id = item_text(values[text_at]), (values[id_at] or "").strip()
        yield Record(
            number, text, given_id, carried, tuple(values[at] for at in others), types=types
        )


def _item_fields(file: File) -> dict[str, str]:
    if file.relations:
        if not (fields := read_relations(file.relations).get("item")):
            raise CorpusError(f"{file.relations.path}: it does not describe the relation `item`")
        return fields
    if not fits(file):
        raise CorpusError(
            f"{file.path}:1: not an [incr tsdb()] item with the usual {len(ITEM_FIELDS)} fields;"
            " give the profile's folder, with `relations` and `item` in it"
        )
    file.note("read as [incr tsdb()] items with the usual fields, for want of a `relations` file")
    return ITEM_FIELDS


def _place_of(name: str, names: list[str], file: File) -> int:
    if not (places := header.matches(names, name, ())):
        raise CorpusError(
            f"{(file.relations or file).path}: `item` has no field {name!r};"
            f" its fields are: {', '.join(names)}"
        )
    return places[0]
