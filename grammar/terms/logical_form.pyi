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

class LogicalForm:
    @staticmethod
    def of_terms(terms: list[LogicalTerm], text: str | None = None) -> LogicalForm: ...
    def terms(self) -> list[LogicalTerm]: ...
    def text(self) -> str | None: ...
    def add_other_value(self, text: str) -> None: ...

class Flattener:
    form: LogicalForm
    def __init__(
        self, vocabulary: Vocabulary, conjunction: int, show: Callable[[Term], str]
    ) -> None: ...
    def add(self, packed: bytes, steps: bytes) -> bool: ...
