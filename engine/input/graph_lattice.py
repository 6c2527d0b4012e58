"""A graph of words -> one lattice with the edges that the text of each of its paths would get."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Generator, Iterable, Iterator, Sequence
from time import thread_time
from typing import Any, NamedTuple

from tflex.engine.input.lattice import Lattice
from tflex.engine.input.speech import ON_ALL, Arc
from tflex.engine.input.text import read_tokens
from tflex.grammar.lexicon.interface import Lexicon, is_punctuation
from tflex.grammar.lexicon.leaves import LexicalEdge

MOST_EDGES, MOST_VERTICES = 100_000, 10_000
_FILLED = object()
_REMEMBERED = 20_000

Token = tuple[Any, ...]
Vertex = tuple[int, ...]  # they sort in the order of the paths
_Edge = tuple[Vertex, Vertex, LexicalEdge, float, int]  # with the score and the paths of a stretch


class TooLargeError(Exception):
    """For the limits on a lattice, or for the time that is left."""


class _Stretch(NamedTuple):
    start: Vertex
    end: Vertex
    tokens: tuple[Token, ...]
    score: float
    paths: int
    #: What of its tokens the parser can tell: words and marks, and `_FILLED` for a run of others.
    gist: tuple[object, ...]

    def joined(self, other: _Stretch) -> _Stretch:
        tokens, score = self.tokens + other.tokens, self.score + other.score
        is_same_run = self.gist[-1:] == other.gist == (_FILLED,)
        gist = self.gist if is_same_run else self.gist + other.gist
        return _Stretch(self.start, other.end, tokens, score, self.paths & other.paths, gist)


def _best(stretches: Iterable[_Stretch]) -> list[_Stretch]:
    """Of those with one start, the best of each kind."""
    found: dict[object, _Stretch] = {}
    for stretch in stretches:
        kind = (stretch.end, stretch.gist, stretch.paths)
        if stretch.paths and (kind not in found or stretch.score > found[kind].score):
            found[kind] = stretch
    return list(found.values())


class ScoredLattice(NamedTuple):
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
        self.rows = functools.lru_cache(_REMEMBERED)(self._rows)
        self.match_phrase = functools.lru_cache(_REMEMBERED)(
            lambda tokens: lexicon.match_phrase(list(tokens))
        )

    def _rows(self, tokens: tuple[Token, ...], opens: bool, closes: bool) -> list[LexicalEdge]:
        """The edges of a stretch of an utterance, which may open it or close it."""
        neighbours = [self.lexicon.neighbour] if self.lexicon.neighbour else []
        before, after = [] if opens else neighbours, [] if closes else neighbours
        lattice = read_tokens(self.lexicon, "", [*before, *tokens, *after]).lattice
        first, last = len(before), lattice.size - len(after)
        return [
            (start - first, end - first, leaf, word, score)
            for start, end, leaf, word, score in lattice.rows()
            if first <= start and end <= last
        ]

    def lattice(self, arcs: Sequence[Arc], deadline: float) -> ScoredLattice | None:
        """None if no path has a word."""
        return _Builder(self, arcs, deadline).run()


class _Builder:
    def __init__(self, lattices: GraphLattices, arcs: Sequence[Arc], deadline: float) -> None:
        self.deadline = deadline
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
            is_passed = not own or self.lexicon.can_pass_over(own[0])
            gist = (_FILLED,) if own and is_passed and not is_punctuation(own[0][0]) else own
            score = 0.0 if at else arc.score
            stretch = _Stretch(vertices[at], vertices[at + 1], own, score, arc.paths, gist)
            (self.passed if is_passed else self.words)[vertices[at]].append(stretch)

    def _spend(self) -> None:
        self.room -= 1
        if self.room < 0 or thread_time() > self.deadline:
            raise TooLargeError

    def _with_passed(self, stretch: _Stretch) -> list[_Stretch]:
        """Each way to go on over silence, fillers and punctuation, up to a word or the end."""
        if stretch.end not in self.passed:
            return [stretch]
        reached, found = {stretch.end: [stretch]}, []
        while reached:
            vertex = min(reached)
            for stretch in _best(reached.pop(vertex)):
                self._spend()
                if vertex in self.words or vertex == self.last:
                    found.append(stretch)
                for passed in self.passed.get(vertex, ()):
                    reached.setdefault(passed.end, []).append(stretch.joined(passed))
        return found

    def _find_units(self) -> None:
        """A unit is a word with what is passed over after it, and before it if it is the first."""
        openings = self._with_passed(_Stretch(self.first, self.first, (), 0.0, ON_ALL, ()))
        firsts = [o.joined(word) for o in openings for word in self.words.get(o.end, ())]
        for vertex, words in (self.words | {self.first: firsts}).items():
            self.units[vertex] = _best(unit for word in words for unit in self._with_passed(word))
        self.units[self.first] += [o for o in openings if o.end == self.last and o.tokens]

    def _rows(self, stretch: _Stretch) -> list[LexicalEdge]:
        opens, closes = stretch.start == self.first, stretch.end == self.last
        return self.lattices.rows(stretch.tokens, opens, closes)

    def _vertex(self, unit: _Stretch, number: int, at: int) -> Vertex:
        """Of the unit's own lattice. `number` is its place among those from the same vertex."""
        if at == 0:
            return unit.start
        return unit.end if at == self._rows(unit)[-1][1] else (*unit.start, 0, number, at)

    def _edges(self) -> Iterator[_Edge]:
        for units in self.units.values():
            for number, unit in enumerate(units):
                self._spend()
                for row in self._rows(unit):
                    start, end = (self._vertex(unit, number, at) for at in row[:2])
                    yield start, end, row, 0.0 if row[0] else unit.score, unit.paths
            begun = units
            while begun:
                begun = yield from self._phrases(begun)

    def _phrases(self, begun: list[_Stretch]) -> Generator[_Edge, None, list[_Stretch]]:
        """The edges over each of these stretches and one unit more. Returns those longer ones."""
        match_phrase, longer = self.lattices.match_phrase, []
        for stretch in [stretch for stretch in begun if match_phrase(stretch.tokens).may_go_on]:
            for number, unit in enumerate(self.units.get(stretch.end, ())):
                self._spend()
                may_join, may_go_on = match_phrase(stretch.tokens + unit.tokens[:1])
                if not (stretch.paths & unit.paths and (may_join or may_go_on)):
                    continue
                phrase = stretch.joined(unit)
                if may_go_on:
                    longer.append(phrase)
                rows = self._rows(phrase) if may_join else []
                for row in rows:
                    before = rows[-1][1] - self._rows(unit)[-1][1]
                    if row[0] == 0 and row[1] > before:
                        end = self._vertex(unit, number, row[1] - before)
                        yield phrase.start, end, row, phrase.score, phrase.paths
        return _best(longer)

    def run(self) -> ScoredLattice | None:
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
        return ScoredLattice(Lattice.of_leaves(rows), [e[3] for e in edges], [e[4] for e in edges])
