from collections.abc import Collection

from tflex.grammar.typed.unifier import Unifier

class Copier:
    def __init__(
        self,
        unifier: Unifier,
        drops: Collection[int] = ...,
        drops_at_root: Collection[int] = ...,
        last_string: int = ...,
    ) -> None: ...
    def graph(self, root: int) -> bytes | None: ...
