"""What a table's cells look like: prose, or numbers and codes."""

from __future__ import annotations

import re
from collections.abc import Sequence

Row = Sequence[str | None]

_LOOKED_AT = 300  # characters of a cell
_WORD = re.compile(r"(?<!\S)[\"'(\u201c\u2018]?[^\W\d_]")
_PHRASE = re.compile(r"[\w'\u2019,]+ [a-z]")
_NUMBER = re.compile(r"[-+]?\d[\d.,:/ -]*(?:[Ee][-+]?\d+)?")
_CODE = re.compile(r"[A-Za-z_.:#/-]*\d[\w.:#/-]*")
_STRUCTURED = re.compile(r'\[["\[{\d]|\{"|<\d+ bytes>')
_DATE = re.compile(r"\d\d:\d\d:\d\d|\d, \d{4}")


def column(rows: Sequence[Row], at: int) -> list[str]:
    """Its cells that are not blank."""
    cells = [(row[at] or "")[:_LOOKED_AT].strip() for row in rows if at < len(row)]
    return [cell for cell in cells if cell]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_prose(cell: str) -> bool:
    """Several words that are not a name or a title, or any that end as a sentence does."""
    cell = cell[:_LOOKED_AT]
    n_words = len(_WORD.findall(cell))
    if _STRUCTURED.match(cell) or (n_words < 5 and _DATE.search(cell)):
        return False
    if n_words >= 3:
        return n_words >= 5 or cell[-1] in ".?!" or not cell.istitle()
    return n_words > 0 and cell[-1] in ".?!" and not cell[-2:-1].isupper()


def holds_prose(cells: Sequence[str]) -> bool:
    """Speech has many short turns, so a third is enough. A few labels that recur are not prose."""
    prose = list(filter(is_prose, cells))
    is_varied = len(set(prose)) * 10 > len(prose) or any(cell[-1] in ".?!" for cell in prose)
    return bool(prose) and is_varied and len(prose) * 3 >= len(cells)


def holds_codes(cells: Sequence[str]) -> bool:
    """Numbers, or names such as `s12`."""
    cells = [cell for cell in cells if any(map(str.isalnum, cell))]  # "-" stands for no value
    codes = [cell for cell in cells if is_number(cell) or _CODE.fullmatch(cell)]
    return bool(cells) and len(codes) * 10 >= len(cells) * 9


def prose_columns(rows: Sequence[Row]) -> list[int]:
    """Failing any, those with phrases as short as text messages."""
    columns = dict(enumerate(column(rows, at) for at in range(max(map(len, rows), default=0))))
    prose = [at for at, cells in columns.items() if holds_prose(cells)]
    return prose or [at for at, cells in columns.items() if _holds_phrases(cells)]


def _holds_phrases(cells: Sequence[str]) -> bool:
    phrases = {cell for cell in cells if _PHRASE.match(cell)}
    return len(phrases) > 1 and len(phrases) * 3 >= len(cells)
