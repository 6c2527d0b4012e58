from collections.abc import Callable, Iterable, Sequence

from tflex.engine.ranking.maxent import Maxent
from tflex.grammar.typed.grammar import TypedGrammar

def cues_by_vertex(spans: Iterable[tuple[int, int, Sequence[str]]]) -> dict[int, list[str]]: ...

class Ubertagger:
    parts: list[list[int]]
    def __init__(
        self, model: Maxent, grammar: TypedGrammar, label_of: Callable[[str], int]
    ) -> None: ...
    def tag(self, derivation: tuple[int, ...]) -> int: ...
