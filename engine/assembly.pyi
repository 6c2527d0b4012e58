from tflex.engine.budget import Budget
from tflex.engine.matching import Matcher

class Assembler:
    def __init__(self, matcher: Matcher, budget: Budget) -> None: ...
