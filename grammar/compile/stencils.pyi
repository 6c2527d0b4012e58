from collections.abc import Callable, Iterable
from typing import Any

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.terms.cells import Vocabulary

def blank(slot: int) -> int: ...

class Stencil:
    def __init__(
        self,
        symbol: int,
        begins: str,
        follows: str,
        label: int,
        signature: bytes,
        whole: bytes,
        slots: list[str],
        in_supertag: list[str],
        supertag_of: Callable[[dict[str, str]], int] | None,
    ) -> None: ...

class WordWriter:
    def __init__(
        self,
        compiled: CompiledGrammar,
        vocabulary: Vocabulary,
        encode_value: Callable[[str], bytes],
    ) -> None: ...
    def note_on(self, rule: int) -> Any: ...
    def write(
        self, copies: Iterable[tuple[Stencil, dict[str, str], str, float, Any]], old: int
    ) -> tuple[int, dict[str, bytes]]: ...
