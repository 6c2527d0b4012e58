from tflex.engine.chart.chart import Chart
from tflex.engine.input.lattice import Lattice
from tflex.engine.output.derivation import Derivation
from tflex.engine.search.flat import FlatSearch

class BackboneSearch(FlatSearch):
    chart: Chart
    def spanning(
        self, lattice: Lattice, category: str, most: int, is_fragment: bool
    ) -> list[Derivation]: ...
