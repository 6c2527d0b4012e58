from collections.abc import Callable

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.entries import GrowingTables
from tflex.grammar.notation import FlatNotation, Layout, PackedMeaning
from tflex.grammar.notations.tfg import printing
from tflex.grammar.notations.trips import checkout
from tflex.grammar.notations.trips.edges import TripsLexicon
from tflex.grammar.notations.trips.language import Language
from tflex.grammar.notations.trips.logical_form import logical_terms
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.logical_form import LogicalForm


class TripsNotation(FlatNotation):
    cache_bytes = 48 << 20  # its structures are large, but few of them come twice
    read = staticmethod(checkout.read)
    show = staticmethod(printing.show)

    def __init__(self, compiled: CompiledGrammar) -> None:
        super().__init__(compiled)
        assert compiled.open_lexicon is not None
        self.language = Language(compiled.open_lexicon.data)
        self.predicates = self.language.predicates

    def lexicon(self, tables: GrowingTables, exact: bool) -> TripsLexicon:
        return TripsLexicon(tables, self.language)

    def logical_form(
        self, vocabulary: Vocabulary, packed: list[PackedMeaning], layout: Callable[[], Layout]
    ) -> LogicalForm:
        terms = logical_terms(self.language.ontology, vocabulary, packed[0], layout())
        return LogicalForm.of_terms(terms)
