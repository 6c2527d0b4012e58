class AgendaChart:
    level: int
    work: int
