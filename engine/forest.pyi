from tflex.engine.budget import Budget
from tflex.engine.tables import Tables

class Forest:
    def __init__(self, tables: Tables, budget: Budget, beam: int) -> None: ...
