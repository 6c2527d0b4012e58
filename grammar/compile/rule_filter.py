"""The rule filter: what the rules' own patterns say about which daughter can go where.

A test is a path, and the atoms that some pattern allows at its end. A constituent fails some
tests, and a branch needs some to be passed. Before a rule is applied it is known that its mother
fails those that its written values fail, and those that it inherits from its first daughter.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple, TypeAlias

from tflex.grammar.compile.backbone import ANY, BLOCK_BITS, LEFT_OUT, block_of, sparse_set
from tflex.grammar.compile.compiled import Rows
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
) -> dict[str, Rows]:
    """`prefixes` are in the order of their numbers. `core/value_tests.pxd` declares the rows."""
    return _RuleFilter(prefixes, vocabulary).tables(store_mother)


class _RuleFilter:
    def __init__(self, prefixes: list[Prefix], vocabulary: Vocabulary) -> None:
        self.prefixes, self.vocabulary = prefixes, vocabulary
        #: By prefix: the tests that its daughter must pass.
        self.needs = [self._needs_of(prefix) for prefix in prefixes]
        #: The tests of each path, each once and in a fixed order.
        self.by_path: dict[Path, dict[Ranges, None]] = {}
        for path, ranges in chain.from_iterable(self.needs):
            self.by_path.setdefault(path, {})[ranges] = None
        #: Each test's place in a set of tests.
        self.bits: dict[Test, int] = {}
        self.blocks: Rows = []

    def _needs_of(self, prefix: Prefix) -> list[Test]:
        if prefix.symbol in (ANY, LEFT_OUT):
            return []
        return list(self._tests(prefix.daughter, prefix.constraints, ()))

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

    def tables(self, store_mother: StoreMother) -> dict[str, Rows]:
        tables = self._step_tables()
        root = self.prefixes[0]
        first_daughters = set(map(id, root.branches.values()))
        branches: Rows = []
        rules: Rows = []
        for prefix, tests in zip(self.prefixes, self.needs, strict=True):
            needed = self._store([self.bits[test] for test in tests])
            first_rule = len(rules)
            if id(prefix) in first_daughters:
                rules += self._rules_that_begin_with(prefix, store_mother)
            branches.append((*needed, first_rule, len(rules)))
        return tables | {
            "filter_branches": branches,
            "filter_rules": rules,
            "filter_blocks": self.blocks,
        }

    def _rules_that_begin_with(self, first: Prefix, store_mother: StoreMother) -> Rows:
        rows: Rows = []
        for symbol, mother, constraints in _mothers(first, {}):
            features = _inherited_features(mother, first)
            inherited = [bit for (path, _), bit in self.bits.items() if path[0] in features]
            rows.append((symbol, store_mother(mother, constraints), *self._store(inherited)))
        return rows

    def _step_tables(self) -> dict[str, Rows]:
        """The paths as a tree, breadth first. Each test gets its bit on the way."""
        steps = [_Step((), [])]
        rows: Rows = []
        intervals: Rows = []
        expanded: set[Path] = set()
        next_bit = 0
        for path, tests in steps:  # which grow on the way
            if next_bit % BLOCK_BITS + len(tests) > BLOCK_BITS:
                next_bit += -next_bit % BLOCK_BITS  # on to the next block
            bits = {ranges: bit for bit, ranges in enumerate(tests, next_bit)}
            self.bits |= {(path, ranges): bit for ranges, bit in bits.items()}
            feature = self.vocabulary.feature(path[-1]) << 2 if path else 0
            first_interval, first_below = len(intervals), len(steps)
            intervals += _intervals(bits)
            if path not in expanded:
                expanded.add(path)
                steps += self._steps_below(path)
            block = next_bit // BLOCK_BITS
            rows.append((feature, block, first_interval, len(intervals), first_below, len(steps)))
            next_bit += len(tests)
        return {"filter_steps": rows, "filter_intervals": intervals}

    def _steps_below(self, path: Path) -> Iterator[_Step]:
        paths = [longer for longer in self.by_path if longer[:-1] == path]
        for longer in sorted(paths, key=lambda longer: self.vocabulary.feature(longer[-1])):
            tests = list(self.by_path[longer])
            for first in range(0, len(tests), BLOCK_BITS):
                yield _Step(longer, tests[first : first + BLOCK_BITS])

    def _store(self, bits: list[int]) -> tuple[int, int]:
        """The range of rows that hold this set of tests."""
        first = len(self.blocks)
        self.blocks += sparse_set(bits)
        return first, len(self.blocks)


def _intervals(bits: dict[Ranges, int]) -> Iterator[tuple[int, int]]:
    """For each run of atoms that fail the same tests: its first atom, and their bits."""
    bounds = {bound for ranges in bits for first, last in ranges for bound in (first, last + 1)}
    for atom in sorted((bounds | {0}) - {LAST_ATOM + 1}):
        failed = [
            bit
            for ranges, bit in bits.items()
            if not any(first <= atom <= last for first, last in ranges)
        ]
        yield atom << 2, block_of(failed)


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
    above = dict(reversed(mother.features))  # the first value of each
    return {
        name
        for name, value in first.daughter.features
        if isinstance(value, Variable)
        and isinstance(above.get(name), Variable)
        and above[name] == value
        and uses[value.name] == 1
        and isinstance(first.constraints.get(value.name), Choice | None)
    }
