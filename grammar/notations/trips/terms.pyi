from collections.abc import Iterable
from typing import Any

from tflex.grammar.terms.structures import Choice, Record, Term, Variable

ROLE: str
NOT_EMPTY: Choice

class Hierarchies:
    ontology_features: frozenset[str]
    ontology_types: frozenset[str]
    syntax_features: frozenset[str]
    syntax_types: frozenset[str]
    def __init__(
        self,
        ontology_features: frozenset[str],
        ontology_types: frozenset[str],
        syntax_features: frozenset[str],
        syntax_types: frozenset[str],
    ) -> None: ...

class TermReader:
    constraints: dict[str, Term]
    def __init__(self, hierarchies: Hierarchies) -> None: ...
    def new_variable(self, constraint: Term = None) -> Variable: ...
    def constituent(self, category: Any, pairs: Iterable[Any]) -> Record: ...
    def entry_features(self, forms: dict[str, Any]) -> list[tuple[str, Term]]: ...
    def value(self, form: Any, feature: Any = None) -> Term: ...
