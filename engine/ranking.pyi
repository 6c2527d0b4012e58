from tflex.engine.budget import Budget
from tflex.engine.tables import Tables

class Ranker:
    def __init__(self, tables: Tables, budget: Budget) -> None: ...
