"""The result of one path, and how it comes to stand for the whole utterance."""

import math

from tflex.engine.output.results import Result, set_text
from tflex.engine.parser import Engine


def parse_path(engine: Engine, text: str, heard: float) -> Result:
    """Its analyses' scores include the recogniser's, `heard`."""
    result = engine.parse_text(text)
    for analysis in result.analyses:
        analysis.score += heard
    result.chosen_path = " ".join(result.words)
    return result


def complete_score(result: Result) -> float:
    return result.analyses[0].score if result.status == "complete" else -math.inf


def as_utterance(chosen: Result, text: str, *others: Result | None) -> Result:
    """The chosen result under the utterance's text, with the work that was done on the others."""
    set_text(chosen, text)
    for other in filter(None, others):
        chosen.chart_edges += other.chart_edges
        chosen.chart_bytes = max(chosen.chart_bytes, other.chart_bytes)
        chosen.limit_hit = chosen.limit_hit or other.limit_hit
    return chosen
