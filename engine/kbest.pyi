from tflex.engine.assembly import Assembler
from tflex.engine.forest import Forest

class KBest:
    def __init__(self, forest: Forest, assembler: Assembler) -> None: ...
