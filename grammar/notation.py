"""What a notation gives the engine. `notations/` has one subclass for each."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.compiler import compile_grammar
from tflex.grammar.compile.entries import GrowingTables
from tflex.grammar.compile.insertion import add_insertions
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.lexicon.listed import ListedWords
from tflex.grammar.sources import Source
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.logical_form import Flattener, LogicalForm
from tflex.grammar.terms.predicates import Predicate
from tflex.grammar.terms.rules import Grammar
from tflex.grammar.terms.structures import Term, Variable, parts

#: A list of terms in cells; and for each cell, as a C int, the step whose rule made that node.
PackedMeaning = tuple[bytes, bytes]


class Extent(NamedTuple):
    """What a step of a derivation covers: `words[start:end]`, and the steps before `next_step`.

    Tokens that were passed over at either end are not part of it.
    """

    start: int
    end: int
    next_step: int


class Layout(NamedTuple):
    """Where an analysis stands in its text."""

    words: list[str]
    #: Each word's start and end, in one flat list.
    offsets: list[int]
    #: By step.
    extents: list[Extent]


class Notation(ABC):
    """The class compiles. An instance serves one compiled grammar while it parses."""

    #: Which of the engine's unifiers its structures need.
    unifier: str
    #: How much the engine may remember of its unifications.
    cache_bytes = 12 << 20

    def __init__(self, compiled: CompiledGrammar) -> None:
        self.compiled = compiled

    @classmethod
    @abstractmethod
    def compile(cls, sources: list[Source], insert: Sequence[str], cost: float) -> CompiledGrammar:
        """With the categories to `insert` at that cost."""

    @abstractmethod
    def lexicon(self, tables: GrowingTables, exact: bool) -> Lexicon:
        """With `exact`, words must be spelled as the grammar has them."""


class FlatNotation(Notation):
    """One whose rules have categories and flat terms."""

    unifier = "flat"
    #: The feature by which a rule asks for one word.
    word_feature = "lex"

    def __init__(self, compiled: CompiledGrammar) -> None:
        super().__init__(compiled)
        self.predicates: Mapping[str, Predicate] = {}

    @classmethod
    def compile(cls, sources: list[Source], insert: Sequence[str], cost: float) -> CompiledGrammar:
        grammar = cls.read(sources)
        if insert:
            add_insertions(grammar, insert, cost)
        return compile_grammar(grammar)

    @staticmethod
    @abstractmethod
    def read(sources: list[Source]) -> Grammar: ...

    @staticmethod
    @abstractmethod
    def show(term: Term) -> str: ...

    def lexicon(self, tables: GrowingTables, exact: bool) -> Lexicon:
        return ListedWords(self.compiled.words, exact)

    def logical_form(
        self, vocabulary: Vocabulary, packed: list[PackedMeaning], layout: Callable[[], Layout]
    ) -> LogicalForm:
        """Of a whole analysis. Its `layout` takes time, and few notations need it."""
        return self.semantics(vocabulary, packed)

    def semantics(self, vocabulary: Vocabulary, packed: list[PackedMeaning]) -> LogicalForm:
        """Of a constituent, or of several fragments: each one's value, in a packed list."""
        flattener = Flattener(vocabulary, self.compiled.conjunction, self.show)
        for cells, steps in packed:
            if not flattener.add(cells, steps):
                (value,) = parts(vocabulary.decode(cells))
                if not isinstance(value, Variable):
                    flattener.form.add_other_value(self.show(value))
        return flattener.form
