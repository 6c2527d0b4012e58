"""Parsing what a speech recogniser gives: a lattice, an n-best list, or one word at a time.

Without a network all paths share one chart (`shared_chart.py`); with one they are parsed one by one
(`in_turn.py`). It uses the engine, which does not know it.
"""

from collections.abc import Hashable, Iterable

from tflex.engine.input import speech
from tflex.engine.input.paths import likely_arcs
from tflex.engine.input.speech import Link
from tflex.engine.listening.in_turn import PathsInTurn
from tflex.engine.listening.prefixes import Prefixes
from tflex.engine.listening.shared_chart import SharedChart
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine

_NEXT_TO_NOTHING = 1e-30


class Listener:
    """Adds the parser's scores to the recogniser's."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._options = engine, engine.options
        self._shared_chart = SharedChart(engine)
        self._in_turn = PathsInTurn(engine, self._shared_chart)
        self._prefixes = Prefixes(engine)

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
            arcs = likely_arcs(speech.of_lattice(links, first, last, self._scales()))
            if self._engine.network:
                return turn.timed(self._in_turn.parse_graph(arcs, language_weight))
            return turn.timed(self._shared_chart.parse_graph(arcs))

    def parse_n_best(self, hypotheses: Iterable[tuple[str, float]]) -> Result:
        with self._engine.turn() as turn:
            scale = self._options.acoustic_scale
            listed = [(text, score * scale) for text, score in speech.ranked(hypotheses)]
            method = self._in_turn if self._engine.network else self._shared_chart
            return turn.timed(method.parse_list(listed))

    def parse_prefix(self, text: str) -> Result:
        return self._prefixes.parse(text)

    def _scales(self) -> tuple[float, float]:
        # A scale of 0 must still leave the recogniser a best path of its own.
        acoustic = self._options.acoustic_scale or _NEXT_TO_NOTHING
        language = self._options.lm_scale
        return acoustic, acoustic if language is None else language
