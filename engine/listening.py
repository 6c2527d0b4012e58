"""Parsing what a speech recogniser gives: a lattice, an n-best list, or one word at a time."""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice, zip_longest
from time import perf_counter
from typing import NamedTuple, Self

from tflex.engine.input import speech
from tflex.engine.input.consensus import least_risk
from tflex.engine.input.graph_lattice import MOST_EDGES, MOST_VERTICES, GraphLattices, TooLargeError
from tflex.engine.input.paths import best_paths, likely_arcs
from tflex.engine.input.rescoring import Rescored, rescored_paths, rescored_texts
from tflex.engine.input.speech import Arc, Link
from tflex.engine.input.text import Input
from tflex.engine.network.language_model import LanguageModel
from tflex.engine.output.results import Analysis, Result
from tflex.engine.parser import Engine
from tflex.engine.ranking.hypotheses import Hypotheses
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.lexicon.leaves import LexicalEdge
from tflex.grammar.sources import Source
from tflex.grammar.trained import Model

#: That are parsed one by one: as the recogniser ranks them, and once a language model has.
_MOST_PATHS, _MOST_RESCORED = 40, 24
_NEXT_TO_NOTHING = 1e-30
_TOO_LARGE = (
    f"a lattice over the limit of {MOST_EDGES} edges or {MOST_VERTICES} vertices;"
    " only its best path was tried"
)


class _Weights(NamedTuple):
    """Of what we know of a path, beside the recogniser's score."""

    language: float
    parser: float
    #: The cost of having no complete analysis, and the range of the parser's score that counts.
    incomplete: float
    least: float = -math.inf
    most: float = math.inf

    def times(self, unit: float) -> Self:
        language, parser, incomplete = (unit * weight for weight in self[:3])
        return self._replace(language=language, parser=parser, incomplete=incomplete)

    def parsers_part(self, result: Result) -> float:
        if not result.words and self.incomplete < math.inf:
            return 0  # silence needs no analysis
        own = max(self.least, min(result.best.score, self.most)) if result.best else self.least
        return self.parser * own - (0 if result.status == "complete" else self.incomplete)


class _Tried(NamedTuple):
    text: str
    score: float
    result: Result
    #: Its complete analyses, each with the score that it would give the path.
    analyses: list[tuple[float, Analysis]]


_PLAIN = _Weights(language=0, parser=1, incomplete=math.inf)
# The rest are for a recogniser whose language model has the weight 1, and were fitted on real
# lattices. People say things that the grammar lacks, so a path that was clearly heard loses little.
_WITH_LANGUAGE_MODEL = _Weights(language=0.6, parser=0.22, incomplete=2, least=-15, most=0)
#: The share of a lattice's own language model that gives way to ours.
_REPLACED = 0.3
#: What makes the logarithm of a probability of a path's score; how far behind a path has a say.
_SHARPNESS, _RIVALS_MARGIN = 0.65, 4.0


class Listener:
    """Adds the parser's scores to the recogniser's."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._scale = engine, engine.options.acoustic_scale
        self._last_prefix = ""
        self._last_rows: list[LexicalEdge] = []
        self._last_graphs: GraphLattices | None = None
        self._model: LanguageModel | None = None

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
        language_weight: float = 1,
    ) -> Result:
        """`language_weight` is what the recogniser has multiplied its language model by."""
        with self._engine.turn() as turn:
            links = [e if isinstance(e, Link) else speech.checked_link(e) for e in edges]
            arcs = self._scaled_arcs(links, first, last)
            if model := self._language_model():
                return turn.timed(self._parse_rescored_paths(arcs, model, language_weight))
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
        paths = best_paths(arcs)
        best = [Rescored(text, heard, heard) for text, heard in islice(paths, _MOST_PATHS)]
        chosen = self._gathered(self._take_turns(best, _PLAIN), best[0].text)
        following = next(paths, None)
        if following is None or following[1] <= _total(chosen) or chosen.limit_hit == "time":
            return chosen
        joint = self._parse_all_paths(arcs)  # scores that tell paths apart so little need it
        worse, better = sorted([joint, chosen], key=_total)
        return _in_place_of(worse, better, best[0].text)

    def _parse_rescored_paths(self, arcs: list[Arc], model: LanguageModel, unit: float) -> Result:
        first, weights = next(best_paths(arcs)), _WITH_LANGUAGE_MODEL.times(unit)
        paths = rescored_paths(arcs, model, weights.language, _REPLACED, self._engine.deadline)
        paths = paths[:_MOST_RESCORED] or rescored_texts([first], model, weights.language)
        # Only where the recogniser gives posteriors are its scores known to be probabilities.
        margin = unit * _RIVALS_MARGIN if any(arc.posterior != 1 for arc in arcs) else 0
        tried = self._take_turns(paths, weights, margin)
        if margin and perf_counter() < self._engine.deadline:
            rivals = [path for path in tried if path.score >= tried[0].score - margin]
            safest = least_risk([(path.text, path.score * _SHARPNESS / unit) for path in rivals])
            tried.insert(0, tried.pop(safest))
        return self._gathered(tried, first[0])

    def _language_model(self) -> LanguageModel | None:
        file = self._engine.network and self._engine.lexicon.language_model_file
        if file and self._model is None:
            self._model = LanguageModel(Model.read(Source(file, file.read_bytes(), "")).arrays)
        return self._model

    def _take_turns(
        self, paths: Sequence[Rescored], weights: _Weights, margin: float = 0
    ) -> list[_Tried]:
        """A network reads one sequence of words, so the paths are parsed one by one, until no
        later one can come within the margin of those wanted. The best is returned first.
        """
        wanted, tried = self._engine.options.n_best, list[_Tried]()
        for text, heard, score in paths:
            if sum(path.score - margin >= score for path in tried) >= wanted:
                break
            result = self._parse_path(text, 0)
            score += weights.parsers_part(result)
            analyses = [
                (score + weights.parser * (analysis.score - result.analyses[0].score), analysis)
                for analysis in result.analyses
                if result.status == "complete"
            ]
            tried.append(_Tried(text, score, result, analyses))
            for analysis in result.analyses:
                analysis.score += heard
            if perf_counter() > self._engine.deadline:
                result.limit_hit = "time"
                break
        return sorted(tried, key=lambda path: -path.score)

    def _gathered(self, tried: list[_Tried], text: str) -> Result:
        """The first one's result, with the work done on all and the best analyses of all."""
        chosen, *others = [path.result for path in tried]
        for other in [None, *others]:
            _in_place_of(other, chosen, text)
        if chosen.status == "complete":
            first, *rest = [pair for path in tried for pair in path.analyses]
            ranked = [first, *sorted(rest, key=lambda pair: -pair[0])]
            chosen.analyses = [analysis for _, analysis in ranked[: self._engine.options.n_best]]
        return _in_place_of(None, chosen, text)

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
        """Without a network, one forest scores them all, and then the best are parsed alone."""
        with self._engine.turn() as turn:
            listed = [(text, score * self._scale) for text, score in speech.ranked(hypotheses)]
            if self._engine.network:
                return turn.timed(self._parse_best_hypotheses(listed))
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

    def _parse_best_hypotheses(self, listed: list[tuple[str, float]]) -> Result:
        paths, weights = [Rescored(text, heard, heard) for text, heard in listed], _PLAIN
        if model := self._language_model():
            weights = _WITH_LANGUAGE_MODEL
            # A list's scores hide the recogniser's language model, so none of that can give way.
            paths = rescored_texts(listed, model, weights.language - _REPLACED)
        return self._gathered(self._take_turns(paths, weights), listed[0][0])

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
