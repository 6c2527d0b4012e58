"""The analyses that there would be if a few features did not clash.

The chart's items are taken as they are. New ones are built from them, the best first, until one is
a complete analysis. Each clash has a weight, and costs score by it.
"""

from __future__ import annotations

import functools
import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from time import thread_time

from tflex.engine.core.budget import LimitError
from tflex.engine.explain.stepping import Stepper
from tflex.grammar.compile.backbone import ANY

ROOT, GOAL = 0, 1
_STEP_SCORE = -1e-3  # so that of equals the simplest comes first
_CLASH_SCORE = -2.0
_MOST_EDGES = 400_000


@dataclass(slots=True, eq=False)
class Item:
    start: int
    end: int
    #: None for the first daughters of a rule.
    symbol: int | None
    #: A constituent's signature, or a partial rule's state.
    key: int
    score: float
    #: The weight of all that clashed in it.
    clashes: int = 0
    #: Of a new item: the earlier daughters, the branch taken, the last daughter, and the rule.
    left: Item | None = None
    branch: int = ROOT
    right: Item | None = None
    rule: int = 0


@dataclass(frozen=True)
class Miss:
    """A step that had to be forced."""

    rule: int  # 0 for the match with the start category
    step: Item
    #: What the rule made.
    mother: Item


def chart_items(stepper: Stepper, size: int) -> list[Item]:
    """Empty ones stand at every vertex, and words that rules name stand for themselves."""
    words = stepper.lattice()
    items = [Item(start, end, at, at, 0.0) for start, end, _, _, at in words if at >= 0]
    for start, end, symbol, key, score, _ in stepper.nodes():
        spans = [(start, end)] if start < end else [(at, at) for at in range(size + 1)]
        items += [Item(*span, symbol, key, score) for span in spans]
    # A model keeps apart some items that the grammar cannot tell apart.
    return list({_identity(item): item for item in sorted(items, key=lambda e: e.score)}.values())


class NearMisses:
    def __init__(self, stepper: Stepper, items: list[Item], size: int, most_clashes: int) -> None:
        self._stepper, self._size, self._most_clashes = stepper, size, most_clashes
        self._step = functools.cache(stepper.step)
        self._expected_daughters = functools.cache(stepper.expected_daughters)
        self._completions = functools.cache(stepper.completions)
        self._agenda = [(-math.inf, n, item) for n, item in enumerate(items)]
        self._numbers = count(len(items))
        self._taken = set(map(_identity, items))
        self._best: dict[tuple[int, int, int | None, int], float] = {}
        self._beginnings: dict[int, list[int]] = defaultdict(list)
        for branch, symbol in stepper.expected_daughters(ROOT):
            self._beginnings[symbol].append(branch)
        # By vertex and symbol.
        self._offered: dict[tuple[int, int], list[Item]] = defaultdict(list)
        self._waiting: dict[tuple[int, int], list[tuple[Item, int]]] = defaultdict(list)
        #: The new constituents so far.
        self.constituents: list[Item] = []
        self.is_exhausted = False

    def analyses(self, deadline: float) -> Iterator[Item]:
        """The complete ones, the best first."""
        try:
            while self._agenda:
                if thread_time() > deadline or len(self._best) > _MOST_EDGES:
                    return
                _, _, item = heapq.heappop(self._agenda)
                if item.branch == GOAL:
                    yield item
                elif item.right is None or _identity(item) not in self._taken:
                    self._taken.add(_identity(item))
                    self._take(item)
        except LimitError:
            return
        self.is_exhausted = True

    def _take(self, item: Item) -> None:
        if item.symbol is None:
            for branch, symbol in self._expected_daughters(item.key):
                self._waiting[item.end, symbol].append((item, branch))
                for daughter in self._offered[item.end, symbol]:
                    self._combine(item, branch, daughter)
            return
        if item.clashes:
            self.constituents.append(item)
        is_whole = (item.start, item.end) == (0, self._size)
        symbols = [item.symbol, ANY] if self._stepper.is_category(item.symbol) else [item.symbol]
        for symbol in symbols:
            self._offered[item.start, symbol].append(item)
            for branch in self._beginnings[symbol]:
                if branch != GOAL or is_whole:
                    self._combine(None, branch, item)
            for partial, branch in self._waiting[item.start, symbol]:
                self._combine(partial, branch, item)

    def _combine(self, left: Item | None, branch: int, right: Item) -> None:
        clashes = right.clashes + (left.clashes if left else 0)
        if clashes > self._most_clashes:
            return
        found = self._step(
            left.key if left else ROOT, branch, right.key, self._most_clashes - clashes
        )
        if found is None:
            return
        state, new_clashes, step_score = found
        clashes += new_clashes
        if not clashes and branch != GOAL:  # it is in the chart already, or was pruned from it
            return
        start = (left or right).start
        score = (left.score if left else 0) + right.score + step_score + _STEP_SCORE
        score += new_clashes * _CLASH_SCORE
        if branch == GOAL or self._expected_daughters(state):
            self._offer(Item(start, right.end, None, state, score, clashes, left, branch, right))
        for rule, own, symbol, key in self._completions(state):
            self._offer(
                Item(start, right.end, symbol, key, score + own, clashes, left, branch, right, rule)
            )

    def _offer(self, item: Item) -> None:
        identity = _identity(item)
        is_better = identity not in self._taken and item.score > self._best.get(identity, -math.inf)
        if item.branch == GOAL or is_better:
            self._best[identity] = item.score
            heapq.heappush(self._agenda, (-item.score, next(self._numbers), item))


def _identity(item: Item) -> tuple[int, int, int | None, int]:
    return item.start, item.end, item.symbol, item.key


def misses_in(top: Item) -> list[Miss]:
    """From left to right."""
    found, mothers = [], [top]
    for mother in mothers:
        step: Item | None = mother
        while step and step.right:
            if own_clashes(step):
                found.append(Miss(mother.rule, step, mother))
            mothers.append(step.right)
            step = step.left
    return sorted(found, key=lambda miss: (miss.step.end, -miss.step.start))


def own_clashes(step: Item) -> int:
    return step.clashes - sum(part.clashes for part in (step.left, step.right) if part)
