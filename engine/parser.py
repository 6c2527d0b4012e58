"""The engine as Python sees it: text or a lattice in, a result out."""

import gc
import math
from collections.abc import Sequence
from time import thread_time

from tflex.engine.core.budget import Budget
from tflex.engine.core.options import DEFAULT_CHART_LIMITS, ParseOptions
from tflex.engine.core.sign_formalism import SignFormalism
from tflex.engine.input.graph_lattice import TooLargeError
from tflex.engine.input.skipping import skipping
from tflex.engine.input.text import Input, TooLongError, read_text
from tflex.engine.network.network import Network
from tflex.engine.network.scores import WordScores
from tflex.engine.network.word_tags import WordTagger
from tflex.engine.output.offsets import as_written
from tflex.engine.output.results import Analysis, Result
from tflex.engine.output.view import AnalysisView, Describer
from tflex.engine.ranking.hypotheses import Hypotheses
from tflex.engine.ranking.maxent import Maxent
from tflex.engine.search.backbone import BackboneSearch
from tflex.engine.search.base import Search
from tflex.engine.search.guided import GuidedSearch
from tflex.engine.search.signs import SignSearch
from tflex.engine.turn import Turn
from tflex.engine.unification import FORMALISMS
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notation import Notation
from tflex.grammar.terms.expressions import EndlessReductionError

_MOST_BYTES = 16 << 30  # nodes and links are numbered in 31 bits


class Engine:
    """Takes an utterance through the rooms. All methods but `parse` must be called in a `turn`.

    `keeps_features` saves a replay for a caller that reads the constituents of every analysis.
    """

    def __init__(
        self, notation: Notation, options: ParseOptions, keeps_features: bool = False
    ) -> None:
        self.compiled, self.options, self._notation = notation.compiled, options, notation
        self._keeps_features = keeps_features
        self._turn = Turn(self._prepare_turn, self._second_threads_seconds)
        self._build()

    def _prepare_turn(self) -> None:
        if self.search.tandem:
            self.search.tandem.begin_turn()
        if self.lexicon.is_full():  # compiled words cannot be taken out of the tables
            self._build()
            gc.collect()  # an actor parses with the collector off

    def _second_threads_seconds(self) -> float:
        tandem = self.search.tandem
        return tandem.semantic_parser.cpu_seconds if tandem else 0

    def _build(self) -> None:
        options = self.options
        budget = Budget(
            options.time_limit or math.inf,
            int(min((options.memory_limit or math.inf) * 2**20, _MOST_BYTES)),
            options.chart_limit or DEFAULT_CHART_LIMITS[options.algorithm],
        )
        formalism = FORMALISMS[self._notation.unifier](self._notation, budget, options)
        self.lexicon = formalism.lexicon
        if isinstance(formalism, SignFormalism):
            self.search: Search = SignSearch(formalism, options)
        elif self.compiled.network and options.algorithm != "best-first":
            self.search = GuidedSearch(formalism, options)
        else:
            self.search = BackboneSearch(formalism, options)
        if self._keeps_features:
            self.search.keep_features()
        self.network: Network | None = None
        self._tagger: WordTagger | None = None
        if self.compiled.has_network and options.algorithm != "best-first":
            self.network = Network(formalism.tables, self.lexicon)
            self._tagger = WordTagger(self.network, self.compiled, self.lexicon)
        self._describer = Describer(formalism, options, self._turn.lock)

    def turn(self) -> Turn:
        return self._turn

    @property
    def backbone_search(self) -> BackboneSearch:
        """For those who work on the chart of a grammar with categories."""
        assert isinstance(self.search, BackboneSearch)
        return self.search

    @property
    def deadline(self) -> float:
        """The end of this turn's time limit, as a `thread_time`."""
        return self._turn.cpu_start + (self.options.time_limit or math.inf)

    def parse(self, text: str, words: Sequence[str] | None = None) -> Result:
        """`words` are the text's own, as in a treebank: none is split, joined or dropped."""
        with self._turn as turn:
            return turn.timed(self.parse_text(text, words))

    def parse_text(self, text: str, words: Sequence[str] | None = None) -> Result:
        read = self.read(text, words)
        return read if isinstance(read, Result) else self.analyse(read)

    def read(self, text: str, words: Sequence[str] | None) -> Input | Result:
        """A `Result` means that the text is too long to parse, or that its words never end."""
        if words is None and self.options.pretokenized:
            words = text.split()
        try:
            return read_text(self.lexicon, text, words)
        except TooLongError as error:
            return Result(text, error.forms, "none", [], 0, [], "length", str(error), 0, 0)
        except EndlessLexiconError as error:
            return Result(text, text.split(), "error", [], 0, [], "chart", str(error), 0, 0)

    def analyse(
        self,
        read: Input,
        fragments: bool = True,
        unchanged_up_to: int = -1,
        hypotheses: Hypotheses | None = None,
        scores: WordScores | Maxent | None = None,
    ) -> Result:
        """`Search.run` says what the last four do. A text's scores are its model's by default."""
        if self.network and read.tokens and read.lattice.size:
            self.network.read(read.tokens)
            scores = self.network
        elif isinstance(self.search, SignSearch) and read.tokens:
            scores = self.search.model
        result = self._search(read, scores, fragments, unchanged_up_to, hypotheses)
        if self.options.skip and hypotheses is None and unchanged_up_to < 0:
            result = self._skip_fewest(result, read, scores)
        if result.analyses and read.lattice.leaves is not None:
            result.words = result.analyses[0].words
        else:
            result.words = as_written(read.text, result.words)
        return result

    def _skip_fewest(
        self, plain: Result, read: Input, scores: WordScores | Maxent | None
    ) -> Result:
        for count in range(1, self.options.skip + 1):
            if plain.status in ("complete", "error") or plain.limit_hit:
                break
            try:
                layered = skipping(read.lattice, count, self.options.repair_cost)
            except TooLargeError:
                plain.limit_hit = "length"
                break
            if thread_time() > self.deadline:
                plain.limit_hit = "time"  # a small chart may never look at the clock
            elif layered:
                result = self._search(read._replace(lattice=layered), scores, fragments=False)
                plain.chart_edges = result.chart_edges = plain.chart_edges + result.chart_edges
                plain.chart_bytes = result.chart_bytes = max(plain.chart_bytes, result.chart_bytes)
                plain.limit_hit = result.limit_hit
                if result.best:
                    result.words = result.best.words
                    return result
        return plain

    def _search(
        self,
        read: Input,
        scores: WordScores | Maxent | None,
        fragments: bool,
        unchanged_up_to: int = -1,
        hypotheses: Hypotheses | None = None,
    ) -> Result:
        search, spent = self.search, thread_time() - self._turn.cpu_start
        derivations = search.run(
            read.lattice, spent, fragments, unchanged_up_to, hypotheses, scores
        )
        result = Result(
            read.text,
            read.forms,
            search.status,
            [],
            search.n_parses,
            read.unknown,
            search.limit_hit,
            search.error if read.lattice.size or derivations else "the utterance has no words",
            search.chart_edges,
            search.chart_bytes,
        )
        tagger = self._tagger if scores else None
        try:
            for derivation in derivations:
                view = AnalysisView(derivation, self._describer, read.text, tagger)
                result.analyses.append(Analysis(view, derivation.score))
        except (EndlessReductionError, RecursionError):
            result.status, result.n_parses, result.analyses = "error", 0, []
            result.error = "the semantics is nested too deeply, or does not reduce to an end"
        return result
