"""One JSON document: an array of records, or an object that holds one. Arrays are streamed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tflex.storage.formats.objects import arrays, chats, items, jsonl, n_best
from tflex.storage.formats.objects.document import Document, Keys
from tflex.storage.formats.records import Choices, File, Record
from tflex.storage.formats.services import JSON_READERS
from tflex.storage.formats.tables.header import ROWS_SEARCHED, text_columns

_OPENING = re.compile(r'\s*(\[\s*)*\{\s*"[^"]*"\s*:|\s*\[\s*"[^"\n]*"\s*,\s*"')


def fits(file: File) -> bool:
    return bool(_OPENING.match("".join(line[:1000] for line in file.opening[:ROWS_SEARCHED])))


def read_either(file: File) -> Iterator[Record]:
    """A document or JSON Lines, since people give both either suffix."""
    lines = [line.rstrip() for line in file.opening if line.strip()][:ROWS_SEARCHED]
    if len(lines) == 1:
        return _read(file) if lines[0].lstrip()[0] in "[{" else jsonl.read(file)
    is_whole = [not isinstance(jsonl.decoded(0, line), Record) for line in lines]
    # Some lines may be broken, even the first.
    n_objects = sum(whole and line[0] == "{" for whole, line in zip(is_whole, lines, strict=True))
    opens_array = bool(lines) and lines[0].lstrip().startswith("[") and not is_whole[0]
    are_lines = not lines or is_whole[0] or (n_objects * 2 >= len(lines) and not opens_array)
    return jsonl.read(file) if are_lines else _read(file)


def _read(file: File) -> Iterator[Record]:
    document = Document(file)
    if not arrays.named(document):
        for read in JSON_READERS:
            if (records := read(document)) is not None:
                return records
    if not document.is_one_object:
        return _counted(items.records(file, _items(document, ())))
    return _read_object(file, document)


def _read_object(file: File, document: Document) -> Iterator[Record]:
    """Read a document that is one object: one record, a wrapper around them, or a table."""
    outline = document.outline
    values = list(outline.values())
    texts = [values[at] for at in text_columns(list(outline), file.choices)]
    is_record = any(not isinstance(text, (list, dict)) for text in texts)
    lists = [key.casefold() for key, value in outline.items() if isinstance(value, list)]
    is_n_best = any(key in n_best.LISTS for key in lists)
    is_chat = chats.has_words(outline, file.choices) and not arrays.named(document)
    if is_record or is_n_best or is_chat:
        return items.records(file, _items(document, ()))
    are_chats = len(values) > 1 and _are_keyed(outline) and all(map(chats.key_of_messages, values))
    if not are_chats and (found := arrays.of_records(document)):
        file = replace(file, choices=replace(file.choices, text_column=found.text_column))
        return _counted(items.records(file, _items(document, found.keys)))
    ((_, whole),) = document.items()
    rows = enumerate(_rows_of(whole, file.choices), 1)
    return items.records(file, ((number, row, None) for number, row in rows))


def _are_keyed(value: dict[str, Any]) -> bool:
    return bool(value) and all(isinstance(inner, dict) for inner in value.values())


def _items(document: Document, keys: Keys) -> Iterator[items.Item]:
    return ((line, value, None) for line, value in document.items(*keys))


def _rows_of(table: dict[str, Any], choices: Choices) -> list[Any]:
    """Of a table as pandas writes it: by column, by row label, or split."""
    if isinstance(table.get("columns"), list) and isinstance(table.get("data"), list):
        names = list(map(str, table["columns"]))
        return [
            dict(zip(names, r, strict=False)) if isinstance(r, list) else r for r in table["data"]
        ]
    if _are_keyed(table):
        inner_keys = next(iter(table.values())).keys()
        if all(key.isdigit() for key in inner_keys) or text_columns(list(table), choices):
            return [{name: table[name].get(label) for name in table} for label in inner_keys]
        return [{"id": label} | row for label, row in table.items()]
    columns = {name: value for name, value in table.items() if isinstance(value, list)}
    if len(set(map(len, columns.values()))) == 1:
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return [table]


def _counted(records: Iterator[Record]) -> Iterator[Record]:
    """An array may be all on one line, so its utterances are told apart by their number in it."""
    line = count = 0
    for record in records:
        count = count + 1 if record.line == line else 1
        line = record.line
        yield record._replace(part=count) if count > 1 or record.part else record
