from tflex.engine.forest import Forest

class Guide:
    def __init__(self, forest: Forest) -> None: ...
