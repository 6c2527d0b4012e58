"""A job's own copy of its corpus: the utterances as they were read, in one Parquet file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import IO, Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from tflex.storage.schemas import to_table

SNAPSHOT = pa.schema(
    {
        "position": pa.int64(),
        "id": pa.string(),
        "text": pa.string(),
        "others": pa.list_(pa.string()),
        "error": pa.string(),
        "words": pa.list_(pa.string()),
        "speech": pa.string(),
        "offsets": pa.list_(pa.int32()),
        "tokens": pa.list_(pa.int32()),
    }
)
_GROUP_ROWS, _GROUP_CHARACTERS = 10_000, 1 << 24


class Utterance(NamedTuple):
    position: int
    id: str
    text: str
    #: The values of the corpus's other columns. The last ones are left off where they are unknown.
    others: Sequence[str | None]
    error: str | None
    #: The words that the corpus itself has split the text into.
    words: list[str] | None
    #: JSON: its place, and its lattice (`links`, `first`, `last`) or its list of `hypotheses`.
    speech: str | None = None
    #: The start and the end of each of `words` in `text`, in code points, in one flat list. Words
    #: that are not spelled out in their token, as "de" and "le" in "du", have all of its span.
    offsets: list[int] | None = None
    #: The first and the last word of each multiword token, counted from 1, in one flat list.
    tokens: list[int] | None = None


def write(utterances: Iterable[Utterance], sink: IO[bytes]) -> int:
    """Gives their number."""
    group: list[Utterance] = []
    count = characters = 0
    settings = {"compression": "zstd", "write_statistics": False, "write_page_checksum": True}
    with pq.ParquetWriter(sink, SNAPSHOT, **settings) as writer:
        for utterance in utterances:
            if len(group) == _GROUP_ROWS or characters > _GROUP_CHARACTERS:
                writer.write_table(_table(group))
                group, characters = [], 0
            group.append(utterance)
            count += 1
            characters += len(utterance.speech or utterance.text)
            for value in utterance.others:
                characters += len(value or "")
        writer.write_table(_table(group))
    return count


def id_and_text(file: IO[bytes], position: int) -> tuple[str, str] | None:
    """Of the utterance at this position, if the copy has one."""
    for batch in pq.ParquetFile(file).iter_batches(_GROUP_ROWS, columns=["id", "text"]):
        if position <= len(batch):
            return batch["id"][position - 1].as_py(), batch["text"][position - 1].as_py()
        position -= len(batch)
    return None


def _table(group: list[Utterance]) -> pa.Table:
    try:
        return to_table(SNAPSHOT, group)
    except UnicodeError:  # JSON can spell half of a surrogate pair, and UTF-8 cannot
        return to_table(SNAPSHOT, [tuple(map(_encodable, utterance)) for utterance in group])


def _encodable(value: Any) -> Any:
    if isinstance(value, (list, tuple)):
        return list(map(_encodable, value))
    if isinstance(value, str):
        return value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return value
