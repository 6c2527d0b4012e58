from tflex.engine.automaton import Automaton
from tflex.engine.forest import Forest

class EndlessRulesError(Exception): ...

class Chart:
    def __init__(self, automaton: Automaton, forest: Forest) -> None: ...
