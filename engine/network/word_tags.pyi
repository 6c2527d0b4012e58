from tflex.engine.network.network import Network
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.lexicon.interface import Lexicon

class WordTagger:
    def __init__(self, network: Network, compiled: CompiledGrammar, lexicon: Lexicon) -> None: ...
