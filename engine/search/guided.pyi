from tflex.engine.agenda.chart import AgendaChart
from tflex.engine.search.backbone import BackboneSearch

class GuidedSearch(BackboneSearch):
    agenda: AgendaChart
