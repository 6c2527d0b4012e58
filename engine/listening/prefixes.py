"""One word at a time: each call parses all the words so far, and builds on the last call's work."""

from itertools import zip_longest

from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.grammar.lexicon.leaves import LexicalEdge


class Prefixes:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._last_text = ""
        self._last_edges: list[LexicalEdge] = []

    def parse(self, text: str) -> Result:
        """In tandem, the signs of earlier calls serve this one; more are built until the next."""
        engine = self._engine
        with engine.turn() as turn:
            tandem = engine.search.tandem
            if tandem and text.startswith(f"{self._last_text} "):
                tandem.keep_signs()
            self._last_text = text
            result = engine.parse_text(text) if self._needs_all_words() else self._extend(text)
            turn.timed(result)
            if tandem:
                tandem.resume()
            return result

    def _needs_all_words(self) -> bool:
        """As pruning in rounds, token mapping, a network and best-first parsing do."""
        engine = self._engine
        return (
            engine.compiled.needs_pruning
            or engine.lexicon.reads_whole_texts
            or engine.network is not None
            or engine.options.algorithm == "best-first"
        )

    def _extend(self, text: str) -> Result:
        """The chart is kept as far as the lattice is that of the last call."""
        read = self._engine.read(text, None)
        if isinstance(read, Result):
            return read
        old, self._last_edges = self._last_edges, read.lattice.rows()
        changed = next((p for p in zip_longest(old, self._last_edges) if p[0] != p[1]), ())
        ends = [end for _, end, *_ in filter(None, changed)]
        unchanged_up_to = min(ends) - 1 if ends else read.lattice.size
        return self._engine.analyse(read, unchanged_up_to=unchanged_up_to)
