"""JSON Lines: one object a line. Its keys are columns, and may differ from line to line."""

from __future__ import annotations

import functools
import json
from collections.abc import Iterator
from typing import Any

from tflex.errors import CorpusError
from tflex.storage.formats import n_best
from tflex.storage.formats.header import Header, find_header, no_text_column
from tflex.storage.formats.records import File, Record, as_text


def read(file: File) -> Iterator[Record]:
    @functools.lru_cache(1024)
    def header_of(keys: tuple[str, ...]) -> Header | None:
        if find_header([keys], file.choices) is None:
            return None
        given_id = file.choices.id_column
        has_id = not given_id or given_id.casefold() in map(str.casefold, keys)
        if not has_id and n_texts:  # only the first object must have it
            keys = (*keys, str(given_id))
        return Header(keys, file.choices, f"{file.path}:{number}")

    first_keys: list[str] = []
    n_texts = n_lines = 0
    for number, line in enumerate(file.lines(), 1):
        if not (line := line.strip()):
            continue
        n_lines += 1
        try:
            value = json.loads(line, strict=False)
            if isinstance(value, str):
                value = {file.choices.text_column or "text": value}
            if not isinstance(value, dict):
                raise ValueError("not an object")
            first_keys = first_keys or list(value)
            listed = n_best.take_from(value)
            if listed is not None and header_of(tuple(value)) is None:
                value[file.choices.text_column or "text"] = ""
            if (header := header_of(tuple(value))) is None:
                raise ValueError("an object without the text")
            values = list(value.values())
            if isinstance(values[header.text], (list, dict)):
                raise ValueError("the text is not a string")
            record = header.record(number, list(map(as_text, values)))
            n_texts += 1
            if listed is not None:
                record = _with_list(record, listed)
        except json.JSONDecodeError as error:
            record = Record(number, line, error=f"not JSON at column {error.colno}: {error.msg}")
        except ValueError as error:
            record = Record(number, line, error=str(error))
        except RecursionError:
            record = Record(number, line, error="nested too deeply")
        yield record
    if first_keys and not n_texts:
        raise no_text_column(first_keys, file.choices, file.path)
    if n_lines and not n_texts:
        raise CorpusError(f"{file.path}:1: not JSON Lines, which has one whole object on each line")


def _with_list(record: Record, listed: list[Any]) -> Record:
    try:
        best, speech = n_best.read(listed)
    except ValueError as error:
        return record._replace(error=str(error))
    return record._replace(text=record.text or best, speech=speech)
