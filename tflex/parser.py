"""The parser for use in one process, without Ray."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from tflex.engine.core.options import ParseOptions
from tflex.engine.listening import Listener
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.grammar import cache
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources


class Parser:
    """A grammar, ready to parse with. It gets faster as it goes, so keep it.

    `grammar` is a file, a folder, a TRIPS checkout, or a bundled name. `options` are the command
    line's parse options, with `_` for `-`.

    >>> Parser("english", beam=1).parse("the bus").best.tree
    '(utt (np (det the) (n1 (n bus))))'
    """

    def __init__(
        self,
        grammar: str | os.PathLike[str] = "english",
        *,
        wordnet: str | os.PathLike[str] | None = None,
        verbnet: str | os.PathLike[str] | None = None,
        lexicon: str | os.PathLike[str] | None = None,
        model: str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> None:
        checked = ParseOptions.from_keywords(options)
        sources = read_sources(grammar, wordnet, verbnet, lexicon, model)
        compiled = cache.load(sources, checked.insert, checked.repair_cost)
        self._engine = Engine(notation_of(compiled), checked)
        self._listener = Listener(self._engine)
        #: What the grammar's files hold that could not be read, each as "file:line: cause".
        self.problems: list[str] = list(compiled.problems)

    def parse(self, text: str) -> Result:
        """Never raises for the sake of the text: no parse, or a limit hit, is a result."""
        return self._engine.parse(_checked(text))

    def parse_many(self, texts: Iterable[str]) -> Iterator[Result]:
        """The results of `parse`, in order. A text is taken only when its result is asked for.

        >>> [result.status for result in Parser().parse_many(["we need help", ""])]
        ['complete', 'none']
        """
        if isinstance(texts, (str, bytes)):
            raise TypeError("parse_many takes several strings; for one, use parse")
        return (self.parse(_as_python(text)) for text in iter(texts))

    def parse_lattice(self, edges: Iterable[tuple[Hashable, Hashable, str, float]]) -> Result:
        """The best of all paths over (start node, end node, word, log score) edges.

        >>> edges = [(0, 1, "we", 0), (1, 2, "needs", 0), (1, 2, "need", -1), (2, 3, "help", 0)]
        >>> Parser().parse_lattice(edges).chosen_path
        'we need help'
        """
        return self._listener.parse_lattice(edges)

    def parse_n_best(self, hypotheses: Iterable[tuple[str, float]]) -> Result:
        """The best of a recogniser's (text, log score) hypotheses."""
        return self._listener.parse_n_best(hypotheses)

    def incremental(self) -> Utterance:
        """An utterance that takes its words one by one."""
        return Utterance(self._listener)


class Utterance:
    """Each word extends the parser's chart. Parsing something else between two costs a new one.

    >>> utterance = Parser().incremental()
    >>> [utterance.add(word).status for word in ("send", "the", "truck")]
    ['complete', 'fragments', 'complete']
    """

    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._words: list[str] = []

    def add(self, word: str) -> Result:
        """The best analysis of the words so far."""
        self._words.append(_checked(word))
        return self._listener.parse_prefix(" ".join(self._words))


def _as_python(text: Any) -> Any:
    """An Arrow column gives scalars of its own."""
    return text.as_py() if hasattr(text, "as_py") else text


def _checked(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"the parser takes a string, not {type(text).__name__}")
    return text
