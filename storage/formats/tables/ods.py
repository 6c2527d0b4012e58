"""OpenDocument spreadsheets. Cells are read as they are shown."""

# python-calamine holds a sheet as a full grid: two cells far apart take it gigabytes.

from __future__ import annotations

from collections.abc import Iterator

from tflex.errors import CorpusError
from tflex.storage.formats import office
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.tables import sheets
from tflex.storage.formats.tables.sheets import Sheet, SheetRow
from tflex.storage.formats.xml_events import Event

MOST_REPEATED_CELLS = 1_000_000
_WIDEST = 16_384
_CELLS = ("table-cell", "covered-table-cell")
_VALUES = ("string-value", "value", "date-value", "time-value", "boolean-value")


def read(file: File) -> Iterator[Record]:
    return sheets.records(file, _sheets(file), _sheets(file))


def _sheets(file: File) -> Iterator[Sheet]:
    left_out = {"annotation", "frame", "shapes", "tracked-changes", "dde-links", "ruby-text"}
    events = office.events_of(file, "content.xml", "an OpenDocument spreadsheet", left_out)
    hidden_styles, style = set(), None
    for kind, name, attributes, _ in events:
        if kind != "start":
            continue
        if name == "style":
            style = attributes.get("name")
        elif name == "table-properties" and attributes.get("display") == "false":
            hidden_styles.add(style)
        elif name == "table":
            is_hidden = attributes.get("style-name", "") in hidden_styles
            yield Sheet(attributes.get("name", ""), is_hidden, _rows(file, events))


def _rows(file: File, events: Iterator[Event]) -> Iterator[SheetRow]:
    number, n_repeated = 1, 0
    for event in events:
        if event[:2] == ("end", "table"):
            return
        if event[:2] == ("start", "table-row"):
            count = _count(file, event, "number-rows-repeated")
            row = _row(file, events, number)
            if row.cells or row.faults:
                n_repeated += (count - 1) * len(row.cells)
                if n_repeated > MOST_REPEATED_CELLS:
                    raise CorpusError(
                        f"{file.path}:{number}: rows repeat past the limit of"
                        f" {MOST_REPEATED_CELLS} cells; save the sheet as CSV"
                    )
                yield from (row._replace(number=n) for n in range(number, number + count))
            else:
                yield row
            number += count


def _row(file: File, events: Iterator[Event], number: int) -> SheetRow:
    row = SheetRow(number, [], {})
    at = 0  # empty cells fill a row to its end, and are counted but not kept
    for event in events:
        if event[:2] == ("end", "table-row"):
            break
        if event.kind == "start" and event.name in _CELLS:
            count = min(_count(file, event, "number-columns-repeated"), _WIDEST - at)
            stored = [event.attributes[key] for key in _VALUES if key in event.attributes]
            shown = _cell_text(events) or "".join(stored[:1])
            formula = event.attributes.get("formula")
            if event.attributes.get("value-type") == "error":
                row.faults[at] = (shown, f"the cell holds the error {shown}")
            elif formula and not shown and "value-type" not in event.attributes:
                row.faults[at] = (formula, sheets.NO_VALUE)
            if shown or at in row.faults:
                row.cells.extend([""] * (at - len(row.cells)) + [shown] * count)
            at += count
    return row


def _cell_text(events: Iterator[Event]) -> str:
    paragraphs: list[list[str]] = []
    is_inside = False
    for event in events:
        if event.kind == "end" and event.name in _CELLS:
            break
        if event.kind != "text" and event.name in ("p", "h"):
            if is_inside := event.kind == "start":
                paragraphs.append([])
        elif is_inside:
            paragraphs[-1].append(office.opendocument_text(event))
    return "\n".join(map("".join, paragraphs))


def _count(file: File, event: Event, attribute: str) -> int:
    written = event.attributes.get(attribute, "1")
    if not written.isdecimal() or len(written) > 12:
        raise CorpusError(f"{file.path}: damaged: {attribute} is {written[:20]!r}")
    return int(written)
