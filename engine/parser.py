"""The engine as Python sees it: text or a lattice in, a result out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from time import perf_counter, thread_time

from tflex.engine.budget import Budget
from tflex.engine.lattice import Lattice
from tflex.engine.matching import Matcher
from tflex.engine.open_lexicon import OpenLexicon
from tflex.engine.options import DEFAULT_CHART_LIMITS, ParseOptions
from tflex.engine.results import Analysis, Describer, Result
from tflex.engine.search import Search
from tflex.engine.tables import Tables
from tflex.engine.text_lattice import TextLattices
from tflex.engine.tokenizer import Tokenizer
from tflex.grammar.compiled import CompiledGrammar
from tflex.grammar.expressions import EndlessReductionError
from tflex.grammar.notations import language_of

MOST_WORDS = 1000
MOST_CHARACTERS = 100_000
MOST_EDGES, MOST_VERTICES = 100_000, 10_000  # of a lattice
CACHE_BYTES = 12 << 20
OPEN_LEXICON_CACHE_BYTES = 192 << 20  # its structures are some twenty times larger
_MOST_BYTES = 16 << 30  # nodes and links are numbered in 31 bits


class Engine:
    def __init__(
        self, compiled: CompiledGrammar, options: ParseOptions, cache_bytes: int | None = None
    ) -> None:
        budget = Budget(
            options.time_limit or math.inf,
            int(min((options.memory_limit or math.inf) * 2**20, _MOST_BYTES)),
            options.chart_limit or DEFAULT_CHART_LIMITS[options.algorithm],
        )
        tables, language = Tables(compiled), language_of(compiled.header)
        self.lexicon = OpenLexicon(tables, language) if language else None
        has_templates = language is None and compiled.header["open_lexicon"] is not None
        self._lattices = TextLattices(tables) if has_templates else None
        # Without scores that were meant for it, a cutoff would prune at random.
        own_cutoff = compiled.header["cutoff"]
        self.search = Search(
            Matcher(tables, language.predicates if language else {}),
            budget,
            options,
            own_cutoff if options.cutoff is None or not own_cutoff else options.cutoff,
            cache_bytes or (OPEN_LEXICON_CACHE_BYTES if language else CACHE_BYTES),
        )
        self._tokenizer = Tokenizer(compiled.header["words"])
        self._describer = Describer(tables, language)
        self._exact = options.pretokenized

    def parse(self, text: str, words: Sequence[str] | None = None) -> Result:
        """`words` are the text's own, as in a treebank: none is split, joined or dropped."""
        with self._describer.lock:
            wall, cpu = perf_counter(), thread_time()
            if len(text) > MOST_CHARACTERS:
                result = _too_long(text, text.split())
            elif self._lattices is not None:
                result = self._parse_text(text, words, self._lattices)
            elif self.lexicon is None:
                result = self._parse_words(text, words)
            else:
                result = self._parse_phrases(text, words, self.lexicon)
            result.cpu_ms = (thread_time() - cpu) * 1000
            result.wall_ms = (perf_counter() - wall) * 1000
            return result

    def _parse_words(self, text: str, given: Sequence[str] | None) -> Result:
        if given is None or self._exact:
            spaced = text if given is None else " ".join(given)
            forms, words = self._tokenizer.split(spaced, self._exact)
        else:
            forms, words = list(given), list(map(self._tokenizer.look_up, given))
        if len(forms) > MOST_WORDS:
            return _too_long(text, forms)
        unknown = _unknown(forms, words) if -1 in words else []
        return self.analyse(text, forms, unknown, Lattice.of_words(forms, words))

    def _parse_phrases(
        self, text: str, given: Sequence[str] | None, lexicon: OpenLexicon
    ) -> Result:
        if given is None and not self._exact:
            tokens = lexicon.language.split(text)
        else:
            tokens = [(form, lexicon.language.spelling(form)) for form in given or text.split()]
        forms = [form for form, _ in tokens]
        if len(forms) > MOST_WORDS:
            return _too_long(text, forms)
        lattice, unknown = lexicon.lattice(tokens)
        result = self.analyse(text, forms, unknown, lattice)
        result.words = result.best.words if result.best else forms
        return result

    def _parse_text(self, text: str, given: Sequence[str] | None, lattices: TextLattices) -> Result:
        tokens = lattices.tokens(text, text.split() if given is None and self._exact else given)
        forms = [token.form for token in tokens]
        if len(forms) > MOST_WORDS:
            return _too_long(text, forms)
        lattice, unknown = lattices.lattice(tokens)
        result = self.analyse(text, forms if lattice.size else [], unknown, lattice)
        result.words = result.best.words if result.best else forms
        return result

    def parse_lattice(self, edges: Iterable[tuple[int, int, str, float]]) -> Result:
        """Parse all paths of (start, end, word, log score) edges at once."""
        with self._describer.lock:
            lattice = Lattice.of_edges(
                [(start, end, form, self._number(form), score) for start, end, form, score in edges]
            )
            unknown = _unknown(lattice.forms, list(map(self._number, lattice.forms)))
            result = self.analyse("", lattice.forms, unknown, lattice)
        result.words = result.best.words if result.best else []
        result.text = " ".join(result.words)
        return result

    def _number(self, form: str) -> int:
        if self._lattices is not None:
            return self._lattices.number(form)
        return self._tokenizer.numbers.get(form, -1)

    def analyse(self, text: str, forms: list[str], unknown: list[str], lattice: Lattice) -> Result:
        if len(lattice.forms) > MOST_EDGES or lattice.size > MOST_VERTICES:
            error = f"more than the limit of {MOST_EDGES} edges or {MOST_VERTICES} vertices"
            return Result(text, forms, "none", [], 0, [], "length", error, 0, 0)
        search = self.search
        derivations = search.run(lattice)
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


def _unknown(forms: list[str], words: list[int]) -> list[str]:
    return list({form: 0 for form, word in zip(forms, words, strict=True) if word < 0})


def _too_long(text: str, forms: list[str]) -> Result:
    error = f"longer than the limit of {MOST_WORDS} words or {MOST_CHARACTERS} characters"
    return Result(text, forms, "none", [], 0, [], "length", error, 0, 0)
