from tflex.engine.output.derivation import Derivation

class Dependencies:
    heads: list[int]
    relations: list[str]
    def __init__(self, derivation: Derivation, moves_fillers: bool = True) -> None: ...
    def roles(self) -> list[tuple[int, str]]: ...
