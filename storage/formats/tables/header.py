"""Finding a table's header, and in it the text and id columns."""

from __future__ import annotations

import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.records import Choices, File, Record
from tflex.storage.formats.tables import cells
from tflex.storage.formats.tables.cells import Row
from tflex.storage.sentences import ends_with_stop

TEXT_COLUMNS = ("text", "utterance", "sentence", "transcript")
ID_COLUMNS = ("id", "utterance_id", "sentence_id", "utt_id", "sent_id")
ROWS_SEARCHED = 20
#: A line above a table that is about the file.
REMARK = re.compile(r"# [\w ]{1,30}: |sep=.$")
#: Words that column names end with.
_OF_NAMES = frozenset(
    """abstract answer author body caption category class column comment complaint content data
    date description detail dialogue document example feedback headline id index input item key
    kind label line message name note number opinion output paragraph phrase post prompt query
    question quote rating remark reply response review role said score sentence sentiment source
    speaker speech statement stimulus summary tag target text time title topic transcript
    transcription turn tweet type user utterance value verbatim who word""".split()  # noqa: SIM905
)
#: How a short review or reply begins, and no column's name.
_OPINION = re.compile(
    r"(?i)(good|great|nice|bad|poor|fast|slow|quick|excellent|perfect|awful|terrible|lovely|loved?"
    r"|works|very|too|not|so|thanks?|ok|okay|yes)\b"
)
_IDENTIFIER = re.compile(r"[A-Za-z]+(?:[_.]\w+|\d+|(?<=[a-z])[A-Z]\w*)+")  # as `Q1` or `userName`
_IMPORT_ID = re.compile(r"\{.ImportId.:")  # opens the cells of Qualtrics's third header row
_TOTAL = re.compile(r"(?i)(grand |sub-?)?totals?:?")
_MOST_NAMES_SHOWN, _SHOWN_OF_A_NAME = 20, 40


class Layout(NamedTuple):
    """Where a table begins among the first rows of its file."""

    #: None if it has no header.
    header: int | None
    first_data: int

    @property
    def first(self) -> int:
        return self.first_data if self.header is None else self.header


class Header:
    """`text` is where the text is among the names. `place` is the header's own, for messages."""

    def __init__(self, names: Sequence[str], text: int, choices: Choices, place: str) -> None:
        names = [name.strip() for name in names]
        self.width = len(names)
        ids = matches(names, choices.id_column, ID_COLUMNS)
        if choices.id_column and not ids:
            raise _no_column(choices.id_column, "--id-column", names, place)
        self.text, self.id = text, ids[0] if ids else None
        self._others = [at for at in range(self.width) if at not in (self.text, self.id)]
        names = _named(names)
        self._names = tuple([names[at] for at in self._others])

    @classmethod
    def over(cls, names: Sequence[str], sample: Sequence[Row], file: File, place: str) -> Header:
        """Of a table that begins with the rows in `sample`."""
        return cls(names, choose_text(names, sample, file, place), file.choices, place)

    def record(self, line: int, row: Row) -> Record:
        if len(row) < self.width:
            row = [*row, *[""] * (self.width - len(row))]
        given_id = None if self.id is None else row[self.id]
        values = tuple([row[at] for at in self._others])
        return Record(line, row[self.text] or "", given_id, self._names, values)

    def is_utterance(self, row: Sequence[str]) -> bool:
        """Whether the row is more than a gap, a rule of dashes, or the table's totals."""
        if self.text < len(row) and row[self.text].strip():
            return True
        filled = [cell for cell in _filled(row) if any(map(str.isalnum, cell))]
        return bool(filled) and not _TOTAL.fullmatch(filled[0])

    def columns(self) -> Record:
        """No utterance, but the columns, which a table without rows has too."""
        return Record(0, "", names=self._names)


def choose_text(names: Sequence[str], sample: Sequence[Row], file: File, place: str) -> int:
    """The column with a known name, unless it holds numbers; else the only one with prose."""
    if not any(names) and not sample:
        raise no_text_column(names, file.choices, place)
    names = _named([name.strip() for name in names])
    named = text_columns(names, file.choices)
    if file.choices.text_column and not named:
        raise no_text_column(names, file.choices, place)
    if file.choices.text_column:
        return only_one(named, names, place)
    if worded := [at for at in named if not cells.holds_codes(cells.column(sample, at))]:
        return only_one(worded, names, place)
    if prose := [at for at in cells.prose_columns(sample) if at < len(names)]:
        at = only_one(prose, names, place)
        file.note(
            f"the text is taken from {names[at]!r}, the only column that holds prose;"
            " --text-column names another"
        )
        return at
    if not named:
        raise no_text_column(names, file.choices, place)
    at = only_one(named, names, place)
    problem = f"the column {names[at]!r} holds numbers or codes"
    # These two often number the rows. The others may hold digits that someone said.
    if names[at].casefold() in ("sentence", "utterance") and len(names) > 2:
        raise _choose_one(problem, "--text-column", names, place)
    file.note(f"{problem}; --text-column names another")
    return at


def only_one(texts: list[int], names: Sequence[str], place: str) -> int:
    if len(texts) > 1:
        raise CorpusError(
            f"{place}: the text could be in {' or '.join(repr(names[at]) for at in texts)};"
            " choose with --text-column, or rename one"
        )
    return texts[0]


def text_columns(names: Sequence[str], choices: Choices) -> list[int]:
    return matches(names, choices.text_column, TEXT_COLUMNS)


def row_naming_text(rows: Sequence[Sequence[str]], choices: Choices) -> int | None:
    """The first row that names a text column. One that names nothing else may be a title."""
    found = [at for at, row in enumerate(rows[:ROWS_SEARCHED]) if text_columns(row, choices)]
    return min([at for at in found if len(_filled(rows[at])) > 1] or found, default=None)


def find_layout(rows: Sequence[Sequence[str]], choices: Choices) -> Layout:
    if survey := _survey_layout(rows):
        return survey
    named = row_naming_text(rows, choices)
    if named is not None and (choices.text_column or not _is_data(rows, named, choices)):
        return Layout(named, named + 1)
    first = _first_of_table(rows[:ROWS_SEARCHED])
    row, below = rows[first] if rows else (), rows[first + 1 :]
    if row and (_is_like_those_below(row, below) or _is_short_utterance(row, below)):
        return Layout(None, first)
    return Layout(first, first + 1)


def header_in(
    rows: Sequence[Sequence[str]], layout: Layout, width: int, file: File, place: str
) -> Header:
    given = list(rows[layout.header][:width]) if rows and layout.header is not None else []
    names = given + [""] * (width - len(given))
    header = Header.over(names, rows[layout.first_data :], file, place)
    if layout.header is None:
        file.note("the table seems to have no header, so its first row is read as an utterance")
    elif layout.first_data > layout.header + 1:
        file.note("the rows of a survey's questions, below the header, are left out")
    if n_above := sum(bool(_filled(row)) for row in rows[: layout.first]):
        file.note(f"rows above the table, which are left out as its title: {n_above}")
    return header


def _survey_layout(rows: Sequence[Sequence[str]]) -> Layout | None:
    """A survey has its questions, and perhaps their ids, in rows below the columns' names."""
    first = _first_of_table(rows[:ROWS_SEARCHED])
    for at, row in enumerate(rows[:ROWS_SEARCHED]):
        if at > first and any(map(_IMPORT_ID.match, row)):
            return Layout(max(first, at - 2), at + 1)
    if len(rows) < first + 2:
        return None
    names, labels = rows[first : first + 2]
    is_surveymonkeys = "Open-Ended Response" in labels and not labels[0]
    # Qualtrics's second row spells out the names, as "Response ID" does.
    spells_out = any(
        " " in label and label.replace(" ", "").lower() == name.lower()
        for name, label in zip(names, labels, strict=False)
    )
    return Layout(first, first + 2) if is_surveymonkeys or spells_out else None


def _is_short_utterance(row: Sequence[str], below: Sequence[Row]) -> bool:
    """Whether a first row that is too short for prose has nothing of a header either."""
    prose = [at for at in cells.prose_columns(below) if at < len(row)]
    if len(prose) != 1 or not row[prose[0]].strip():
        return False
    columns = {at: cells.column(below, at) for at, cell in enumerate(row) if cell.strip()}
    cell, texts = row[prose[0]].strip(), columns.pop(prose[0])
    if any(row[at].strip() in others for at, others in columns.items()):
        return not _is_name(cell)  # its label or its speaker recurs
    for at, others in columns.items():
        if cells.holds_codes(others):
            return cells.holds_codes([row[at].strip()]) and not _is_name(cell)
    if any(map(_is_name, _filled(row))):
        return False
    if _OPINION.match(cell):
        return True
    stands_out = cell.islower() and (" " not in cell or not any(t[0].islower() for t in texts))
    return not (columns or stands_out)


def _is_name(cell: str) -> bool:
    """Whether it is like the name of a column, as "Customer feedback" and `body_en` are."""
    last = "".join(re.findall(r"[a-z]+", cell.partition("(")[0].casefold())[-1:])
    is_usual = not _OF_NAMES.isdisjoint([last, last.removesuffix("s")]) or last.endswith("tions")
    return (is_usual and not _OPINION.match(cell)) or bool(_IDENTIFIER.fullmatch(cell))


def _is_data(rows: Sequence[Sequence[str]], at: int, choices: Choices) -> bool:
    """Whether a row with a cell that says "text" is no header, as in a column of message types."""
    row, below = rows[at], rows[at + 1 :]
    if matches(row, None, ID_COLUMNS):
        return False
    named = [cells.column(below, n) for n in text_columns(row, choices)]
    is_headed = any(_could_head(above, row) for above in rows[:at])
    if any(map(cells.holds_prose, named)) or not cells.prose_columns(rows[at:]):
        return is_headed and _has_number(row) and _is_like_those_below(row, below)
    return is_headed or (
        not any(map(cells.holds_codes, named)) and _is_like_those_below(row, below)
    )


def _first_of_table(rows: Sequence[Sequence[str]]) -> int:
    """Titles and remarks above a table fill fewer cells than it does, or stand apart from it."""
    widths = [len(_filled(row)) for row in rows]
    usual = statistics.median_high([width for width in widths if width] or [0])
    for at, width in enumerate(widths):
        is_lone_title = at == 0 and usual == 1 and widths.count(0) == 1 and widths[2:]
        is_title = width < usual or (is_lone_title and not ends_with_stop("".join(rows[at])))
        stands_apart = is_title and widths[at + 1 : at + 2] == [0]
        is_remark = width == 1 and REMARK.match(rows[at][0])
        if width >= min(usual, 2) and not (stands_apart or is_remark):
            return at
    return 0


def _could_head(above: Sequence[str], row: Sequence[str]) -> bool:
    """Whether `above` has names alone, and one for each cell of `row`."""
    names = _filled(above)
    if len(names) < 2 or _has_number(names):
        return False
    # An index that pandas or R wrote has no name.
    return len(_filled(above[1:])) >= len(_filled(row[1:]))


def _is_like_those_below(row: Sequence[str], below: Sequence[Row]) -> bool:
    if matches(row, None, (*ID_COLUMNS, "speaker")):
        return False
    filled = {at: cell.strip() for at, cell in enumerate(row) if cell.strip()}
    if all(map(cells.is_number, filled.values())):
        return False  # as pandas names columns
    numbered = [at for at in filled if cells.holds_codes(cells.column(below, at))]
    if any(not cells.holds_codes([filled[at]]) for at in numbered):
        return False
    has_data = any(cells.is_number(filled[at]) for at in numbered)
    return has_data or any(map(cells.is_prose, filled.values()))


def _has_number(row: Sequence[str]) -> bool:
    return any(map(cells.is_number, _filled(row)))


def _filled(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _named(names: Sequence[str]) -> list[str]:
    return [name or f"column_{number}" for number, name in enumerate(names, 1)]


def no_text_column(names: Sequence[str], choices: Choices, place: str) -> CorpusError:
    if not any(names):
        return CorpusError(f"{place}: the file is empty; it needs at least a header")
    wanted = choices.text_column or " or ".join(TEXT_COLUMNS)
    return _no_column(wanted, "--text-column", names, place)


def _no_column(wanted: str, option: str, names: Sequence[str], place: str) -> CorpusError:
    return _choose_one(f"no column is called {wanted}", option, names, place)


def _choose_one(problem: str, option: str, names: Sequence[str], place: str) -> CorpusError:
    shown = ", ".join(repr(name[:_SHOWN_OF_A_NAME]) for name in names[:_MOST_NAMES_SHOWN])
    return CorpusError(f"{place}: {problem}; choose one with {option}: {shown}")


def matches(names: Sequence[str], given: str | None, usual: Sequence[str]) -> list[int]:
    """The places of the name that the user has `given`, else of the `usual` ones, in any case."""
    if given and list(names).count(given) == 1:
        return [list(names).index(given)]
    folded = [" ".join(name.casefold().split()) for name in names]
    wanted = [" ".join(given.casefold().split())] if given else usual
    return [at for name in wanted for at, other in enumerate(folded) if other == name]
