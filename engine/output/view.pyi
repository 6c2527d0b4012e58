from threading import RLock

from tflex.engine.core.formalism import Formalism
from tflex.engine.core.options import ParseOptions
from tflex.engine.network.word_tags import WordTagger
from tflex.engine.output.derivation import Derivation
from tflex.engine.output.records import Constituent, Repair
from tflex.grammar.terms.logical_form import LogicalTerm

class Describer:
    formalism: Formalism
    def __init__(self, formalism: Formalism, options: ParseOptions, lock: RLock) -> None: ...

class AnalysisView:
    derivation: Derivation
    text: str
    tree: str
    semantics: str | None
    terms: list[LogicalTerm]
    words: list[str]
    offsets: list[int] | None
    heads: list[int] | None
    relations: list[str] | None
    lemmas: list[str | None]
    upos: list[str | None]
    feats: list[str | None]
    senses: list[str | None]
    supersenses: list[str | None]
    constituents: list[Constituent]
    bare_constituents: list[Constituent]
    repairs: list[Repair]
    def __init__(
        self, derivation: Derivation, describer: Describer, text: str, tagger: WordTagger | None
    ) -> None: ...
