"""A network reads one sequence of words, so with one the best paths are parsed one by one."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from time import thread_time
from typing import NamedTuple, Self

from tflex.engine.input.paths import best_paths
from tflex.engine.input.speech import Arc
from tflex.engine.listening.consensus import least_risk
from tflex.engine.listening.path_results import as_utterance, complete_score, parse_path
from tflex.engine.listening.rescoring import Rescored, rescored_paths, rescored_texts
from tflex.engine.listening.shared_chart import SharedChart
from tflex.engine.network.language_model import LanguageModel
from tflex.engine.output.results import Analysis, Result
from tflex.engine.parser import Engine
from tflex.grammar.sources import Source
from tflex.grammar.trained import Model

#: That are parsed one by one: as the recogniser ranks them, and once a language model has.
_MOST_PATHS, _MOST_RESCORED = 40, 24
#: No path is expected to get more from the parser. Trained rules can lift a score a little over 0.
_HIGHEST_SCORE = 5.0


class _Weights(NamedTuple):
    """Of what we know of a path, beside the recogniser's score."""

    language: float
    parser: float
    #: The cost of having no complete analysis, and the range of the parser's score that counts.
    incomplete: float
    least: float = -math.inf
    most: float = math.inf

    def times(self, unit: float) -> Self:
        return self._replace(
            language=unit * self.language,
            parser=unit * self.parser,
            incomplete=unit * self.incomplete,
        )

    def parsers_part(self, result: Result) -> float:
        if not result.words and self.incomplete < math.inf:
            return 0  # silence needs no analysis
        own = max(self.least, min(result.best.score, self.most)) if result.best else self.least
        return self.parser * own - (0 if result.status == "complete" else self.incomplete)

    @property
    def best_parsers_part(self) -> float:
        return self.parser * min(self.most, _HIGHEST_SCORE)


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


class PathsInTurn:
    """Its methods must be called in the engine's turn."""

    def __init__(self, engine: Engine, shared_chart: SharedChart) -> None:
        self._engine, self._shared_chart = engine, shared_chart

    @cached_property
    def language_model(self) -> LanguageModel | None:
        if (file := self._engine.lexicon.language_model_file) is None:
            return None
        return LanguageModel(Model.read(Source(file, file.read_bytes(), "")).arrays)

    def parse_graph(self, arcs: list[Arc], language_weight: float) -> Result:
        if self.language_model:
            return self._parse_rescored_paths(arcs, self.language_model, language_weight)
        return self._parse_best_paths(arcs)

    def parse_list(self, listed: list[tuple[str, float]]) -> Result:
        if self.language_model:
            weights = _WITH_LANGUAGE_MODEL
            # A list's scores hide the recogniser's language model, so none of that can give way.
            paths = rescored_texts(listed, self.language_model, weights.language - _REPLACED)
        else:
            weights, paths = _PLAIN, _as_heard(listed)
        return self._gathered(self._take_turns(paths, weights), listed[0][0])

    def _parse_best_paths(self, arcs: list[Arc]) -> Result:
        paths = _as_heard(islice(best_paths(arcs), _MOST_PATHS + 1))
        text, untried = paths[0].text, paths[_MOST_PATHS:]
        chosen = self._gathered(self._take_turns(paths[:_MOST_PATHS], _PLAIN), text)
        if not untried or chosen.limit_hit == "time":
            return chosen
        if untried[0].score + _PLAIN.best_parsers_part <= complete_score(chosen):
            return chosen
        joint = self._shared_chart.parse_graph(arcs)  # for scores that tell paths apart so little
        worse, better = sorted([joint, chosen], key=complete_score)
        return as_utterance(better, text, worse)

    def _parse_rescored_paths(self, arcs: list[Arc], model: LanguageModel, unit: float) -> Result:
        first, weights = next(best_paths(arcs)), _WITH_LANGUAGE_MODEL.times(unit)
        paths = rescored_paths(arcs, model, weights.language, _REPLACED, self._engine.deadline)
        paths = paths[:_MOST_RESCORED] or rescored_texts([first], model, weights.language)
        # Only where the recogniser gives posteriors are its scores known to be probabilities.
        margin = unit * _RIVALS_MARGIN if any(arc.posterior != 1 for arc in arcs) else 0
        tried = self._take_turns(paths, weights, margin)
        if margin and thread_time() < self._engine.deadline:
            rivals = [path for path in tried if path.score >= tried[0].score - margin]
            safest = least_risk([(path.text, path.score * _SHARPNESS / unit) for path in rivals])
            tried.insert(0, tried.pop(safest))
        return self._gathered(tried, first[0])

    def _take_turns(
        self, paths: Sequence[Rescored], weights: _Weights, margin: float = 0
    ) -> list[_Tried]:
        """Until no later path can come within the margin of those wanted. The best is first."""
        tried: list[_Tried] = []
        for path in paths:
            at_best = path.score + weights.best_parsers_part
            n_out_of_reach = sum(earlier.score - margin >= at_best for earlier in tried)
            if n_out_of_reach >= self._engine.options.n_best:
                break
            tried.append(self._try(path, weights))
            if thread_time() > self._engine.deadline:
                tried[-1].result.limit_hit = "time"
                break
        return sorted(tried, key=lambda path: -path.score)

    def _try(self, path: Rescored, weights: _Weights) -> _Tried:
        result = parse_path(self._engine, path.text, 0)
        score = path.score + weights.parsers_part(result)
        analyses = [
            (score + weights.parser * (analysis.score - result.analyses[0].score), analysis)
            for analysis in result.analyses
            if result.status == "complete"
        ]
        for analysis in result.analyses:
            analysis.score += path.heard
        return _Tried(path.text, score, result, analyses)

    def _gathered(self, tried: list[_Tried], text: str) -> Result:
        """The first one's result, with the work done on all and the best analyses of all."""
        chosen, *others = [path.result for path in tried]
        if chosen.status == "complete":
            first, *rest = [pair for path in tried for pair in path.analyses]
            ranked = [first, *sorted(rest, key=lambda pair: -pair[0])]
            chosen.analyses = [analysis for _, analysis in ranked[: self._engine.options.n_best]]
        return as_utterance(chosen, text, *others)


def _as_heard(paths: Iterable[tuple[str, float]]) -> list[Rescored]:
    return [Rescored(text, heard, heard) for text, heard in paths]
