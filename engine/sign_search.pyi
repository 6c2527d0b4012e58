from tflex.engine.chart.forest import Forest
from tflex.engine.ranking.maxent import Maxent
from tflex.engine.search import Search

class SignSearch(Search):
    forest: Forest
    model: Maxent | None
