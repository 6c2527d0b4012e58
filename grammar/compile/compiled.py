"""A compiled grammar: plain arrays and a JSON header, never a pickle."""

import json
import struct
import zlib
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple, Self

FORMAT_VERSION = 3
_MAGIC = b"TFLEXGRM"
_OPENING = struct.Struct("<8sIIQ")  # magic, version, checksum of the rest, header length

#: The rows of a table, each a few C ints. `engine/core/tables.pxd` declares them.
Rows = list[tuple[int, ...]]


class OpenLexicon(NamedTuple):
    """What it takes to compile words while parsing."""

    #: The notation's own, from which it builds entries.
    data: Any
    #: The arguments of the grammar's `Restriction`.
    restriction: Any
    #: Each one's symbol, and in hexadecimal its sets `begins` and `follows`.
    categories: dict[str, tuple[int, str, str]]
    supertag_features: Sequence[str]


class NetworkHeader(NamedTuple):
    """What a network's outputs stand for. Its weights are among the arrays, under `network/`."""

    #: Each one's label and its category's. `engine/network/scores.pxd` names the first two.
    supertags: list[list[int]]
    #: Without subtypes.
    relations: list[str]
    #: By the label of a slot, the relations that a variable there has stood for.
    slots: dict[str, list[str]]
    upos: list[str]
    supersenses: list[str]
    #: What a unit of the network's costs takes off the grammar's own score.
    arc_weight: float
    supertag_weight: float
    #: The pretrained encoder that it reads the words through, if any.
    encoder: str | None = None


@dataclass(frozen=True, kw_only=True)
class CompiledGrammar:
    """The fields without a comment are those of `Grammar`, with atoms as their cells."""

    notation: str
    #: `engine/core/tables.pxd` has their rows.
    arrays: dict[str, bytes | memoryview]
    #: What the numbers in the arrays stand for.
    symbols: list[str]
    words: list[str]
    files: list[str]
    rule_names: dict[int, str]
    vocabulary: dict[str, Any]
    start_symbol: int
    #: The symbols that can end an utterance, and those that can be empty.
    final_set: int
    nullable_set: int
    #: The feature that holds meanings, or -1; the atom that opens a description, or 0.
    semantics_feature: int
    conjunction: int
    has_features: bool
    has_closed_records: bool
    #: Whether the whole rules can reject an analysis that the chart has accepted.
    may_fail_replay: bool
    marks_heads: bool
    gives_relations: bool
    #: Whether a rule refers to a whole constituent; whether signatures hold computed values.
    merges_roots: bool
    computes: bool
    inserts_categories: bool
    #: Whether the chart would be too large without the cutoff.
    needs_pruning: bool
    cutoff: float
    length_boost: float
    gathers_semantics: bool
    predicates: dict[str, int]
    clash_score: float
    category_clash_score: float
    clash_scores_by_category: list[tuple[int, float]]
    open_lexicon: OpenLexicon | None
    problems: list[str]
    network: NetworkHeader | None = None

    @property
    def has_feature_model(self) -> bool:
        return "weights" in self.arrays

    @property
    def has_network(self) -> bool:
        """While one is being trained there is only its header."""
        return "network/vocabulary" in self.arrays

    def to_bytes(self) -> bytes:
        sizes = {name: len(data) for name, data in self.arrays.items()}
        header = json.dumps(vars(self) | {"arrays": sizes}, separators=(",", ":")).encode()
        body = aligned([header, *self.arrays.values()])
        return _OPENING.pack(_MAGIC, FORMAT_VERSION, zlib.crc32(body), len(header)) + body

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Raises ValueError unless `data` is whole and of this version."""
        body = memoryview(data)[_OPENING.size :]
        if not body:
            raise ValueError("not a compiled grammar")
        magic, version, checksum, at = _OPENING.unpack_from(data)
        if (magic, version, checksum) != (_MAGIC, FORMAT_VERSION, zlib.crc32(body)):
            raise ValueError("a damaged compiled grammar, or one of another version")
        fields = json.loads(bytes(body[:at]))
        for name, size in fields["arrays"].items():
            at += -at % 8
            fields["arrays"][name] = body[at : at + size]
            at += size
        fields["rule_names"] = {int(rule): name for rule, name in fields["rule_names"].items()}
        fields["open_lexicon"] = fields["open_lexicon"] and OpenLexicon(*fields["open_lexicon"])
        fields["network"] = fields["network"] and NetworkHeader(*fields["network"])
        return cls(**fields)


def aligned(blocks: Iterable[bytes | memoryview]) -> bytes:
    """The blocks, each padded to a multiple of 8 bytes, so that arrays can be used in place."""
    return b"".join(part for block in blocks for part in (block, bytes(-len(block) % 8)))


def packed_rows(rows: Rows) -> bytes:
    return array("i", chain.from_iterable(rows)).tobytes()
