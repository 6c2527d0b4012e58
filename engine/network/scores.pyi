from array import array
from collections.abc import Iterable

class WordScores:
    size: int
    def arcs_of(self, word: int) -> list[tuple[float, float]]: ...

class GivenScores(WordScores):
    def __init__(
        self,
        lengths: list[int],
        marks: list[bool],
        loose: list[bool],
        heads: list[array[float]],
        relations: list[array[float]],
        free_arcs: Iterable[tuple[int, int]],
    ) -> None: ...
