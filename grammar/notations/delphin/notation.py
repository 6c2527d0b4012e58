"""DELPH-IN's grammars as a notation."""

from collections.abc import Sequence
from importlib.util import find_spec

from tflex.errors import GrammarError, OptionError
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.entries import GrowingTables
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.notation import Notation
from tflex.grammar.sources import Source

if not (find_spec("delphin") and find_spec("regex")):
    raise GrammarError(
        'a DELPH-IN grammar needs PyDelphin: run `pip install ".[delphin]"` in a clone of TFLEX'
    )


class DelphinNotation(Notation):
    unifier = "typed"
    cache_bytes = 96 << 20

    @classmethod
    def compile(cls, sources: list[Source], insert: Sequence[str], cost: float) -> CompiledGrammar:
        from tflex.grammar.notations.delphin.compiler import compile_sources

        if insert:
            raise OptionError("insert needs categories, which a DELPH-IN grammar does not have")
        return compile_sources(sources)

    def lexicon(self, tables: GrowingTables, exact: bool) -> Lexicon:
        from tflex.grammar.notations.delphin.grammar import DelphinGrammar
        from tflex.grammar.notations.delphin.lexicon import DelphinLexicon

        return DelphinLexicon(DelphinGrammar(self.compiled))
