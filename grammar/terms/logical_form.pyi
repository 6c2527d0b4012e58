from collections.abc import Callable

from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.structures import Term

class LogicalTerm:
    id: str
    spec: str | None
    type: str | None
    word: str | None
    roles: list[tuple[str, str, bool]]
    word_index: int | None
    notation: str | None
    def __init__(
        self,
        id: str,
        spec: str | None,
        type: str | None,
        word: str | None,
        roles: list[tuple[str, str, bool]],
        step: int = -1,
    ) -> None: ...

class Flattener:
    terms: list[LogicalTerm]
    def __init__(
        self, vocabulary: Vocabulary, conjunction: int, show: Callable[[Term], str]
    ) -> None: ...
    def add(self, packed: bytes, steps: bytes) -> bool: ...
