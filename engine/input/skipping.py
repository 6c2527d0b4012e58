"""Skipping words, as LCFLEX does: a lattice in which every path passes over the same number."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import NamedTuple

from tflex.engine.input.graph_lattice import MOST_EDGES, MOST_VERTICES, TooLargeError
from tflex.engine.input.lattice import Lattice
from tflex.grammar.lexicon.leaves import LexicalEdge

#: The relation of a skipped word, and its label in a tree.
SKIPPED = "skipped"


class _Run(NamedTuple):
    end: int
    size: int
    tokens: tuple[str, ...]
    relations: tuple[str, ...]
    score: float


def skipping(lattice: Lattice, count: int, cost: float) -> Lattice | None:
    """Each vertex comes once for each number of words skipped before it. None if too few."""
    rows, layers = lattice.rows(), count + 1
    if lattice.size * layers > MOST_VERTICES or len(rows) * layers * layers // 2 > MOST_EDGES:
        raise TooLargeError
    runs = _best_runs(rows, lattice.size, count, cost)
    layered: list[LexicalEdge] = []
    for start, end, leaf, word, score in rows:
        # Each is the edge's new start, the words skipped up to it, its leaf and its score.
        beginnings = [(start * layers + n, n, leaf, score) for n in range(layers if start else 1)]
        beginnings += [
            (0, run.size, leaf.preceded_by(run.tokens, run.relations), score + run.score)
            for run in runs[0]
            if run.size and run.end == start
        ]
        for run, (first, n_skipped, own, total) in itertools.product(runs[end], beginnings):
            if n_skipped + run.size <= count:
                last = run.end * layers + n_skipped + run.size
                whole = own.followed_by(run.tokens, run.relations)
                layered.append((first, last, whole, word, total + run.score))
    useful = _on_paths(layered, lattice.size * layers + count)
    return Lattice.of_leaves(useful) if useful else None


def _best_runs(rows: list[LexicalEdge], last: int, most: int, cost: float) -> list[list[_Run]]:
    """From each vertex, the best way to skip each number of words to each later vertex."""
    skippable: dict[int, list[LexicalEdge]] = defaultdict(list)
    for row in rows:
        if row[2].last - row[2].first == 1:
            skippable[row[0]].append(row)
    return [_best_runs_from(vertex, skippable, most, cost) for vertex in range(last + 1)]


def _best_runs_from(
    vertex: int, skippable: dict[int, list[LexicalEdge]], most: int, cost: float
) -> list[_Run]:
    frontier = [_Run(vertex, 0, (), (), 0.0)]
    found = list(frontier)
    for size in range(1, most + 1):
        best: dict[int, _Run] = {}
        for run in frontier:
            for _, end, leaf, _, score in skippable[run.end]:
                score += run.score - cost
                if end not in best or score > best[end].score:
                    marked = tuple([relation or SKIPPED for relation in leaf.relations])
                    tokens, relations = run.tokens + leaf.tokens, run.relations + marked
                    best[end] = _Run(end, size, tokens, relations, score)
        frontier = list(best.values())
        found += frontier
    return found


def _on_paths(rows: list[LexicalEdge], last: int) -> list[LexicalEdge]:
    rows = sorted((row for row in rows if row[3] >= 0), key=lambda row: row[0])
    reached, leading = {0}, {last}
    for row in rows:
        if row[0] in reached:
            reached.add(row[1])
    for row in reversed(rows):
        if row[1] in leading:
            leading.add(row[0])
    return [row for row in rows if row[0] in reached and row[1] in leading]
