from collections.abc import Sequence

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.entries import GrowingTables
from tflex.grammar.english.lexicon import EnglishLexicon
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.lexicon.template_words import TemplateWords, with_compiled_lexicon
from tflex.grammar.notation import FlatNotation
from tflex.grammar.notations.tfg import printing, reader
from tflex.grammar.sources import Source


class TfgNotation(FlatNotation):
    read = staticmethod(reader.read)
    show = staticmethod(printing.show)
    cache_bytes = 48 << 20

    @classmethod
    def compile(cls, sources: list[Source], insert: Sequence[str], cost: float) -> CompiledGrammar:
        compiled = super().compile(sources, insert, cost)
        return with_compiled_lexicon(compiled) if compiled.open_lexicon else compiled

    def lexicon(self, tables: GrowingTables, exact: bool) -> Lexicon:
        """A grammar with templates takes English text."""
        if self.compiled.open_lexicon is None:
            return super().lexicon(tables, exact)
        return EnglishLexicon(TemplateWords(tables))
