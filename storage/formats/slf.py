"""HTK's Standard Lattice Format. A lattice is one utterance, and a file may hold several."""

from __future__ import annotations

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from tflex.storage.formats.records import File, Record

_OPENING = re.compile(r"\s*(VERSION|UTTERANCE)=\S|\s*N(ODES)?=\d+\s+L(INKS)?=\d")
_FIELD = re.compile(r'([^\s=]+)\s*=("(?:\\.|[^"\\])*"|\S*)|(\S+)')
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|.)")
_SHORT = {"WORD": "W", "START": "S", "END": "E", "acoustic": "a", "language": "l", "NODES": "N"}
_SHORT |= {"LINKS": "L", "U": "UTTERANCE", "V": "VERSION", "NODE": "I", "LINK": "J"}
_SCALES = {"a": "acscale", "l": "lmscale", "r": "prscale"}
# Markers, silence and noises. `<unk>` stands for a word.
_NO_WORD = re.compile(r"!.*|<(?!unk>).+>|\[(?!unk\]).+\]|\+.+\+|sil|sp|spn|nsn|", re.IGNORECASE)
#: PocketSphinx's defaults: its posteriors have the acoustic scores at this weight beside the
#: language model's, and its own search weighs the language model so beside them.
_ACOUSTIC_IN_POSTERIOR, _LANGUAGE_WEIGHT = 1 / 20, 9.5
_SMALLEST_POSTERIOR = 1e-300
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")  # of pronunciation

Fields = dict[str, str]


class _Link(NamedTuple):
    start: str
    end: str
    word: str
    acoustic: float = 0.0
    language: float = 0.0
    posterior: float = 1.0


class _MalformedError(Exception):
    """Its arguments are a line and a cause."""


@dataclass
class _Lattice:
    line: int
    header: Fields = field(default_factory=dict)
    nodes: dict[str, Fields] = field(default_factory=dict)
    links: list[tuple[int, Fields]] = field(default_factory=list)
    problem: tuple[int, str] | None = None

    def record(self) -> Record:
        name = self.header.get("UTTERANCE")
        try:
            return Record(self.line, "", name, speech=json.dumps(self._graph()))
        except _MalformedError as error:
            return Record(error.args[0], "", name, error=error.args[1])

    def _graph(self) -> dict[str, object]:
        if self.problem:
            raise _MalformedError(*self.problem)
        if "SUBLAT" in self.header:
            raise _MalformedError(self.line, "sublattices are not read; expand them first")
        if self._number(self.header, "L", self.line, len(self.links)) != len(self.links):
            problem = f"the header says L={self.header['L']}, and there are {len(self.links)} links"
            raise _MalformedError(self.line, problem)
        links = [self._link(line, link) for line, link in self.links]
        weight = self._number(self.header, "lmscale", self.line, 1)
        if all("p" in link and "l" not in link for _, link in self.links):
            links, weight = _with_language_from_posteriors(links), _LANGUAGE_WEIGHT
        first = self.header.get("start")
        starts = {link.start for link in links} - {link.end for link in links}
        if first is None and len(starts) == 1:
            (first,) = starts
        if first and (word := _word(self.nodes.get(first, {}))):
            links, first = [_Link("start", first, word), *links], "start"
        ends = {"first": first, "last": self.header.get("end")}
        return {"links": links, **ends, "language_weight": weight if weight > 0 else 1}

    def _link(self, line: int, link: Fields) -> _Link:
        for name in ("S", "E"):
            if name not in link:
                raise _MalformedError(line, f"the link has no {name}=")
            if self.nodes and link[name] not in self.nodes:
                raise _MalformedError(line, f"{name}={link[name]}, and there is no such node")
        word = _word(link if "W" in link else self.nodes.get(link["E"], {}))
        penalty = self._number(self.header, "wdpenalty", self.line, 0) if word else 0.0
        scores = dict.fromkeys(_SCALES, 0.0)
        base = self._number(self.header, "base", self.line, math.e)
        for name in _SCALES.keys() & link.keys():
            value = self._number(link, name, line, 0)
            if base < 0 or (base == 0 and value <= 0):
                raise _MalformedError(line, f"{name}={link[name]} is no score with base={base:g}")
            logarithm = value * math.log(base) if base else math.log(value)
            scores[name] = logarithm * self._number(self.header, _SCALES[name], self.line, 1)
        if (posterior := self._number(link, "p", line, 1)) < 0:
            raise _MalformedError(line, f"p={link['p']} is no probability")
        acoustic = scores["a"] + scores["r"] + penalty
        return _Link(link["S"], link["E"], word, acoustic, scores["l"], posterior)

    def _number(self, fields: Fields, name: str, line: int, default: float) -> float:
        try:
            if math.isfinite(value := float(fields.get(name, default))):
                return value
        except ValueError:
            pass
        raise _MalformedError(line, f"{name}={fields[name]} is not a number")


def _with_language_from_posteriors(links: list[_Link]) -> list[_Link]:
    """A path's probability is the product of each link's share of those that leave its node."""
    leaving: dict[str, float] = defaultdict(float)
    for link in links:
        leaving[link.start] += max(link.posterior, _SMALLEST_POSTERIOR)

    def language(link: _Link) -> float:
        share = math.log(max(link.posterior, _SMALLEST_POSTERIOR)) - math.log(leaving[link.start])
        return _LANGUAGE_WEIGHT * (share - _ACOUSTIC_IN_POSTERIOR * link.acoustic)

    return [link._replace(language=language(link)) for link in links]


def _word(fields: Fields) -> str:
    word = fields.get("W", "")
    return "" if _NO_WORD.fullmatch(word) else _VARIANT.sub("", word)


def _unquoted(value: str) -> str:
    def unescaped(found: re.Match[bytes]) -> bytes:
        return bytes([int(found[1], 8)]) if len(found[1]) == 3 else found[1]

    if len(value) > 1 and value[0] == value[-1] == '"':
        value = value[1:-1]
    if "\\" not in value:
        return value
    return _ESCAPE.sub(unescaped, value.encode()).decode(errors="replace")


def fits(file: File) -> bool:
    lines = (line for line in file.opening if line.strip() and not line.startswith("#"))
    return bool(_OPENING.match(next(lines, "")))


def read(file: File) -> Iterator[Record]:
    lattice: _Lattice | None = None
    for number, line in enumerate(file.lines(), 1):
        if line.strip() in ("", ".") or line.lstrip().startswith("#"):
            continue
        found = _FIELD.findall(line)
        fields = {_SHORT.get(name, name): _unquoted(value) for name, value, _ in found if name}
        opens = not {"I", "J"} & fields.keys() and {"VERSION", "UTTERANCE", "N"} & fields.keys()
        if lattice and opens and (lattice.links or lattice.nodes):
            yield lattice.record()
            lattice = None
        lattice = lattice or _Lattice(number)
        if stray := [text for _, _, text in found if text]:
            lattice.problem = lattice.problem or (number, f"expected name=value, not {stray[0]!r}")
        if "J" in fields:
            lattice.links.append((number, fields))
        elif "I" in fields:
            lattice.nodes[fields["I"]] = fields
        else:
            lattice.header |= fields
    if lattice:
        yield lattice.record()
