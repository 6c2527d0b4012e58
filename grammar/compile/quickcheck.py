"""Choosing the quick check (Kiefer et al. 1999): for each category, the paths that clash most.

Each chosen path gets one bit for each of its values and one for any other. A constituent sets the
bits of the values it has, a pattern those it rules out, and one AND finds most clashes.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import TypeAlias

from tflex.grammar.compile.compiled import Rows
from tflex.grammar.terms.cells import CATEGORY, Vocabulary
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import (
    ABSENT,
    FOOT,
    OPTIONAL,
    Choice,
    Computed,
    Record,
    Term,
    Variable,
)

BITS = 128
#: Stands for every value that is not an atom; it is odd, so it is no atom's cell.
STRUCTURE = 1
_DEEPEST = 3
_MOST_VALUES = 48
_UNKNOWN = -1

Path: TypeAlias = tuple[str, ...]


@dataclass
class _Step:
    first_bit: int = 0
    values: list[int] = field(default_factory=list)
    below: dict[int, _Step] = field(default_factory=dict)


class QuickCheck:
    def __init__(self, vocabulary: Vocabulary, closed_feature: str) -> None:
        self._closed_feature = closed_feature
        self._vocabulary = vocabulary
        # By category and path, how often each value stands in mothers and in patterns.
        self._offered: dict[str, dict[Path, Counter[int]]] = defaultdict(
            lambda: defaultdict(Counter)
        )
        self._asked: dict[str, dict[Path, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
        self._of_feature: dict[str, Counter[int]] = defaultdict(Counter)
        self._seen: set[Term] = set()

    def observe(self, rule: Rule) -> None:
        """Count the values in a rule, from which local features are gone."""
        if rule.is_lexical:
            if rule.mother in self._seen:
                return
            self._seen.add(rule.mother)
        for at, constituent in enumerate((rule.mother, *rule.daughters)):
            record = rule.resolved(constituent)
            if isinstance(record, Record):
                counts = self._asked if at else self._offered
                self._count(record, (), counts[rule.category_of(record) or ""], rule)

    def _count(
        self, record: Record, path: Path, counts: dict[Path, Counter[int]], rule: Rule
    ) -> None:
        features = [*record.features, (CATEGORY, record.category)] if path else record.features
        for name, given in features:
            if name in (OPTIONAL, FOOT):
                continue
            value = rule.resolved(given)
            here = (*path, name)
            for cell in self._cells(value):
                counts[here][cell] += 1
                if cell != _UNKNOWN:
                    self._of_feature[name][cell] += 1
            if isinstance(value, Record) and not value.soft:
                if len(here) < _DEEPEST:
                    self._count(value, here, counts, rule)
                if value.closed and isinstance(value.category, str):  # it may become a daughter
                    self._count(value._replace(closed=False), (), self._asked[value.category], rule)

    def _cells(self, value: Term) -> list[int]:
        if not isinstance(value, tuple):
            return [self._vocabulary.atom(value) << 2]
        if isinstance(value, Choice):
            return [self._vocabulary.atom(atom) << 2 for atom in sorted(value.atoms, key=str)]
        return [_UNKNOWN if isinstance(value, (Variable, Computed)) else STRUCTURE]

    def tables(self, categories: dict[str, int], n_symbols: int) -> dict[str, Rows]:
        """The steps of the paths, breadth first, starting with one root for each symbol."""
        steps = [_Step() for _ in range(n_symbols)]
        features = [0] * n_symbols
        for category, symbol in categories.items():
            if self._of_feature:
                steps[symbol] = self._choose(category)
        rows: Rows = []
        values: Rows = []
        for feature, step in zip(features, steps, strict=True):  # both grow on the way
            own_values = (len(values), len(values) + len(step.values))
            steps_below = (len(steps), len(steps) + len(step.below))
            rows.append((feature, step.first_bit, *own_values, *steps_below))
            values += [(value,) for value in step.values]
            for below in sorted(step.below):
                features.append(below << 2)
                steps.append(step.below[below])
        return {"check_steps": rows, "check_values": values}

    def _choose(self, category: str) -> _Step:
        offered, asked = self._offered[category], self._asked[category]
        closed = self._closed_feature
        candidates = []
        for path, patterns in asked.items():
            clashes, values = self._clashes(path[-1], patterns, offered.get(path, Counter()))
            if clashes and path != (closed,):
                worth = clashes / (len(values) + 1) ** 0.5  # for the bits that it takes
                candidates.append((-worth, path, values))
        # A bare category is never unified, so this check is all that it gets.
        if closed in self._of_feature:
            candidates.append((-float("inf"), (closed,), [STRUCTURE]))
        root, used = _Step(), 0
        for _, path, values in sorted(candidates):
            if used + len(values) + 1 <= BITS:
                step = root
                for name in path:
                    step = step.below.setdefault(self._vocabulary.feature(name), _Step())
                step.first_bit, step.values = used, values
                used += len(values) + 1
        return root

    def _clashes(
        self, feature: str, patterns: Counter[int], mothers: Counter[int]
    ) -> tuple[float, list[int]]:
        """How many patterns should clash with a mother drawn by chance, and the values at stake."""
        asked, offered = self._spread(feature, patterns), self._spread(feature, mothers)
        offered = offered or {self._vocabulary.atom(ABSENT): 1.0}
        total = sum(offered.values())
        clashes = sum(n * (1 - offered.get(value, 0) / total) for value, n in asked.items())
        return clashes, sorted(asked, key=lambda value: -asked[value])[:_MOST_VALUES]

    def _spread(self, feature: str, counts: Counter[int]) -> dict[int, float]:
        """`counts`, with each variable shared out among the feature's values anywhere."""
        spread = {value: float(n) for value, n in counts.items() if value != _UNKNOWN}
        if counts[_UNKNOWN]:
            anywhere = self._of_feature[feature]
            share = counts[_UNKNOWN] / 4 / (anywhere.total() or 1)  # most are still unbound
            for value, n in anywhere.most_common(_MOST_VALUES):
                spread[value] = spread.get(value, 0) + n * share
        return spread
