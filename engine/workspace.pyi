from tflex.engine.unifier import Heap
from tflex.grammar.cells import Vocabulary

class Workspace:
    def __init__(self, heap: Heap, vocabulary: Vocabulary) -> None: ...
