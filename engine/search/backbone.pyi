from tflex.engine.chart.chart import Chart
from tflex.engine.core.formalism import Formalism
from tflex.engine.core.options import ParseOptions
from tflex.engine.input.lattice import Lattice
from tflex.engine.output.derivation import Derivation
from tflex.engine.search.base import Search

class BackboneSearch(Search):
    chart: Chart
    n_passes: int
    def __init__(self, formalism: Formalism, options: ParseOptions) -> None: ...
    def spanning(
        self, lattice: Lattice, category: str, most: int, is_fragment: bool
    ) -> list[Derivation]: ...
