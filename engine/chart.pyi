from tflex.engine.automaton import Automaton
from tflex.engine.forest import Forest
from tflex.engine.kbest import KBest
from tflex.engine.pruning import Pruner

class EndlessRulesError(Exception): ...

class Chart:
    packs: bool
    def __init__(
        self, automaton: Automaton, forest: Forest, pruner: Pruner, kbest: KBest
    ) -> None: ...
