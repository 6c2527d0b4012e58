from tflex.engine.chart.chart import Chart
from tflex.engine.core.formalism import Formalism
from tflex.engine.core.options import ParseOptions
from tflex.engine.core.tables import Tables
from tflex.engine.input.lattice import Lattice
from tflex.engine.network.scores import WordScores
from tflex.engine.output.derivation import Derivation
from tflex.engine.ranking.hypotheses import Hypotheses
from tflex.engine.ranking.maxent import Maxent
from tflex.engine.tandem.protocol import Tandem

class Search:
    tables: Tables
    chart: Chart
    tandem: Tandem | None
    n_passes: int
    status: str
    limit_hit: str | None
    error: str | None
    n_parses: int
    goal: int
    chart_edges: int
    chart_bytes: int
    def __init__(self, formalism: Formalism, options: ParseOptions) -> None: ...
    def spanning(
        self, lattice: Lattice, category: str, most: int, is_fragment: bool
    ) -> list[Derivation]: ...
    def run(
        self,
        lattice: Lattice,
        spent: float,
        fragments: bool,
        unchanged_up_to: int,
        hypotheses: Hypotheses | None,
        scores: WordScores | Maxent | None = None,
    ) -> list[Derivation]: ...
