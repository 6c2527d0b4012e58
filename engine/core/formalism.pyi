from collections.abc import Callable
from typing import Any

from tflex.engine.core.budget import Budget
from tflex.engine.core.options import ParseOptions
from tflex.engine.core.tables import Tables
from tflex.grammar.lexicon.interface import Lexicon
from tflex.grammar.notation import Layout, Notation
from tflex.grammar.terms.logical_form import LogicalForm

class Formalism:
    notation: Notation
    lexicon: Lexicon
    tables: Tables
    def __init__(self, notation: Notation, budget: Budget, options: ParseOptions) -> None: ...
    def logical_form(self, meanings: list[Any], layout: Callable[[], Layout]) -> LogicalForm: ...
    def semantics(self, meaning: Any) -> str | None: ...
