from tflex.engine.budget import Budget
from tflex.engine.derivation import Derivation
from tflex.engine.lattice import Lattice
from tflex.engine.tables import Tables
from tflex.grammar.compiled import CompiledGrammar

class Search:
    tables: Tables
    status: str
    limit_hit: str | None
    error: str | None
    n_parses: int
    chart_edges: int
    chart_bytes: int
    def __init__(
        self, compiled: CompiledGrammar, budget: Budget, beam: int, n_best: int, cache_limit: int
    ) -> None: ...
    @property
    def cache_bytes(self) -> int: ...
    def forget(self) -> None: ...
    def run(self, lattice: Lattice) -> list[Derivation]: ...
