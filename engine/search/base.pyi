from tflex.engine.chart.forest import Forest
from tflex.engine.core.tables import Tables
from tflex.engine.input.lattice import Lattice
from tflex.engine.network.scores import WordScores
from tflex.engine.output.derivation import Derivation
from tflex.engine.ranking.hypotheses import Hypotheses
from tflex.engine.ranking.maxent import Maxent
from tflex.engine.tandem.protocol import Tandem

class Search:
    tables: Tables
    forest: Forest
    tandem: Tandem | None
    status: str
    limit_hit: str | None
    error: str | None
    n_parses: int
    goal: int
    chart_edges: int
    chart_bytes: int
    def keep_features(self) -> None: ...
    def run(
        self,
        lattice: Lattice,
        spent: float,
        fragments: bool,
        unchanged_up_to: int,
        hypotheses: Hypotheses | None,
        scores: WordScores | Maxent | None = None,
    ) -> list[Derivation]: ...
