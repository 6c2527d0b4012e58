"""ELAN's annotation files."""

# pympi-ling expands XML entities and tells no line.

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tflex.errors import CorpusError
from tflex.storage.formats.records import File, Record
from tflex.storage.formats.transcripts import tiers
from tflex.storage.formats.transcripts.cues import Cue, one_line
from tflex.storage.formats.transcripts.tiers import Tier
from tflex.storage.formats.xml_events import Event, events

Attributes = dict[str, str]

_UNITS_A_SECOND = {"milliseconds": 1000, "PAL-frames": 25, "NTSC-frames": 30000 / 1001}
_LONGEST_CHAIN = 50  # of annotations that refer to others


@dataclass
class _Annotation:
    line: int
    attributes: Attributes
    pieces: list[str] = field(default_factory=list)


class _Document:
    def __init__(self, path: str, parts: Iterator[Event]) -> None:
        self.tiers: list[tuple[Attributes, list[_Annotation]]] = []
        self.types: dict[str, Attributes] = {}
        self._slots: dict[str, str | None] = {}
        self._by_id: dict[str, _Annotation] = {}
        self._units: float = 1000
        if next(parts).name != "ANNOTATION_DOCUMENT":
            raise CorpusError(f"{path}: XML, but not an ELAN annotation document")
        annotation, is_in_value = _Annotation(0, {}), False
        for kind, name, attributes, line in parts:
            if kind == "text":
                if is_in_value:
                    annotation.pieces.append(name)
            elif name == "ANNOTATION_VALUE":
                is_in_value = kind == "start"
            elif kind == "end":
                continue
            elif name == "HEADER":
                self._units = _UNITS_A_SECOND.get(attributes.get("TIME_UNITS", ""), 1000)
            elif name == "TIME_SLOT":
                self._slots[attributes.get("TIME_SLOT_ID", "")] = attributes.get("TIME_VALUE")
            elif name == "LINGUISTIC_TYPE":
                self.types[attributes.get("LINGUISTIC_TYPE_ID", "")] = attributes
            elif name == "TIER":
                self.tiers.append((attributes, []))
            elif name in ("ALIGNABLE_ANNOTATION", "REF_ANNOTATION") and self.tiers:
                annotation = _Annotation(line, attributes)
                self._by_id[attributes.get("ANNOTATION_ID", "")] = annotation
                self.tiers[-1][1].append(annotation)

    def cue(self, annotation: _Annotation) -> Cue:
        cue = Cue(annotation.line, one_line("".join(annotation.pieces)))
        try:
            aligned = self._aligned(annotation).attributes
            start, end = (self._time(aligned.get(f"TIME_SLOT_REF{n}", "")) for n in (1, 2))
        except ValueError as error:
            return cue._replace(error=str(error))
        return cue._replace(start=start, end=end)

    def _aligned(self, annotation: _Annotation) -> _Annotation:
        for _ in range(_LONGEST_CHAIN):
            if (parent := annotation.attributes.get("ANNOTATION_REF")) is None:
                return annotation
            if parent not in self._by_id:
                raise ValueError(f"there is no annotation {parent!r}")
            annotation = self._by_id[parent]
        raise ValueError("the annotations refer to each other in a circle")

    def _time(self, slot: str) -> float | None:
        if slot not in self._slots:
            raise ValueError(f"there is no time slot {slot!r}")
        if (written := self._slots[slot]) is None:
            return None
        if not re.fullmatch(r"\d{1,15}(\.\d*)?", written):
            raise ValueError(f"the time of the slot {slot!r} is {written!r}")
        return round(float(written) / self._units, 6)


def read(file: File) -> Iterator[Record]:
    with file.open() as opened:
        declares_encoding = re.match(rb"<\?xml[^>]*encoding=.(?i:iso|windows)", opened.read(100))
    # Otherwise the declaration is not believed: editors leave it as it is when they save.
    is_believed = declares_encoding and not file.choices.encoding
    with file.open() if is_believed else file.open_text() as xml:
        document = _Document(file.path, events(file.path, xml))
    found: dict[str, Tier] = {}
    parents: dict[str, str | None] = {}
    for attributes, own in document.tiers:
        name = attributes.get("TIER_ID", "")
        kind = document.types.get(attributes.get("LINGUISTIC_TYPE_REF", ""), {})
        tier = found.setdefault(name, Tier(name, attributes.get("PARTICIPANT", "").strip()))
        tier.cues += map(document.cue, own)
        tier.may_be_speech = "CONTROLLED_VOCABULARY_REF" not in kind and _has_words(tier)
        parents[name] = attributes.get("PARENT_REF")
    _defer_to_parents(found, parents)
    return tiers.records(file, list(found.values()))


def _has_words(tier: Tier) -> bool:
    return any(cue.text for cue in tier.cues) and not tiers.holds_codes(tier)


def _defer_to_parents(found: dict[str, Tier], parents: dict[str, str | None]) -> None:
    """The speech is in a top tier or, where that only numbers it, in the first tier below it."""
    spoken_for = set()
    for tier in sorted(found.values(), key=lambda tier: parents[tier.name] in found):
        top = tier
        for _ in range(_LONGEST_CHAIN):
            top = found.get(parents[top.name] or "", top)
        tier.speaker = tier.speaker or top.speaker or top.name.rpartition("@")[2] or top.name
        if top.name in spoken_for:
            tier.may_be_speech = False
        elif tier.may_be_speech and (tier is top or not tiers.is_named_for_no_speech(tier)):
            spoken_for.add(top.name)
