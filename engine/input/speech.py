"""A recogniser's output as a graph of words: from a lattice, or from an n-best list."""

import graphlib
import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from numbers import Real
from typing import Any, NamedTuple

from tflex.errors import CorpusError

ON_ALL = -1
#: How many words of the first hypothesis and of another may differ in a row, the likeliest first.
_GAPS = sorted(itertools.product(range(5), repeat=2), key=lambda gap: (max(gap), -min(gap)))[1:]


class Arc(NamedTuple):
    #: Vertices rise along every path, from 0 to the highest.
    start: int
    end: int
    #: It may have no words, or several.
    text: str
    score: float
    #: A bit for each hypothesis that has it.
    paths: int = ON_ALL
    posterior: float = 1.0
    #: The part of the score that is the recogniser's language model's.
    language: float = 0.0


class Link(NamedTuple):
    """Of a lattice, as a recogniser names its nodes."""

    start: Hashable
    end: Hashable
    text: str
    #: Logarithms: all but the language model's score, and that one.
    acoustic: float
    language: float = 0.0
    posterior: float = 1.0


def of_lattice(
    links: Sequence[Link],
    first: Hashable | None,
    last: Hashable | None,
    scales: tuple[float, float],
) -> list[Arc]:
    """The arcs on paths from `first` to `last`, which by default are its only two ends.

    `scales` weigh the acoustic and the language model's scores.
    """
    order: graphlib.TopologicalSorter[Hashable] = graphlib.TopologicalSorter()
    for link in links:
        order.add(link.end, link.start)
    try:
        nodes = list(order.static_order())
    except graphlib.CycleError as error:
        cycle = " -> ".join(map(str, error.args[1][:12]))
        raise CorpusError(f"the lattice has a cycle: {cycle}") from None
    if not links:
        raise CorpusError("no path leads through the lattice: it has no links")
    starts, ends = {link.start for link in links}, {link.end for link in links}
    first = _only("start", [n for n in nodes if n not in ends]) if first is None else first
    last = _only("end", [n for n in nodes if n not in starts]) if last is None else last
    numbers = {node: number for number, node in enumerate(nodes)}
    arcs = [
        Arc(
            numbers[start],
            numbers[end],
            text,
            scales[0] * acoustic + scales[1] * language,
            ON_ALL,
            posterior,
            scales[1] * language,
        )
        for start, end, text, acoustic, language, posterior in links
    ]
    arcs.sort(key=lambda arc: arc.start)
    if not (arcs := trimmed(arcs, numbers.get(first, -1), numbers.get(last, -1))):
        raise CorpusError(f"no path leads through the lattice from node {first} to node {last}")
    if not math.isfinite(sum(abs(arc.score) for arc in arcs)):
        raise CorpusError("the lattice's scores are too large to add up")
    return arcs


def trimmed(arcs: list[Arc], first: int, last: int) -> list[Arc]:
    """Those on paths between the two, with their vertices numbered anew from 0."""
    reached, leading = {first}, {last}
    for arc in arcs:
        if arc.start in reached:
            reached.add(arc.end)
    for arc in reversed(arcs):
        if arc.end in leading:
            leading.add(arc.start)
    numbers = {vertex: number for number, vertex in enumerate(sorted(reached & leading))}
    return [
        Arc(numbers[arc.start], numbers[arc.end], *arc[2:])
        for arc in arcs
        if arc.start in numbers and arc.end in numbers
    ]


def _only(kind: str, nodes: list[Hashable]) -> Hashable:
    if len(nodes) > 1:
        raise CorpusError(
            f"no one path leads through the lattice: nodes {nodes[0]} and {nodes[1]} both {kind} it"
        )
    return nodes[0]


def checked_link(edge: Any) -> Link:
    try:
        start, end, text, score = edge
    except (TypeError, ValueError):
        raise CorpusError(f"an edge is (start, end, word, score), not {edge!r}") from None
    return Link(start, end, *_checked(text, score))


def _checked(text: object, score: object) -> tuple[str, float]:
    if not isinstance(text, str):
        raise CorpusError(f"{text!r} is not text")
    if not (isinstance(score, Real) and math.isfinite(score)):
        raise CorpusError(f"the score of {text!r} must be a finite number, not {score!r}")
    return text, float(score)


def ranked(hypotheses: Iterable[tuple[str, float] | str]) -> list[tuple[str, float]]:
    """The best first, and each text once."""
    best: dict[str, float] = {}
    for given in hypotheses:
        text, score = _checked(given, 0) if isinstance(given, str) else _checked(*given)
        best[text] = max(score, best.get(text, score))
    if not best:
        raise CorpusError("the n-best list is empty")
    return sorted(best.items(), key=lambda hypothesis: -hypothesis[1])


def of_n_best(hypotheses: Sequence[tuple[str, float]]) -> list[Arc]:
    """Each of the `ranked` hypotheses laid along the first, so that they share all they can.

    The graph has further paths, which `Arc.paths` tells apart. A list's scores do not add up
    along arcs, so an arc has that of its best hypothesis, which is enough to prune by.
    """
    top, top_score = hypotheses[0][0].split(), hypotheses[0][1]
    paths: dict[tuple[int, int, str], int] = defaultdict(int)
    scores: dict[tuple[int, int, str], float] = {}
    for number, (text, score) in enumerate(hypotheses):
        for stretch in _aligned(top, text.split()):
            paths[stretch] |= 1 << number
            scores.setdefault(stretch, score - top_score)
    return sorted(Arc(*stretch, score, paths[stretch]) for stretch, score in scores.items())


def _aligned(top: list[str], words: list[str]) -> Iterator[tuple[int, int, str]]:
    """The words, in stretches between places in `top`. One place more takes those at the end."""
    start = taken = 0
    for at, own, size in _shared(top, words):
        if size and at > start:
            yield start, at, " ".join(words[taken:own])
            start, taken = at, own
        for end in range(own + 1, own + size + 1):
            yield start, start + 1, " ".join(words[taken:end])
            start, taken = start + 1, end
    if start < len(top):
        yield start, len(top), " ".join(words[taken:])
        taken = len(words)
    yield len(top), len(top) + 1, " ".join(words[taken:])


def _shared(top: list[str], words: list[str]) -> Iterator[tuple[int, int, int]]:
    """Runs that lie side by side: where each starts in both, and its length.

    Any alignment is correct, so a greedy one serves: it is many times quicker than difflib's.
    """
    at = own = 0
    while at < len(top) and own < len(words):
        size = 0
        for first, second in zip(top[at:], words[own:], strict=False):
            if first != second:
                break
            size += 1
        if not size:
            gaps = (g for g in _GAPS if top[at + g[0] :][:1] == words[own + g[1] :][:1])
            skipped, added = next(gaps, (1, 1))
            size = min(skipped, added, len(top) - at, len(words) - own)
        else:
            skipped = added = size
        yield at, own, size
        at, own = at + skipped, own + added
