"""Parsing what a speech recogniser gives: a lattice, an n-best list, or one word at a time."""

import math
from collections.abc import Hashable, Iterable
from itertools import zip_longest
from time import perf_counter

from tflex.engine.input import speech
from tflex.engine.input.graph_lattice import MOST_EDGES, MOST_VERTICES, GraphLattices, TooLargeError
from tflex.engine.input.text import Input
from tflex.engine.output.results import Analysis, Result
from tflex.engine.parser import Engine
from tflex.engine.ranking.hypotheses import Hypotheses
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.lexicon.leaves import LexicalEdge

_TOO_LARGE = (
    f"a lattice over the limit of {MOST_EDGES} edges or {MOST_VERTICES} vertices;"
    " only its best path was tried"
)


class Listener:
    """Any complete analysis beats fragments, which are those of the recogniser's best path."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._scale = engine, engine.options.acoustic_scale
        self._last_rows: list[LexicalEdge] = []
        self._last_graphs: GraphLattices | None = None

    @property
    def _graphs(self) -> GraphLattices:
        engine = self._engine
        if self._last_graphs is None or self._last_graphs.lexicon is not engine.lexicon:
            self._last_graphs = GraphLattices(engine.lexicon, engine.options.pretokenized)
        return self._last_graphs

    def parse_lattice(
        self,
        edges: Iterable[tuple[Hashable, Hashable, str, float]],
        first: Hashable | None = None,
        last: Hashable | None = None,
    ) -> Result:
        with self._engine.turn() as turn:
            arcs = speech.of_lattice(edges, first, last)
            text, score = speech.best_path(arcs)
            score *= self._scale
            arcs = [arc._replace(score=arc.score * self._scale) for arc in arcs]
            try:
                graph = self._graphs.lattice(arcs, self._engine.deadline)
            except TooLargeError:
                return turn.timed(self._refusal(text, score))
            except EndlessLexiconError:
                graph = None
            joint = graph and self._engine.analyse(Input(text, [], [], graph.lattice), False)
            if not (joint and joint.best):
                return turn.timed(_in_place_of(joint, self._parse_path(text, score), text))
            if self._engine.network or self._engine.lexicon.reads_whole_texts:
                joint.analyses = self._read_as_texts(joint.analyses)
            joint.words = joint.analyses[0].words
            joint.chosen_path = " ".join(joint.words)
            if not self._engine.lexicon.reads_whole_texts:  # whose analyses have no unknown word
                tokens = self._engine.lexicon.tokens(joint.chosen_path, joint.words)
                joint.unknown_words = self._engine.lexicon.edges(tokens)[1]
            return turn.timed(joint)

    def _read_as_texts(self, analyses: list[Analysis]) -> list[Analysis]:
        """Of the paths that the backbone has chosen, each with the score that it had."""
        firsts = {tuple(analysis.words): analysis for analysis in reversed(analyses)}
        found = []
        for words, first in firsts.items():
            # Such a lexicon's tokenizer rewrites words, and given words would go past it.
            given = None if self._engine.lexicon.reads_whole_texts else words
            result = self._engine.parse_text(" ".join(words), given)
            if result.status != "complete" and given is None:
                result = self._engine.parse_text(" ".join(words), words)
            again = result.analyses if result.status == "complete" else [first]
            shift = first.score - again[0].score
            for analysis in again:
                analysis.score, analysis._text = analysis.score + shift, first._text
            found += again
        return sorted(found, key=lambda analysis: -analysis.score)[: self._engine.options.n_best]

    def parse_n_best(self, hypotheses: Iterable[tuple[str, float]]) -> Result:
        """One forest scores them all, and then the best are parsed alone."""
        with self._engine.turn() as turn:
            listed = [(text, score * self._scale) for text, score in speech.ranked(hypotheses)]
            try:
                joint, ranking = self._order(listed)
            except TooLargeError:
                return turn.timed(self._refusal(*listed[0]))
            wanted, complete = self._engine.options.n_best, list[Result]()
            is_ranked = ranking is not None
            for number in range(len(listed)) if ranking is None else ranking:
                if (result := self._parse_path(*listed[number])).status == "complete":
                    complete.append(result)
                if (len(complete) == wanted and is_ranked) or result.limit_hit == "time":
                    break
            if not complete:
                return turn.timed(_in_place_of(joint, self._parse_path(*listed[0]), listed[0][0]))
            best = max(complete, key=lambda result: result.analyses[0].score)
            analyses = [analysis for result in complete for analysis in result.analyses]
            best.analyses = sorted(analyses, key=lambda analysis: -analysis.score)[:wanted]
            return turn.timed(_in_place_of(joint, best, listed[0][0]))

    def _order(self, listed: list[tuple[str, float]]) -> tuple[Result | None, list[int] | None]:
        """The work on the shared forest, and the hypotheses that it has analyses of, best first.

        These are None if it cannot tell.
        """
        if self._engine.lexicon.reads_whole_texts:
            return None, None
        graph = self._graphs.lattice(speech.of_n_best(listed), self._engine.deadline)
        if graph is None or self._engine.options.algorithm == "best-first":
            return None, None  # that one stops at its first analysis
        scored = Hypotheses(len(listed), graph.scores, graph.paths)
        joint = self._engine.analyse(Input("", [], [], graph.lattice), hypotheses=scored)
        if joint.limit_hit in ("chart", "memory"):  # each alone may still be within it
            return joint, None
        totals = {n: score + listed[n][1] for n, score in enumerate(scored.scores)}
        parsed = [number for number, total in totals.items() if total > -math.inf]
        return joint, sorted(parsed, key=lambda number: -totals[number])

    def _refusal(self, text: str, score: float) -> Result:
        """The recogniser's best path stands in for the graph."""
        is_late = perf_counter() > self._engine.deadline
        result = self._parse_path(text, score)
        result.limit_hit, result.error = ("time", None) if is_late else ("length", _TOO_LARGE)
        return result

    def _parse_path(self, text: str, score: float) -> Result:
        result = self._engine.parse_text(text)
        for analysis in result.analyses:
            analysis.score += score
        result.chosen_path = " ".join(result.words)
        return result

    def parse_prefix(self, text: str) -> Result:
        """The chart is kept as far as the lattice is that of the last call."""
        with self._engine.turn() as turn:
            # Best-first parsing, a network, token mapping and pruning in rounds need all the words.
            engine = self._engine
            needs_all = engine.compiled.needs_pruning or engine.lexicon.reads_whole_texts
            if needs_all or engine.network or engine.options.algorithm == "best-first":
                return turn.timed(self._engine.parse_text(text))
            read = self._engine.read(text, None)
            if isinstance(read, Result):
                return turn.timed(read)
            old, self._last_rows = self._last_rows, read.lattice.rows()
            changed = next((p for p in zip_longest(old, self._last_rows) if p[0] != p[1]), ())
            after = min([read.lattice.size, *[edge[1] - 1 for edge in changed if edge]])
            return turn.timed(self._engine.analyse(read, unchanged_up_to=after))


def _in_place_of(joint: Result | None, result: Result, text: str) -> Result:
    """One path's result as that of the utterance `text`, with the work done on all paths."""
    result.text = text
    for analysis in result.analyses:
        analysis._text = text
    if joint:
        result.chart_edges += joint.chart_edges
        result.chart_bytes = max(result.chart_bytes, joint.chart_bytes)
        result.limit_hit = result.limit_hit or joint.limit_hit
    return result
