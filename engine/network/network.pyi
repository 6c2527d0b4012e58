from typing import Any

from tflex.engine.core.tables import Tables
from tflex.engine.network.scores import WordScores
from tflex.grammar.lexicon.interface import Lexicon

class Network(WordScores):
    def __init__(self, tables: Tables, lexicon: Lexicon, instructions: int = ...) -> None: ...
    def read(self, tokens: list[Any]) -> None: ...
