"""The parse options, with their defaults and the values that they allow."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from tflex.errors import OptionError
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.insertion import spelled_as_in_grammar

_LARGEST = 2**31 - 1
DEFAULT_CHART_LIMITS = {"left-corner": _LARGEST, "best-first": 5000}
ALGORITHMS = tuple(DEFAULT_CHART_LIMITS)
SEMANTICS = ("deferred", "interleaved", "tandem")
MOST_SKIPPED = 20
_MAY_BE_NONE = ("time_limit", "memory_limit", "cutoff", "lm_scale")
_MAY_BE_ZERO = ("cutoff", "acoustic_scale", "lm_scale")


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
    #: When local features are unified: for the analyses returned, for each constituent, or for the
    #: likelier constituents on a second thread.
    semantics: str = "deferred"
    #: Most words to skip, if there is no complete analysis otherwise.
    skip: int = 0
    #: Features that may clash, and categories that may be missing. Text is split at commas.
    relax: Sequence[str] = ()
    insert: Sequence[str] = ()
    #: What each skip, clash or insertion takes off the score.
    repair_cost: float = 4.0
    #: The weight of a speech recogniser's scores beside the parser's.
    acoustic_scale: float = 1.0
    #: The weight of a lattice's language model, if it is not to be the same.
    lm_scale: float | None = None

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
        if self.semantics not in SEMANTICS:
            raise _refusal("semantics", self.semantics, f"one of: {', '.join(SEMANTICS)}")
        check_count("skip", self.skip, 0, MOST_SKIPPED)
        for name in ("relax", "insert"):
            object.__setattr__(self, name, _names(name, getattr(self, name)))
        for name in dict.fromkeys([*_MAY_BE_NONE, *_MAY_BE_ZERO, "repair_cost"]):
            value, may_be_zero = getattr(self, name), name in _MAY_BE_ZERO
            if (value is None and name in _MAY_BE_NONE) or (may_be_zero and value == 0):
                continue
            if not (isinstance(value, (int, float)) and 0 < value < math.inf):
                wanted = "0 or more" if may_be_zero else "a number above 0"
                raise _refusal(name, value, wanted)


def relaxed_features(compiled: CompiledGrammar, options: ParseOptions) -> list[str]:
    """As the grammar spells them. Raises OptionError for one that it lacks."""
    own = [name for name in compiled.vocabulary["features"] if not name.startswith("*")]
    return spelled_as_in_grammar("relax", "feature", options.relax, own)


def _names(option: str, value: object) -> list[str]:
    names = value.split(",") if isinstance(value, str) else value or []
    if not (isinstance(names, (list, tuple, set)) and all(isinstance(n, str) for n in names)):
        raise _refusal(option, value, "names with commas between them")
    return sorted({name.strip() for name in names} - {""})


def check_count(name: str, value: object, least: int, most: int = _LARGEST) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise _refusal(name, value, f"a whole number from {least} to {most}")


def _refusal(name: str, value: object, wanted: str) -> OptionError:
    return OptionError(f"{name.replace('_', '-')} must be {wanted}, not {value!r}")
