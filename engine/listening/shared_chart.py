"""All the paths of a lattice or of an n-best list in one chart."""

import math
from collections.abc import Iterable
from time import thread_time

from tflex.engine.input import speech
from tflex.engine.input.graph_lattice import MOST_EDGES, MOST_VERTICES, GraphLattices, TooLargeError
from tflex.engine.input.paths import best_paths
from tflex.engine.input.speech import Arc
from tflex.engine.input.text import Input
from tflex.engine.listening.path_results import as_utterance, complete_score, parse_path
from tflex.engine.output.results import Analysis, Result, set_text
from tflex.engine.parser import Engine
from tflex.engine.ranking.hypotheses import Hypotheses
from tflex.grammar.lexicon.interface import EndlessLexiconError

_TOO_LARGE = (
    f"a lattice over the limit of {MOST_EDGES} edges or {MOST_VERTICES} vertices;"
    " only its best path was tried"
)


class SharedChart:
    """Its methods must be called in the engine's turn."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._last_graphs: GraphLattices | None = None

    @property
    def _graphs(self) -> GraphLattices:
        """An engine starts a new lexicon when the old one is full."""
        engine = self._engine
        if self._last_graphs is None or self._last_graphs.lexicon is not engine.lexicon:
            self._last_graphs = GraphLattices(engine.lexicon, engine.options.pretokenized)
        return self._last_graphs

    def parse_graph(self, arcs: list[Arc]) -> Result:
        engine, lexicon = self._engine, self._engine.lexicon
        text, heard = next(best_paths(arcs))
        try:
            graph = self._graphs.lattice(arcs, engine.deadline)
        except TooLargeError:
            return self._best_path_instead(text, heard)
        except EndlessLexiconError:
            graph = None
        joint = graph and engine.analyse(Input(text, [], [], graph.lattice), False)
        if not (joint and joint.best):
            return as_utterance(parse_path(engine, text, heard), text, joint)
        if engine.network or lexicon.reads_whole_texts:
            joint.analyses = self._read_as_texts(joint.analyses)
            set_text(joint, text)
        joint.words = joint.analyses[0].words
        joint.chosen_path = " ".join(joint.words)
        if not lexicon.reads_whole_texts:  # whose analyses have no unknown word
            joint.unknown_words = lexicon.edges(lexicon.tokens(joint.chosen_path, joint.words))[1]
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
                analysis.score += shift
            found += again
        return self._best_of(found)

    def parse_list(self, listed: list[tuple[str, float]]) -> Result:
        """One forest scores all the hypotheses, and then the best are parsed alone."""
        text, heard = listed[0]
        try:
            joint, ranking = self._rank(listed)
        except TooLargeError:
            return self._best_path_instead(text, heard)
        complete = []
        for number in range(len(listed)) if ranking is None else ranking:
            result = parse_path(self._engine, *listed[number])
            if result.status == "complete":
                complete.append(result)
            has_the_best = ranking is not None and len(complete) == self._engine.options.n_best
            if has_the_best or result.limit_hit == "time":
                break
        if not complete:
            return as_utterance(parse_path(self._engine, text, heard), text, joint)
        best = max(complete, key=complete_score)
        best.analyses = self._best_of(one for result in complete for one in result.analyses)
        return as_utterance(best, text, joint)

    def _rank(self, listed: list[tuple[str, float]]) -> tuple[Result | None, list[int] | None]:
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

    def _best_of(self, analyses: Iterable[Analysis]) -> list[Analysis]:
        return sorted(analyses, key=lambda analysis: -analysis.score)[: self._engine.options.n_best]

    def _best_path_instead(self, text: str, heard: float) -> Result:
        """For a graph that is past a limit."""
        is_late = thread_time() > self._engine.deadline
        result = parse_path(self._engine, text, heard)
        result.limit_hit, result.error = ("time", None) if is_late else ("length", _TOO_LARGE)
        return result
