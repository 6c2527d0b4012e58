"""The engine as Python sees it: text or a lattice in, a result out."""

from __future__ import annotations

import math
from collections.abc import Iterable
from time import perf_counter, thread_time

from tflex.engine.budget import Budget
from tflex.engine.lattice import Lattice
from tflex.engine.options import ParseOptions
from tflex.engine.results import Analysis, Describer, Result
from tflex.engine.search import Search
from tflex.engine.tokenizer import Tokenizer
from tflex.grammar.compiled import CompiledGrammar
from tflex.grammar.expressions import EndlessReductionError

MOST_WORDS = 1000
MOST_CHARACTERS = 100_000
CACHE_BYTES = 24 << 20
_MOST_BYTES = 16 << 30  # nodes and links are numbered in 31 bits
_MOST_EDGES = 2**31 - 1


class Engine:
    def __init__(
        self, compiled: CompiledGrammar, options: ParseOptions, cache_bytes: int = CACHE_BYTES
    ) -> None:
        budget = Budget(
            options.time_limit or math.inf,
            int(min((options.memory_limit or math.inf) * 2**20, _MOST_BYTES)),
            options.chart_limit or _MOST_EDGES,
        )
        self.search = Search(compiled, budget, options.beam, options.n_best, cache_bytes)
        self._tokenizer = Tokenizer(compiled.header["words"])
        self._describer = Describer(self.search.tables)
        self._exact = options.pretokenized

    def parse(self, text: str) -> Result:
        with self._describer.lock:
            wall, cpu = perf_counter(), thread_time()
            too_long = len(text) > MOST_CHARACTERS
            forms, words = self._tokenizer.split(text, self._exact or too_long)
            if too_long or len(forms) > MOST_WORDS:
                error = (
                    f"longer than the limit of {MOST_WORDS} words or {MOST_CHARACTERS} characters"
                )
                result = Result(text, forms, "none", [], 0, [], "length", error, 0, 0)
            else:
                result = self._result(text, forms, words, Lattice.of_words(forms, words))
            result.cpu_ms = (thread_time() - cpu) * 1000
            result.wall_ms = (perf_counter() - wall) * 1000
            return result

    def parse_lattice(self, edges: Iterable[tuple[int, int, str, float]]) -> Result:
        """Parse all paths of (start, end, word, log score) edges at once."""
        numbers = self._tokenizer.numbers
        lattice = Lattice.of_edges(
            [(start, end, form, numbers.get(form, -1), score) for start, end, form, score in edges]
        )
        words = [numbers.get(form, -1) for form in lattice.forms]
        with self._describer.lock:
            result = self._result("", lattice.forms, words, lattice)
        result.words = result.best.words if result.best else []
        result.text = " ".join(result.words)
        return result

    def _result(self, text: str, forms: list[str], words: list[int], lattice: Lattice) -> Result:
        search = self.search
        derivations = search.run(lattice)
        unknown = []
        if -1 in words:
            unknown = list({form: 0 for form, word in zip(forms, words, strict=True) if word < 0})
        result = Result(
            text,
            forms,
            search.status,
            [],
            search.n_parses,
            unknown,
            search.limit_hit,
            search.error if forms or derivations else "the utterance has no words",
            search.chart_edges,
            search.chart_bytes,
        )
        try:
            for derivation in derivations:
                result.analyses.append(Analysis(derivation, self._describer))
        except (EndlessReductionError, RecursionError):
            result.status, result.n_parses, result.analyses = "error", 0, []
            result.error = "the semantics is nested too deeply, or does not reduce to an end"
        return result
