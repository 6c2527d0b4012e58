"""A corpus's other columns: gathered from all of its files, under names that SQL can use."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence

from tflex.errors import CorpusError
from tflex.storage.formats.records import Choices, Record
from tflex.storage.formats.tables.header import ID_COLUMNS, TEXT_COLUMNS
from tflex.storage.schemas import UTTERANCES

MOST_COLUMNS = 1000
#: A corpus's column with one of these names gets a prefix.
RESERVED_NAMES = frozenset(UTTERANCES.names)
#: With `--split sentences` these come first, and their names are reserved too.
SPLIT_COLUMNS = {"record": "integer", "record_offset": "integer"}
_UNFIT_IN_A_NAME = re.compile("[\0\ud800-\udfff]")


class Columns:
    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        self._wanted = None if choices.columns is None else set(map(_folded, choices.columns))
        self._ours = SPLIT_COLUMNS if choices.split == "sentences" else {}
        self.names = list(self._ours)
        #: By a name in small letters, its place in `names`.
        self._numbers: dict[str, int] = {}
        #: A column is text if any file has it as text.
        self._types: dict[str, str] = {}
        #: By each spelling that `--columns` may use, the name that the file has.
        self._seen: dict[str, str] = {}
        self._places_of = functools.lru_cache(1024)(self._places)

    @property
    def types(self) -> dict[str, str]:
        return self._ours | {name: kind for name, kind in self._types.items() if kind != "text"}

    def values(self, record: Record, path: str) -> tuple[str | None, ...]:
        """In the order of `names`, after those of `SPLIT_COLUMNS`."""
        places = self._places_of(record.names, record.types)
        if len(self.names) > MOST_COLUMNS:
            raise CorpusError(
                f"{path}: more than the limit of {MOST_COLUMNS} columns; choose with --columns"
            )
        if places is None or not record.line:
            return record.values
        return tuple([record.values[at] if at >= 0 else None for at in places])

    def check_all_found(self, path: str) -> None:
        own = (*TEXT_COLUMNS, *ID_COLUMNS, self._choices.text_column, self._choices.id_column)
        known = {*self._seen, *self._ours, *map(_folded, filter(None, own))}
        for name in self._choices.columns or ():
            if _folded(name) not in known:
                shown = ", ".join(map(repr, list(dict.fromkeys(self._seen.values()))[:20]))
                raise CorpusError(
                    f"{path}: --columns names {name!r}; the other columns are: {shown or 'none'}"
                )

    def _places(
        self, names: tuple[str, ...], types: tuple[tuple[str, str], ...]
    ) -> list[int] | None:
        """Where each of the corpus's columns is among `names`, or -1. None if they are in order."""
        own: dict[int, int] = {}
        for at, (given, name) in enumerate(zip(names, self._usable(names), strict=True)):
            if self._wanted is not None:
                self._seen |= {_folded(given): given, _folded(name): given}
                if not self._wanted & {_folded(given), _folded(name)}:
                    continue
            number = self._numbers.setdefault(name.casefold(), len(self.names))
            if number == len(self.names):
                self.names.append(name)
            kind = dict(types).get(name, "text")
            if self._types.setdefault(self.names[number], kind) != kind:
                self._types[self.names[number]] = "text"
            own[number - len(self._ours)] = at
        places = [own.get(number, -1) for number in range(max(own, default=-1) + 1)]
        return None if places == list(range(len(names))) else places

    def _usable(self, names: Sequence[str]) -> list[str]:
        """Names that SQL can tell from ours and from each other, whatever their letter case."""
        reserved = RESERVED_NAMES.union(self._ours)
        taken = set(reserved)
        result = []
        for name in [_UNFIT_IN_A_NAME.sub("_", name) for name in names]:
            stem = unique = f"corpus_{name}" if name.casefold() in reserved else name
            n = 1
            while unique.casefold() in taken:
                n += 1
                unique = f"{stem}_{n}"
            taken.add(unique.casefold())
            result.append(unique)
        return result


def _folded(name: str) -> str:
    return name.strip().casefold()
