"""A JSON file as an outline, from which any of its arrays can be streamed."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from tflex.storage.formats.objects.scanner import Scanner
from tflex.storage.formats.records import File

#: The way from the top of a document to one of its values.
Keys = tuple[str, ...]

_SAMPLED_ITEMS = 20
_DEEPEST = 3  # of the objects around an array


class Document:
    def __init__(self, file: File) -> None:
        self.file = file
        with file.open_text() as stream:
            scanner = Scanner(file.path, stream)
            is_array = scanner.peek() == "["
            #: The file's first value, with only the first items of its arrays.
            self.outline: Any = _first_items(scanner.items()) if is_array else _outline(scanner)
            self.is_one_object = isinstance(self.outline, dict) and not scanner.peek()

    def at(self, *keys: str) -> Any:
        """Return the outline's value under these keys, or None."""
        value = self.outline if self.is_one_object or not keys else None
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def objects_at(self, *keys: str) -> list[dict[str, Any]]:
        """Return the first objects of the array under these keys; none if it is no array."""
        sample = self.at(*keys)
        return [one for one in sample if isinstance(one, dict)] if isinstance(sample, list) else []

    def arrays(self, keys: Keys = ()) -> Iterator[Keys]:
        """Yield the keys of each array within the document's object."""
        value = self.at(*keys)
        if isinstance(value, list) and keys:
            yield keys
        elif isinstance(value, dict) and len(keys) < _DEEPEST:
            for key in value:
                yield from self.arrays((*keys, key))

    def items(self, *keys: str) -> Iterator[tuple[int, Any]]:
        """Yield the items of an array with their lines. Without keys, every value in the file."""
        if keys and not isinstance(self.at(*keys), list):
            return
        with self.file.open_text() as stream:
            scanner = Scanner(self.file.path, stream)
            for wanted in keys:
                for key in scanner.keys():  # noqa: SIM118
                    if key == wanted:
                        break
                    _outline(scanner)
            while scanner.peek():  # `jq` and `cat` write one value after another
                if scanner.peek() == "[":
                    yield from scanner.items()
                else:
                    yield scanner.line, scanner.value()
                if keys:
                    return


def _first_items(items: Iterator[tuple[int, Any]]) -> list[Any]:
    return [value for _, value in islice(items, _SAMPLED_ITEMS)]


def _outline(scanner: Scanner, depth: int = 0) -> Any:
    if scanner.peek() == "[":
        items = scanner.items()
        sample = _first_items(items)
        for _ in items:
            pass
        return sample
    if scanner.peek() == "{" and depth < _DEEPEST:
        return {key: _outline(scanner, depth + 1) for key in scanner.keys()}  # noqa: SIM118
    return scanner.value()
