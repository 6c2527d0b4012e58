"""One JSON document: an array of records, or an object that holds one. Arrays are streamed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from tflex.errors import CorpusError
from tflex.storage.formats.objects import chats, items, jsonl, n_best
from tflex.storage.formats.objects.scanner import Scanner
from tflex.storage.formats.records import Choices, File, Record
from tflex.storage.formats.tables.header import ROWS_SEARCHED, text_columns
from tflex.storage.formats.transcripts import whisper

Keys = tuple[str, ...]

_OPENING = re.compile(r'\s*(\[\s*)*\{\s*"[^"]*"\s*:|\s*\[\s*"[^"\n]*"\s*,\s*"')
_DEEPEST = 3  # of the objects around the array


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
    with file.open_text() as stream:
        scanner = Scanner(file.path, stream)
        outline = _outline(scanner) if scanner.peek() == "{" else None
        is_alone = not scanner.peek()
        first_items = islice(scanner.items(), ROWS_SEARCHED) if scanner.peek() == "[" else ()
        if whisper.are_bare_segments([item for _, item in first_items]):
            return whisper.records(_items(file, ()))
    if outline is None or not is_alone:
        return _counted(items.records(file, _items(file, ())))
    return _read_object(file, outline)


def _read_object(file: File, outline: dict[str, Any]) -> Iterator[Record]:
    """A document that is one object: a transcript, one record, a wrapper, or a table."""
    arrays = dict(_arrays(outline, ()))
    for keys, sample in arrays.items():
        if whisper.are_segments(keys[-1], sample):
            return whisper.records(_items(file, keys))
    values = list(outline.values())
    texts = [values[at] for at in text_columns(list(outline), file.choices)]
    is_record = any(not isinstance(text, (list, dict)) for text in texts)
    if is_record or chats.key_of_messages(outline) or _is_n_best(arrays):
        return items.records(file, _items(file, ()))
    if way := _array_of_records(file, outline, arrays):
        return _counted(items.records(file, _items(file, way)))
    ((_, whole, _),) = _items(file, ())
    rows = enumerate(_rows_of(whole, file.choices), 1)
    return items.records(file, ((number, row, None) for number, row in rows))


def _outline(scanner: Scanner, depth: int = 0) -> Any:
    """The next value, with only the first items of its arrays."""
    if scanner.peek() == "[":
        values = (value for _, value in scanner.items())
        sample = list(islice(values, ROWS_SEARCHED))
        for _ in values:
            pass
        return sample
    if scanner.peek() == "{" and depth < _DEEPEST:
        return {key: _outline(scanner, depth + 1) for key in scanner.keys()}  # noqa: SIM118
    return scanner.value()


def _arrays(outline: Any, keys: Keys) -> Iterator[tuple[Keys, list[Any]]]:
    if isinstance(outline, list):
        yield keys, outline
    elif isinstance(outline, dict) and len(keys) < _DEEPEST:
        for key, value in outline.items():
            yield from _arrays(value, (*keys, key))


def _is_n_best(arrays: dict[Keys, list[Any]]) -> bool:
    return any(len(keys) == 1 and keys[0].casefold() in n_best.LISTS for keys in arrays)


def _array_of_records(file: File, outline: Any, arrays: dict[Keys, list[Any]]) -> Keys | None:
    """The one array of objects; of several, the one whose objects name a text."""
    if (
        _are_keyed(outline)
        and len(outline) > 1
        and all(map(chats.key_of_messages, outline.values()))
    ):
        return None
    found = [keys for keys, sample in arrays.items() if sample and isinstance(sample[0], dict)]
    named = [keys for keys in found if text_columns(list(arrays[keys][0]), file.choices)]
    if len(named or found) > 1:
        shown = " or ".join(repr(".".join(keys)) for keys in (named or found)[:5])
        raise CorpusError(f"{file.path}: the records could be in {shown}; save one as its own file")
    return next(iter(named or found), None)


def _are_keyed(value: dict[str, Any]) -> bool:
    return bool(value) and all(isinstance(inner, dict) for inner in value.values())


def _items(file: File, keys: Keys) -> Iterator[items.Item]:
    """Of the array that `keys` lead to. Without keys, of every value in the file."""
    with file.open_text() as stream:
        scanner = Scanner(file.path, stream)
        for wanted in keys:
            for key in scanner.keys():  # noqa: SIM118
                if key == wanted:
                    break
                _outline(scanner)
        while scanner.peek():  # `jq` and `cat` write one value after another
            if scanner.peek() == "[":
                yield from ((line, value, None) for line, value in scanner.items())
            else:
                yield scanner.line, scanner.value(), None
            if keys:
                return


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
