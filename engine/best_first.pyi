from tflex.engine.automaton import Automaton
from tflex.engine.forest import Forest

class BestFirst:
    def __init__(self, automaton: Automaton, forest: Forest, wanted: int) -> None: ...
