"""What every kind of training starts from."""

from typing import NamedTuple

from tflex.engine.core.options import ParseOptions
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.sources import Source, bundled_name
from tflex.grammar.trained import Model, grammar_identity
from tflex.jobs.job import Running


class Setup(NamedTuple):
    #: The grammar, without any model.
    sources: list[Source]
    compiled: CompiledGrammar
    #: For the job that parses the treebanks.
    options: ParseOptions
    running: Running

    def blank_model(self) -> Model:
        """One that names its grammar, and has learned nothing."""
        return Model(grammar_identity(self.sources), bundled_name(self.sources), 0, {}, b"", {})
