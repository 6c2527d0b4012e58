"""Finding a table's header, and in it the text and id columns."""

from __future__ import annotations

from collections.abc import Sequence

from tflex.errors import CorpusError
from tflex.storage.formats.records import Choices, Record

TEXT_COLUMNS = ("text", "utterance", "sentence", "transcript")
ID_COLUMNS = ("id", "utterance_id", "sentence_id", "utt_id", "sent_id")
ROWS_SEARCHED = 20


class Header:
    """`place` is the header's own, for messages."""

    def __init__(self, cells: Sequence[str], choices: Choices, place: str) -> None:
        names = [cell.strip() for cell in cells]
        self.width = len(names)
        texts = _matches(names, choices.text_column, TEXT_COLUMNS)
        if not texts:
            raise no_text_column(names, choices, place)
        if len(texts) > 1:
            raise CorpusError(
                f"{place}: the text could be in {' or '.join(repr(names[at]) for at in texts)};"
                " choose with --text-column, or rename one"
            )
        ids = _matches(names, choices.id_column, ID_COLUMNS)
        if choices.id_column and not ids:
            raise _no_column(choices.id_column, "--id-column", names, place)
        self.text, self._id = texts[0], ids[0] if ids else None
        self._others = [at for at in range(self.width) if at not in (self.text, self._id)]
        self._names = tuple([names[at] or f"column_{at + 1}" for at in self._others])

    def record(self, line: int, cells: Sequence[str | None]) -> Record:
        if len(cells) < self.width:
            cells = [*cells, *[""] * (self.width - len(cells))]
        given_id = None if self._id is None else cells[self._id]
        values = tuple([cells[at] for at in self._others])
        return Record(line, cells[self.text] or "", given_id, self._names, values)

    def columns(self) -> Record:
        """No utterance, but the columns, which a table without rows has too."""
        return Record(0, "", names=self._names)


def find_header(rows: Sequence[Sequence[str]], choices: Choices) -> int | None:
    """The first row that names a text column. One that names nothing else may be a title."""
    found = [at for at, row in enumerate(rows) if _matches(row, choices.text_column, TEXT_COLUMNS)]
    wide = [at for at in found if sum(bool(cell.strip()) for cell in rows[at]) > 1]
    return min(wide or found, default=None)


def no_text_column(names: Sequence[str], choices: Choices, place: str) -> CorpusError:
    if not any(names):
        return CorpusError(f"{place}: the file is empty; it needs at least a header")
    wanted = choices.text_column or " or ".join(TEXT_COLUMNS)
    return _no_column(wanted, "--text-column", names, place)


def _no_column(wanted: str, option: str, names: Sequence[str], place: str) -> CorpusError:
    shown = ", ".join(repr(name[:40]) for name in names[:20])
    return CorpusError(f"{place}: no column is called {wanted}; choose one with {option}: {shown}")


def _matches(names: Sequence[str], given: str | None, usual: Sequence[str]) -> list[int]:
    if given and list(names).count(given) == 1:
        return [list(names).index(given)]
    folded = [name.strip().casefold() for name in names]
    wanted = [given.strip().casefold()] if given else usual
    return [at for name in wanted for at, other in enumerate(folded) if other == name]
