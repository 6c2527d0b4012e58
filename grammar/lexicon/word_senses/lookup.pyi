from typing import NamedTuple

class WordSense(NamedTuple):
    key: str
    uses: float
    classes: list[str]

class SenseInventory:
    def __init__(self, packed: bytes | memoryview, supersenses: list[str]) -> None: ...
    def senses(self, lemma: str, part: str) -> dict[str, WordSense]: ...
    def prior(self, senses: dict[str, WordSense], part: str, left_out: str = "") -> list[float]: ...
