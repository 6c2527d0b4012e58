from collections.abc import Mapping

from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.structures import Constraints, Term

class Encoder:
    def __init__(
        self,
        vocabulary: Vocabulary,
        constraints: Constraints,
        named: bool,
        given: Mapping[str, int] | None,
    ) -> None: ...
    def encode(self, root: Term) -> bytes: ...

class Decoder:
    def __init__(self, vocabulary: Vocabulary, packed: bytes) -> None: ...
    def origins(self) -> dict[int, int]: ...
    def term(self, cell: int) -> Term: ...
