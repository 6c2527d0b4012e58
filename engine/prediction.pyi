from tflex.engine.tables import Tables

class Prediction:
    def __init__(self, tables: Tables) -> None: ...
