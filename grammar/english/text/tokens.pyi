import re
from collections.abc import Callable
from typing import NamedTuple

ADDRESS: re.Pattern[str]
NOISE: re.Pattern[str]

class Token(NamedTuple):
    form: str
    spelling: str
    pieces: tuple[Token, ...] = ()

def token_of(form: str) -> Token: ...
def is_mark(spelling: str) -> bool: ...

class Splitter:
    def __init__(self, is_known: Callable[[str], bool]) -> None: ...
    def split(self, text: str) -> list[Token]: ...
