"""A graph of words -> one lattice with the edges that the text of each of its paths would get."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tflex.engine.lattice import Lattice
from tflex.engine.leaves import Row
from tflex.engine.lexicons import Lexicon, Token
from tflex.engine.speech import ON_ALL, Arc

MOST_EDGES, MOST_VERTICES = 100_000, 10_000
_REMEMBERED = 20_000

Vertex = tuple[int, ...]  # they sort in the order of the paths


class TooLargeError(Exception):
    pass


class _Stretch(NamedTuple):
    start: Vertex
    end: Vertex
    tokens: tuple[Token, ...]
    score: float
    paths: int

    def joined(self, other: _Stretch) -> _Stretch:
        tokens, score = self.tokens + other.tokens, self.score + other.score
        return _Stretch(self.start, other.end, tokens, score, self.paths & other.paths)


class Heard(NamedTuple):
    lattice: Lattice
    #: By edge: the recogniser's part of its score, and the hypotheses that have it.
    scores: list[float]
    paths: list[int]


class GraphLattices:
    def __init__(self, lexicon: Lexicon, exact: bool) -> None:
        self.lexicon = lexicon
        self.tokens = functools.lru_cache(_REMEMBERED)(
            lambda text: lexicon.tokens(text, text.split() if exact else None)
        )
        self.rows = functools.lru_cache(_REMEMBERED)(
            lambda tokens, opens, closes: lexicon.part(list(tokens), opens, closes)
        )
        self.outlook = functools.lru_cache(_REMEMBERED)(
            lambda tokens: lexicon.outlook(list(tokens))
        )

    def lattice(self, arcs: Sequence[Arc]) -> Heard | None:
        """None if no path has a word."""
        return _Builder(self, arcs).run()


class _Builder:
    def __init__(self, lattices: GraphLattices, arcs: Sequence[Arc]) -> None:
        self.lattices, self.lexicon = lattices, lattices.lexicon
        self.first: Vertex = (0,)
        self.last: Vertex = (max(arc.end for arc in arcs),)
        self.words: dict[Vertex, list[_Stretch]] = defaultdict(list)
        self.passed: dict[Vertex, list[_Stretch]] = defaultdict(list)
        self.units: dict[Vertex, list[_Stretch]] = {}
        self.room = 4 * MOST_EDGES
        for number, arc in enumerate(arcs):
            self._add(number, arc)

    def _add(self, number: int, arc: Arc) -> None:
        tokens = self.lattices.tokens(arc.text)
        inner: list[Vertex] = [(arc.start, 1, number, at) for at in range(1, len(tokens))]
        vertices = [(arc.start,), *inner, (arc.end,)]
        for at, own in enumerate([(token,) for token in tokens] or [()]):
            stretch = _Stretch(vertices[at], vertices[at + 1], own, arc.score * (not at), arc.paths)
            is_passed = not own or self.lexicon.passes(own[0])
            (self.passed if is_passed else self.words)[vertices[at]].append(stretch)

    def _spend(self) -> None:
        self.room -= 1
        if self.room < 0:
            raise TooLargeError

    def _with_passed(self, stretch: _Stretch) -> list[_Stretch]:
        """Each way to go on over silence, fillers and punctuation, up to a word or the end."""
        found: dict[tuple[Vertex, tuple[Token, ...], int], _Stretch] = {}
        stack = [stretch]
        while stack:
            self._spend()
            stretch = stack.pop()
            key = (stretch.end, stretch.tokens, stretch.paths)
            if stretch.paths and (key not in found or stretch.score > found[key].score):
                found[key] = stretch
                stack += map(stretch.joined, self.passed.get(stretch.end, ()))
        return [s for s in found.values() if s.end in self.words or s.end == self.last]

    def _find_units(self) -> None:
        """A unit is a word with what is passed over after it, and before it if it is the first."""
        openings = self._with_passed(_Stretch(self.first, self.first, (), 0.0, ON_ALL))
        firsts = [o.joined(word) for o in openings for word in self.words.get(o.end, ())]
        for vertex, words in (self.words | {self.first: firsts}).items():
            self.units[vertex] = [unit for word in words for unit in self._with_passed(word)]
        self.units[self.first] += [o for o in openings if o.end == self.last and o.tokens]

    def _rows(self, stretch: _Stretch) -> list[Row]:
        opens, closes = stretch.start == self.first, stretch.end == self.last
        return self.lattices.rows(stretch.tokens, opens, closes)

    def _vertex(self, unit: _Stretch, number: int, at: int) -> Vertex:
        """Of the unit's own lattice. `number` is its place among those from the same vertex."""
        if at == 0:
            return unit.start
        return unit.end if at == self._rows(unit)[-1][1] else (*unit.start, 0, number, at)

    def _edges(self) -> Iterator[tuple[Vertex, Vertex, Row, float, int]]:
        for units in self.units.values():
            for number, unit in enumerate(units):
                for row in self._rows(unit):
                    start, end = (self._vertex(unit, number, at) for at in row[:2])
                    yield start, end, row, unit.score * (not row[0]), unit.paths
                yield from self._phrases(unit)

    def _phrases(self, begun: _Stretch) -> Iterator[tuple[Vertex, Vertex, Row, float, int]]:
        if not self.lattices.outlook(begun.tokens).may_go_on:
            return
        for number, unit in enumerate(self.units.get(begun.end, ())):
            self._spend()
            phrase = begun.joined(unit)
            if not phrase.paths:
                continue
            rows = self._rows(phrase) if self.lattices.outlook(phrase.tokens).may_join else []
            for row in rows:
                before = rows[-1][1] - self._rows(unit)[-1][1]
                if row[0] == 0 and row[1] > before:
                    end = self._vertex(unit, number, row[1] - before)
                    yield phrase.start, end, row, phrase.score, phrase.paths
            yield from self._phrases(phrase)

    def run(self) -> Heard | None:
        self._find_units()
        edges, reached = [], {self.first}
        for edge in sorted(self._edges(), key=lambda edge: edge[0]):
            if edge[0] in reached:
                reached.add(edge[1])
                edges.append(edge)
        if self.last not in reached:
            return None
        if len(edges) > MOST_EDGES or len(reached) > MOST_VERTICES:
            raise TooLargeError
        numbers = {vertex: number for number, vertex in enumerate(sorted(reached))}
        edges.sort(key=lambda edge: (numbers[edge[1]], -numbers[edge[0]]))  # as a lattice has them
        rows = [
            (numbers[start], numbers[end], row[2], row[3], row[4] + score)
            for start, end, row, score, _ in edges
        ]
        return Heard(Lattice.of_leaves(rows), [e[3] for e in edges], [e[4] for e in edges])
