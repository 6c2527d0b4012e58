"""A recogniser's best paths, once a language model of ours has had its say."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from time import thread_time
from typing import NamedTuple, Protocol

from tflex.engine.input.paths import best_scores_ahead
from tflex.engine.input.speech import Arc

#: Prefixes that go on from a vertex, and from all of them.
_BEAM, _MOST_PREFIXES = 12, 20_000
#: How far behind the recogniser's best a path may be, by the language model's own logarithms.
_WITHIN_REACH = 18.0


class WordModel(Protocol):
    """As `engine/network/language_model.pyx` has it."""

    def begin(self) -> None: ...
    def extend(self, prefix: int, text: str) -> tuple[int, float]: ...
    def end(self, prefix: int) -> float: ...


class Rescored(NamedTuple):
    text: str
    #: The recogniser's score, and that with the language model's.
    heard: float
    score: float


def rescored_texts(
    texts: Sequence[tuple[str, float]], model: WordModel, weight: float
) -> list[Rescored]:
    """With the model's score added at that weight; the best first."""
    found = []
    for text, heard in texts:
        model.begin()
        prefix, likelihood = model.extend(0, text)
        found.append(Rescored(text, heard, heard + weight * (likelihood + model.end(prefix))))
    return sorted(found, key=lambda path: -path.score)


def rescored_paths(
    arcs: Sequence[Arc], model: WordModel, weight: float, replaced: float, deadline: float
) -> list[Rescored]:
    """The same for a graph's paths, by a beam search. There are none if time runs out.

    `replaced` is the share of the recogniser's language model that gives way.
    """
    ahead, last = best_scores_ahead(arcs), max(arc.end for arc in arcs)
    beam = max(1, min(_BEAM, _MOST_PREFIXES // last))
    # By vertex and text: the two scores, the prefix, and how far the recogniser has it behind.
    reaching = defaultdict[int, dict[str, tuple[float, float, int, float]]](dict)
    reaching[0][""] = 0, 0, 0, 0
    model.begin()
    for vertex, leaving in groupby(arcs, key=lambda arc: arc.start):
        if thread_time() > deadline:
            return []
        best = heapq.nlargest(beam, reaching.pop(vertex, {}).items(), key=lambda path: path[1][0])
        for arc in leaving:
            loss, there = ahead[vertex] - (arc.score + ahead[arc.end]), reaching[arc.end]
            for text, (score, heard, prefix, behind) in best:
                if behind + loss > weight * _WITHIN_REACH:
                    continue
                longer, likelihood = model.extend(prefix, arc.text)
                whole = f"{text} {arc.text}" if text and arc.text else text or arc.text
                total = score + arc.score - replaced * arc.language + weight * likelihood
                if whole not in there or total > there[whole][0]:
                    there[whole] = total, heard + arc.score, longer, behind + loss
    ended = [
        Rescored(text, heard, score + weight * model.end(prefix))
        for text, (score, heard, prefix, _) in reaching[last].items()
    ]
    return sorted(ended, key=lambda path: -path.score)
