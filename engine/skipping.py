"""Skipping words, as LCFLEX does: a lattice in which every path passes over the same number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from tflex.engine.lattice import Lattice
from tflex.engine.leaves import Row
from tflex.engine.tokenizer import is_punctuation

#: The relation of a skipped word, and its label in a tree.
SKIPPED = "skipped"

_Run = tuple[int, int, tuple[str, ...], tuple[str, ...], float]  # end, size, and the rest of a row


def skipping(lattice: Lattice, count: int, cost: float) -> Lattice | None:
    """Each vertex comes once for each number of words skipped before it. None if too few."""
    rows, layers = lattice.rows(), count + 1
    skippable: dict[int, dict[tuple[int, tuple[str, ...]], Row]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: row[4]):  # of like edges, the best stays
        start, end, leaf = row[:3]
        if leaf.last - leaf.first == 1 and not is_punctuation(leaf.form):
            skippable[start][end, leaf.tokens] = row

    def runs(vertex: int, most: int) -> Iterator[_Run]:
        yield vertex, 0, (), (), 0.0
        for _, after, leaf, _, score in skippable[vertex].values() if most else ():
            marked = tuple([relation or SKIPPED for relation in leaf.relations])
            for end, size, tokens, relations, rest in runs(after, most - 1):
                yield end, size + 1, leaf.tokens + tokens, marked + relations, score - cost + rest

    openings = [run for run in runs(0, count) if run[1]]
    layered: list[Row] = []
    for start, end, leaf, word, score in rows:
        beginnings = [(start * layers + n, n, leaf, score) for n in range(layers if start else 1)]
        beginnings += [
            (0, size, leaf.after(tokens, relations), score + rest)
            for vertex, size, tokens, relations, rest in openings
            if vertex == start
        ]
        for last, size, tokens, relations, rest in runs(end, count):
            layered += [
                (first, last * layers + n + size, own.before(tokens, relations), word, total + rest)
                for first, n, own, total in beginnings
                if n + size <= count
            ]
    useful = _on_paths(layered, lattice.size * layers + count)
    return Lattice.of_leaves(useful) if useful else None


def _on_paths(rows: list[Row], last: int) -> list[Row]:
    rows = sorted((row for row in rows if row[3] >= 0), key=lambda row: row[0])
    reached, leading = {0}, {last}
    for row in rows:
        if row[0] in reached:
            reached.add(row[1])
    for row in reversed(rows):
        if row[1] in leading:
            leading.add(row[0])
    return [row for row in rows if row[0] in reached and row[1] in leading]
