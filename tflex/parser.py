"""The parser for use in one process, without Ray."""

from __future__ import annotations

import os
from typing import Any

from tflex.engine.options import ParseOptions
from tflex.engine.parser import Engine
from tflex.engine.results import Result
from tflex.grammar import cache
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
        **options: Any,
    ) -> None:
        checked = ParseOptions.from_keywords(options)
        compiled = cache.load(read_sources(grammar, wordnet, verbnet, lexicon))
        self._engine = Engine(compiled, checked)
        #: What the grammar's files hold that could not be read, each as "file:line: cause".
        self.problems: list[str] = list(compiled.header["problems"])

    def parse(self, text: str) -> Result:
        """Never raises for the sake of the text: no parse, or a limit hit, is a result."""
        if not isinstance(text, str):
            raise TypeError(f"parse takes a string, not {type(text).__name__}")
        return self._engine.parse(text)
