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

_OPENING = re.compile(r"\s*(VERSION|UTTERANCE|SUBLAT)=\S|\s*N(ODES)?=\d+\s+L(INKS)?=\d")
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
_MOST_EXPANDED_LINKS = 1_000_000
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
    #: Whether it is a sub-lattice that another has taken in.
    is_used: bool = False

    def record(self) -> Record:
        name = self.header.get("UTTERANCE")
        try:
            return Record(self.line, "", name, speech=json.dumps(self._graph()))
        except _MalformedError as error:
            return Record(error.args[0], "", name, error=error.args[1])

    def complete(self, sublattices: dict[str, _Lattice]) -> None:
        """Check its size, and put a copy of a sub-lattice in place of each node that names one."""
        try:
            if self._number(self.header, "L", self.line, len(self.links)) != len(self.links):
                sizes = f"L={self.header['L']}, and there are {len(self.links)} links"
                raise _MalformedError(self.line, f"the header says {sizes}")
            exits = {
                number: self._substitute(number, node["L"], sublattices)
                for number, node in list(self.nodes.items())
                if "L" in node
            }
        except _MalformedError as error:
            self.problem = self.problem or error.args
            return
        for _, link in self.links:
            if link.get("S") in exits and not link.get("E", "").startswith(f"{link['S']}/"):
                link["S"] = exits[link["S"]]
        if self.header.get("end") in exits:
            self.header["end"] = exits[self.header["end"]]

    def _substitute(self, number: str, name: str, sublattices: dict[str, _Lattice]) -> str:
        """Lead from the node into a copy of the sub-lattice, and return the copy's last node."""
        if not (inner := sublattices.get(name)):
            raise _MalformedError(self.line, f"L={name}, and no such sub-lattice stands before")
        inner.is_used = True
        if inner.problem:
            raise _MalformedError(*inner.problem)
        if len(self.links) + len(inner.links) > _MOST_EXPANDED_LINKS:
            limit = f"the limit of {_MOST_EXPANDED_LINKS} links"
            raise _MalformedError(self.line, f"its sub-lattices expand past {limit}")
        first, last = inner._only_node("start", "E"), inner._only_node("end", "S")
        self.nodes[number] = {}
        self.nodes |= {f"{number}/{own}": node for own, node in inner.nodes.items()}
        self.links.append((inner.line, {"S": number, "E": f"{number}/{first}", "p": "1"}))
        for line, link in inner.links:
            ends = {end: f"{number}/{link[end]}" for end in ("S", "E") if end in link}
            self.links.append((line, link | ends))
        return f"{number}/{last}"

    def _only_node(self, side: str, never_as: str) -> str:
        """Return the start or the end: the node that no link has in the field `never_as`."""
        found = self.nodes.keys() - {link.get(never_as) for _, link in self.links}
        if side not in self.header and len(found) != 1:
            raise _MalformedError(self.line, f"the sub-lattice must have one node at its {side}")
        return self.header.get(side) or found.pop()

    def _graph(self) -> dict[str, object]:
        if self.problem:
            raise _MalformedError(*self.problem)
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
    """A sub-lattice is an utterance only if no other lattice has taken it in."""
    sublattices: dict[str, _Lattice] = {}
    for lattice in _lattices(file):
        lattice.complete(sublattices)
        if not (name := lattice.header.get("SUBLAT")):
            yield lattice.record()
            continue
        if (earlier := sublattices.pop(name, None)) and not earlier.is_used:
            yield earlier.record()
        sublattices[name] = lattice
    yield from (lattice.record() for lattice in sublattices.values() if not lattice.is_used)


def _lattices(file: File) -> Iterator[_Lattice]:
    lattice: _Lattice | None = None
    for number, line in enumerate(file.lines(), 1):
        if line.strip() in ("", ".") or line.lstrip().startswith("#"):
            continue
        found = _FIELD.findall(line)
        fields = {_SHORT.get(name, name): _unquoted(value) for name, value, _ in found if name}
        is_header = not {"I", "J"} & fields.keys()
        if is_header and "S" in fields:
            fields["SUBLAT"] = fields.pop("S")
        opens = is_header and {"VERSION", "UTTERANCE", "SUBLAT", "N"} & fields.keys()
        if lattice and opens and (lattice.links or lattice.nodes):
            yield lattice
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
        yield lattice
