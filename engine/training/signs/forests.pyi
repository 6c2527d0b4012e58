from collections.abc import Callable, Sequence

from tflex.engine.chart.forest import Forest
from tflex.engine.core.budget import Budget
from tflex.engine.core.tables import Tables
from tflex.engine.ranking.maxent import Maxent

def written(
    forest: Forest,
    goal: int,
    reward_of_rule: Callable[[int, int, int], int],
    reward_of_edge: Callable[[int], int],
) -> bytes: ...

class ForestReader:
    def __init__(
        self, tables: Tables, budget: Budget, model: Maxent, rule_labels: list[int]
    ) -> None: ...
    def best(
        self,
        example: bytes,
        reward_weight: float,
        labels_of_edge: Callable[[int], list[list[int]]] | None = None,
        cues: Sequence[list[int]] = (),
    ) -> tuple[float, list[tuple[int, int]]]: ...
