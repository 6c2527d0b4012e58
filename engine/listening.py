"""Parsing what a speech recogniser gives: a lattice, an n-best list, or one word at a time."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import zip_longest
from time import perf_counter

from tflex.engine.input import speech
from tflex.engine.input.graph_lattice import MOST_EDGES, MOST_VERTICES, GraphLattices, TooLargeError
from tflex.engine.input.paths import best_paths, likely_arcs
from tflex.engine.input.speech import Arc, Link
from tflex.engine.input.text import Input
from tflex.engine.output.results import Analysis, Result
from tflex.engine.parser import Engine
from tflex.engine.ranking.hypotheses import Hypotheses
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.lexicon.leaves import LexicalEdge

_MOST_PATHS = 40  # that are parsed one by one
#: People say things that the grammar lacks, so a path that was clearly heard must not lose by more.
_MOST_PARSER_COST = 15.0
_NEXT_TO_NOTHING = 1e-30
_TOO_LARGE = (
    f"a lattice over the limit of {MOST_EDGES} edges or {MOST_VERTICES} vertices;"
    " only its best path was tried"
)


class Listener:
    """Adds the parser's scores to the recogniser's. Fragments are those of the best path."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._scale = engine, engine.options.acoustic_scale
        self._last_prefix = ""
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
        edges: Iterable[Link | tuple[Hashable, Hashable, str, float]],
        first: Hashable | None = None,
        last: Hashable | None = None,
    ) -> Result:
        with self._engine.turn() as turn:
            links = [e if isinstance(e, Link) else speech.checked_link(e) for e in edges]
            arcs = self._scaled_arcs(links, first, last)
            if self._engine.network:
                return turn.timed(self._parse_best_paths(arcs))
            return turn.timed(self._parse_all_paths(arcs))

    def _scaled_arcs(
        self, links: Sequence[Link], first: Hashable | None, last: Hashable | None
    ) -> list[Arc]:
        # A scale of 0 must still leave the recogniser a best path of its own.
        acoustic, language = self._scale or _NEXT_TO_NOTHING, self._engine.options.lm_scale
        scales = (acoustic, acoustic if language is None else language)
        return likely_arcs(speech.of_lattice(links, first, last, scales))

    def _parse_best_paths(self, arcs: list[Arc]) -> Result:
        """A network reads one sequence of words, so they take turns until no later one can win."""
        has_posteriors = any(arc.posterior != 1 for arc in arcs)
        floor = -_MOST_PARSER_COST if has_posteriors else -math.inf
        wanted, tried = self._engine.options.n_best, list[tuple[float, Result]]()
        for text, score in best_paths(arcs):
            # The parser's score is the logarithm of a probability, so it can only lower a path's.
            if sum(total >= score for total, _ in tried) >= wanted:
                break
            if len(tried) == _MOST_PATHS:
                if not has_posteriors:  # scores that tell paths apart so little need the grammar
                    tried.append((_total(joint := self._parse_all_paths(arcs)), joint))
                break
            result = self._parse_path(text, score)
            tried.append((max(_total(result), score + floor), result))
            if perf_counter() > self._engine.deadline:
                result.limit_hit = "time"
                break
        text, (_, chosen) = tried[0][1].text, max(tried, key=lambda pair: pair[0])
        for _, other in tried:
            _in_place_of(None if other is chosen else other, chosen, text)
        if chosen.status == "complete":
            behind = [
                r for _, r in tried if r is not chosen and -math.inf < _total(r) <= _total(chosen)
            ]
            chosen.analyses = _best_analyses([chosen, *behind], wanted)
        return chosen

    def _parse_all_paths(self, arcs: list[Arc]) -> Result:
        text, score = next(best_paths(arcs))
        try:
            graph = self._graphs.lattice(arcs, self._engine.deadline)
        except TooLargeError:
            return self._refusal(text, score)
        except EndlessLexiconError:
            graph = None
        joint = graph and self._engine.analyse(Input(text, [], [], graph.lattice), False)
        if not (joint and joint.best):
            return _in_place_of(joint, self._parse_path(text, score), text)
        if self._engine.network or self._engine.lexicon.reads_whole_texts:
            joint.analyses = self._read_as_texts(joint.analyses)
        joint.words = joint.analyses[0].words
        joint.chosen_path = " ".join(joint.words)
        if not self._engine.lexicon.reads_whole_texts:  # whose analyses have no unknown word
            tokens = self._engine.lexicon.tokens(joint.chosen_path, joint.words)
            joint.unknown_words = self._engine.lexicon.edges(tokens)[1]
        return joint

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
            best = max(complete, key=_total)
            best.analyses = _best_analyses(complete, wanted)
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
        """In tandem, the signs of earlier calls serve this one; more are built until the next."""
        with self._engine.turn() as turn:
            tandem = self._engine.search.tandem
            if tandem and text.startswith(f"{self._last_prefix} "):
                tandem.keep_signs()
            self._last_prefix = text
            result = turn.timed(self._extend_chart(text))
            if tandem:
                tandem.resume()
            return result

    def _extend_chart(self, text: str) -> Result:
        """The chart is kept as far as the lattice is that of the last call."""
        # Best-first parsing, a network, token mapping and pruning in rounds need all the words.
        engine = self._engine
        needs_all = engine.compiled.needs_pruning or engine.lexicon.reads_whole_texts
        if needs_all or engine.network or engine.options.algorithm == "best-first":
            return engine.parse_text(text)
        read = engine.read(text, None)
        if isinstance(read, Result):
            return read
        old, self._last_rows = self._last_rows, read.lattice.rows()
        changed = next((p for p in zip_longest(old, self._last_rows) if p[0] != p[1]), ())
        after = min([read.lattice.size, *[edge[1] - 1 for edge in changed if edge]])
        return engine.analyse(read, unchanged_up_to=after)


def _total(result: Result) -> float:
    return result.analyses[0].score if result.status == "complete" else -math.inf


def _best_analyses(results: list[Result], n_best: int) -> list[Analysis]:
    analyses = [analysis for result in results for analysis in result.analyses]
    return sorted(analyses, key=lambda analysis: -analysis.score)[:n_best]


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
