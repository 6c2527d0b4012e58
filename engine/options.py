"""The parse options, with their defaults and the values that they allow."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from tflex.errors import OptionError

_LARGEST = 2**31 - 1
DEFAULT_CHART_LIMITS = {"left-corner": _LARGEST, "best-first": 5000}
ALGORITHMS = tuple(DEFAULT_CHART_LIMITS)


@dataclass(frozen=True, kw_only=True)
class ParseOptions:
    #: Analyses kept among those that differ in local features only; 0 keeps all.
    beam: int = 3
    #: Analyses returned for an utterance.
    n_best: int = 1
    algorithm: str = "left-corner"
    #: Most chart entries for an utterance.
    chart_limit: int | None = None
    #: Seconds for an utterance.
    time_limit: float | None = 10.0
    #: Megabytes of chart for an utterance.
    memory_limit: float | None = 512.0
    #: Chart pruning threshold, for grammars whose scores are meant for it; None is their own.
    cutoff: float | None = None
    #: Split on white space only, and match words exactly.
    pretokenized: bool = False

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> ParseOptions:
        known = [option.name for option in fields(cls)]
        for name in keywords:
            if name not in known:
                raise OptionError(f"no option is called {name}; there are {', '.join(known)}")
        return cls(**keywords)

    def __post_init__(self) -> None:
        check_count("beam", self.beam, 0)
        check_count("n_best", self.n_best, 1)
        if self.chart_limit is not None:
            check_count("chart_limit", self.chart_limit, 1)
        if self.algorithm not in ALGORITHMS:
            raise _refusal("algorithm", self.algorithm, f"one of: {', '.join(ALGORITHMS)}")
        for name in ("time_limit", "memory_limit", "cutoff"):
            value = getattr(self, name)
            if value is None or (name == "cutoff" and value == 0):
                continue
            if not (isinstance(value, (int, float)) and 0 < value < math.inf):
                wanted = "0 or more" if name == "cutoff" else "a number above 0"
                raise _refusal(name, value, wanted)


def check_count(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= _LARGEST:
        raise _refusal(name, value, f"a whole number from {least} to {_LARGEST}")


def _refusal(name: str, value: object, wanted: str) -> OptionError:
    return OptionError(f"{name.replace('_', '-')} must be {wanted}, not {value!r}")
