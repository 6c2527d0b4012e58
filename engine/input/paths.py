"""The paths through a recogniser's graph, by its own scores."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from tflex.engine.input.speech import Arc, trimmed

_LEAST_POSTERIOR = 1e-4


def best_paths(arcs: Sequence[Arc]) -> Iterator[tuple[str, float]]:
    """Texts and scores, the best first. Paths with the same words count as the best of them.

    >>> arcs = [Arc(0, 1, "a", -1), Arc(0, 2, "a", -2), Arc(0, 2, "b", -4), Arc(1, 2, "", -2)]
    >>> list(best_paths(arcs))
    [('a', -2.0), ('b', -4.0)]
    """
    ahead, last = best_scores_ahead(arcs), max(arc.end for arc in arcs)
    leaving: dict[int, list[tuple[float, Arc]]] = defaultdict(list)
    for arc in arcs:
        leaving[arc.start].append((ahead[arc.start] - (arc.score + ahead[arc.end]), arc))
    # By how far a path must fall behind the best; among equals, the one nearest to the end.
    agenda, seen, n_pushed = [(0.0, 0, 0, "")], set[tuple[int, str]](), 0
    while agenda:
        behind, negated_vertex, _, text = heapq.heappop(agenda)
        if (state := (-negated_vertex, text)) in seen:
            continue
        seen.add(state)
        if state[0] == last:
            yield text, ahead[0] - behind
        for loss, arc in leaving[state[0]]:
            n_pushed += 1
            longer = f"{text} {arc.text}" if text and arc.text else text or arc.text
            heapq.heappush(agenda, (behind + loss, -arc.end, n_pushed, longer))


def likely_arcs(arcs: list[Arc]) -> list[Arc]:
    """Without those that the recogniser gives next to no posterior. The best path stays."""
    if all(arc.posterior >= _LEAST_POSTERIOR for arc in arcs):
        return arcs
    ahead, vertex, kept = best_scores_ahead(arcs), 0, []
    for arc in arcs:
        is_on_best = arc.start == vertex and arc.score + ahead[arc.end] == ahead[vertex]
        if is_on_best:
            vertex = arc.end
        if is_on_best or arc.posterior >= _LEAST_POSTERIOR:
            kept.append(arc)
    return trimmed(kept, 0, vertex)


def best_scores_ahead(arcs: Sequence[Arc]) -> dict[int, float]:
    """From each vertex to the end. The arcs are in the order of their starts."""
    ahead = {max(arc.end for arc in arcs): 0.0}
    for arc in reversed(arcs):
        ahead[arc.start] = max(ahead.get(arc.start, -math.inf), arc.score + ahead[arc.end])
    return ahead
