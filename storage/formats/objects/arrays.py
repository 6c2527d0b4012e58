"""Which of the arrays in a JSON object holds the corpus."""

from __future__ import annotations

from typing import Any, NamedTuple

from tflex.errors import CorpusError
from tflex.storage.formats.objects import chats
from tflex.storage.formats.objects.document import Document, Keys
from tflex.storage.formats.tables import cells
from tflex.storage.formats.tables.header import text_columns

_MOST_SHOWN = 5


class Array(NamedTuple):
    keys: Keys
    #: The key of the text in its objects, if the user has named one.
    text_column: str | None


def named(document: Document) -> Array | None:
    """Return the array that `--text-column` names, as in `turns` or `turns.words`."""
    given = document.file.choices.text_column or ""
    for keys in document.arrays():
        path = ".".join(keys)
        if document.objects_at(*keys) or not _is_table(document):
            if given == path:
                return Array(keys, None)
            if given.startswith(f"{path}."):
                return Array(keys, given.removeprefix(f"{path}."))
    return None


def of_records(document: Document) -> Array | None:
    """Return the array that is named, else the only one that is likeliest to hold utterances."""
    if given := named(document):
        return given
    file = document.file
    ranks = {keys: rank for keys in document.arrays() if (rank := _rank(document, keys))}
    best = [keys for keys, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1:
        raise CorpusError(
            f"{file.path}: the records could be in {_shown(best, ' or ')};"
            " choose one with --text-column"
        )
    if others := [keys for keys in ranks if keys not in best]:
        file.note(
            f"the records are taken from {_shown(best, '')}, and not from {_shown(others, ', ')};"
            " --text-column names another array"
        )
    return Array(best[0], file.choices.text_column) if best else None


def _rank(document: Document, keys: Keys) -> tuple[bool, ...] | None:
    """Return how well the array fits, as facts by their weight. None if it has no records."""
    choices = document.file.choices
    objects = document.objects_at(*keys)
    if not objects:
        texts = [text for text in document.at(*keys) if isinstance(text, str)]
        is_prose = cells.holds_prose(texts) and not _is_table(document)
        return (False, True, False, False) if is_prose else None
    names = list(dict.fromkeys(name for one in objects for name in one))
    has_text = bool(text_columns(names, choices))
    has_prose = bool(cells.prose_columns([[_string(one, n) for n in names] for one in objects]))
    has_speakers = any("speaker" in one or chats.is_message(one) for one in objects)
    return has_text and bool(choices.text_column), has_prose, has_text or has_speakers, has_speakers


def _is_table(document: Document) -> bool:
    """Whether the document's arrays are the columns of a table, or a split one's parts."""
    arrays = list(document.arrays())
    are_plain = not any(keys[1:] or document.objects_at(*keys) for keys in arrays)
    are_columns = are_plain and len({len(document.at(*keys)) for keys in arrays}) == 1
    return are_columns or document.outline.keys() >= {"columns", "data"}


def _string(value: dict[str, Any], key: str) -> str | None:
    return value[key] if isinstance(value.get(key), str) else None


def _shown(arrays: list[Keys], joint: str) -> str:
    return joint.join(repr(".".join(keys)) for keys in arrays[:_MOST_SHOWN])
