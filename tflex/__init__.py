"""TFLEX: a corpus-scale deep parser for unification grammars.

>>> import tflex
>>> tflex.Parser("english").parse("we need an ambulance").status
'complete'
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tflex.engine.results import Analysis, Result
from tflex.errors import CorpusError, GrammarError, JobError, OptionError, QueryError, TflexError
from tflex.parser import Parser
from tflex.version import VERSION

if TYPE_CHECKING:
    from tflex.jobs.job import Job, run
    from tflex.jobs.training import train

__version__ = VERSION
__all__ = [
    "Analysis",
    "CorpusError",
    "GrammarError",
    "Job",
    "JobError",
    "OptionError",
    "Parser",
    "QueryError",
    "Result",
    "TflexError",
    "run",
    "train",
]


def __getattr__(name: str) -> Any:
    # Jobs bring in Arrow and DuckDB, which parsing one utterance should not wait for.
    if name in ("Job", "run"):
        from tflex.jobs import job

        return getattr(job, name)
    if name == "train":
        from tflex.jobs.training import train

        return train
    raise AttributeError(f"module 'tflex' has no attribute {name!r}")
