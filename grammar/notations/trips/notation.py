from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.entries import GrowingTables
from tflex.grammar.notation import FlatNotation, Meaning, PackedMeaning
from tflex.grammar.notations.tfg import printing
from tflex.grammar.notations.trips import checkout, logical_form
from tflex.grammar.notations.trips.edges import TripsLexicon
from tflex.grammar.notations.trips.language import Language
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.coding import Decoder
from tflex.grammar.terms.structures import parts


class TripsNotation(FlatNotation):
    cache_bytes = 192 << 20  # its structures are some twenty times larger than others'
    read = staticmethod(checkout.read)
    show = staticmethod(printing.show)

    def __init__(self, compiled: CompiledGrammar) -> None:
        super().__init__(compiled)
        assert compiled.open_lexicon is not None
        self.language = Language(compiled.open_lexicon.data)
        self.predicates = self.language.predicates

    def lexicon(self, tables: GrowingTables, exact: bool) -> TripsLexicon:
        return TripsLexicon(tables, self.language)

    def logical_form(self, vocabulary: Vocabulary, packed: list[PackedMeaning]) -> Meaning:
        decoder, steps = Decoder(vocabulary, packed[0][0]), memoryview(packed[0][1]).cast("i")
        constituents = parts(decoder.term(1))
        addresses = decoder.name_addresses
        terms = logical_form.gather(
            constituents, {name: steps[at] for name, at in addresses.items()}
        )
        return " ".join(map(repr, terms)) or None, terms
