from tflex.grammar.compile.entries import GrowingTables
from tflex.grammar.english.text.edges import EnglishLexicon
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.lexicon.lookup import Dictionary
from tflex.grammar.lexicon.template_words import TemplateWords
from tflex.grammar.notation import FlatNotation
from tflex.grammar.notations.tfg import printing, reader


class TfgNotation(FlatNotation):
    read = staticmethod(reader.read)
    show = staticmethod(printing.show)
    cache_bytes = 48 << 20

    def lexicon(self, tables: GrowingTables, exact: bool) -> Lexicon:
        """A grammar with templates takes English text."""
        if self.compiled.open_lexicon is None:
            return super().lexicon(tables, exact)
        return EnglishLexicon(TemplateWords(tables, Dictionary(self.compiled.open_lexicon.data)))
