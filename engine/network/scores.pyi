from collections.abc import Iterable
from typing import Any

class WordScores:
    size: int
    def arcs_of(self, word: int) -> list[tuple[float, float]]: ...

class GivenScores(WordScores):
    def __init__(
        self,
        lengths: list[int],
        marks: list[bool],
        loose: list[bool],
        heads: list[Any],
        relations: list[Any],
        free_arcs: Iterable[tuple[int, int]] = (),
        supertags: list[Any] | None = None,
    ) -> None: ...
