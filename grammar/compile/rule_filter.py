"""The rule filter: what the rules' own patterns say about which daughter can go where.

A test is a path, and the atoms that some pattern allows at its end. A constituent fails some
tests, and a branch needs some to be passed. Before a rule is applied it is known that its mother
fails those that its written values fail, and those that it inherits from its first daughter.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from tflex.grammar.compile.backbone import LEFT_OUT, sparse_set
from tflex.grammar.compile.prefixes import Prefix
from tflex.grammar.compile.quickcheck import Path
from tflex.grammar.terms.cells import CATEGORY, LAST_ATOM, Ranges, Vocabulary
from tflex.grammar.terms.structures import (
    FOOT,
    OPTIONAL,
    Choice,
    Constraints,
    Items,
    Record,
    Term,
    Variable,
    variable_uses,
)

_DEEPEST = 3
_BLOCK = 32
#: A record passes the same tests as the last atom, which no vocabulary reaches.
_A_RECORD: Ranges = ((LAST_ATOM, LAST_ATOM),)

Test: TypeAlias = tuple[Path, Ranges]
#: Stores a mother and its constraints as a clause, and gives the offset.
StoreMother: TypeAlias = Callable[[Term, Constraints], int]


class _Step(NamedTuple):
    path: Path
    #: They share a block of bits. A path with more tests than that has several steps.
    tests: list[Ranges]


def filter_tables(
    prefixes: list[Prefix], vocabulary: Vocabulary, store_mother: StoreMother
) -> dict[str, list[int]]:
    """`prefixes` are in the order of their numbers. `core/value_tests.pxd` declares the rows."""
    return _RuleFilter(prefixes, vocabulary).tables(store_mother)


class _RuleFilter:
    def __init__(self, prefixes: list[Prefix], vocabulary: Vocabulary) -> None:
        self.prefixes, self.vocabulary = prefixes, vocabulary
        self.needs = [
            list(self._tests(prefix.daughter, prefix.constraints, ()))
            if prefix.symbol > LEFT_OUT
            else []
            for prefix in prefixes
        ]
        self.by_path: dict[Path, dict[Ranges, None]] = {}
        for path, ranges in (test for tests in self.needs for test in tests):
            self.by_path.setdefault(path, {})[ranges] = None
        self.bits: dict[Test, int] = {}
        self.blocks: list[int] = []

    def _tests(self, pattern: Term, constraints: Constraints, path: Path) -> Iterator[Test]:
        if isinstance(pattern, Variable):
            pattern = constraints.get(pattern.name)
        if path and (ranges := self._allowed(pattern, path[-1])):
            yield path, ranges
        if isinstance(pattern, Record) and not pattern.soft and len(path) < _DEEPEST:
            category = [(CATEGORY, pattern.category)] if path else []
            for name, value in [*category, *pattern.features]:
                if name not in (OPTIONAL, FOOT):
                    yield from self._tests(value, constraints, (*path, name))

    def _allowed(self, pattern: Term, feature: str) -> Ranges:
        """The atoms that can stand for it; none if it tests for nothing."""
        vocabulary = self.vocabulary
        if isinstance(pattern, Record):
            return _A_RECORD
        if isinstance(pattern, Choice):
            return vocabulary.ranges(pattern)
        if isinstance(pattern, Items) and len(pattern.items) == 3:
            marker, kind, _ = pattern.items
            is_typed = marker == vocabulary.typed_list and isinstance(kind, str)
            return self._allowed(kind, feature) if is_typed else ()
        if pattern is None or isinstance(pattern, tuple):
            return ()
        atom = vocabulary.atom(pattern)
        has_subtypes = vocabulary.implicit_subtypes and feature != CATEGORY
        return ((atom, vocabulary.last_subtype.get(atom, atom) if has_subtypes else atom),)

    def tables(self, store_mother: StoreMother) -> dict[str, list[int]]:
        tables = self._step_tables()
        first_daughters = list(map(id, self.prefixes[0].branches.values()))
        branches: list[int] = []
        rules: list[int] = []
        for prefix, tests in zip(self.prefixes, self.needs, strict=True):
            branches += (*self._store([self.bits[test] for test in tests]), len(rules) // 4)
            if id(prefix) in first_daughters:
                for symbol, mother, constraints in _mothers(prefix, {}):
                    inherited = _inherited_features(mother, prefix)
                    bits = [bit for (path, _), bit in self.bits.items() if path[0] in inherited]
                    rules += (symbol, store_mother(mother, constraints), *self._store(bits))
            branches.append(len(rules) // 4)
        return tables | {
            "filter_branches": branches,
            "filter_rules": rules,
            "filter_blocks": self.blocks,
        }

    def _step_tables(self) -> dict[str, list[int]]:
        """The paths as a tree, breadth first. Each test gets its bit on the way."""
        steps, n_bits = [_Step((), [])], 0
        rows: list[int] = []
        intervals: list[int] = []
        expanded: set[Path] = set()
        for path, tests in steps:
            if n_bits % _BLOCK + len(tests) > _BLOCK:
                n_bits += -n_bits % _BLOCK
            bits = {ranges: bit for bit, ranges in enumerate(tests, n_bits)}
            self.bits |= {(path, ranges): bit for ranges, bit in bits.items()}
            rows += (self.vocabulary.feature(path[-1]) << 2 if path else 0, n_bits // _BLOCK)
            rows.append(len(intervals) // 2)
            intervals += _intervals(bits)
            rows += (len(intervals) // 2, len(steps))
            if path not in expanded:
                expanded.add(path)
                steps += self._steps_below(path)
            rows.append(len(steps))
            n_bits += len(tests)
        return {"filter_steps": rows, "filter_intervals": intervals}

    def _steps_below(self, path: Path) -> Iterator[_Step]:
        paths = [longer for longer in self.by_path if longer[:-1] == path]
        for longer in sorted(paths, key=lambda longer: self.vocabulary.feature(longer[-1])):
            tests = list(self.by_path[longer])
            for first in range(0, len(tests), _BLOCK):
                yield _Step(longer, tests[first : first + _BLOCK])

    def _store(self, bits: list[int]) -> tuple[int, int]:
        """The range of rows that hold this set of tests."""
        first = len(self.blocks) // 2
        self.blocks += sparse_set(bits)
        return first, len(self.blocks) // 2


def _intervals(bits: dict[Ranges, int]) -> Iterator[int]:
    """For each run of atoms that fail the same tests: its first atom, and their bits."""
    bounds = {bound for ranges in bits for first, last in ranges for bound in (first, last + 1)}
    for atom in sorted((bounds | {0}) - {LAST_ATOM + 1}):
        failed = [
            bit % _BLOCK
            for ranges, bit in bits.items()
            if not any(first <= atom <= last for first, last in ranges)
        ]
        yield from (atom << 2, sparse_set(failed)[1] if failed else 0)


def _mothers(prefix: Prefix, earlier: Constraints) -> Iterator[tuple[int, Term, Constraints]]:
    """Of all rules that have this prefix."""
    constraints = {**earlier, **prefix.constraints}
    for _, symbol, mother, own in prefix.completions:
        yield symbol, mother, {**constraints, **own}
    for branch in prefix.branches.values():
        yield from _mothers(branch, constraints)


def _inherited_features(mother: Term, first: Prefix) -> set[str]:
    """Those whose value in the mother is the first daughter's own."""
    if not (isinstance(mother, Record) and isinstance(first.daughter, Record)):
        return set()
    # A closed record is not merged, so a variable that meets two records holds only one of them.
    uses = Counter(variable_uses(first.daughter, first.constraints))
    above = dict(reversed(mother.features))
    return {
        name
        for name, value in first.daughter.features
        if isinstance(value, Variable)
        and isinstance(above.get(name), Variable)
        and above[name] == value
        and uses[value.name] == 1
        and isinstance(first.constraints.get(value.name), Choice | None)
    }
