"""Why an utterance has no parse, and where the work went. It is parsed again to find out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice, takewhile
from time import perf_counter

from tflex.engine.core.budget import LimitError
from tflex.engine.explain.findings import Clash, Explanation, Impasse, Work
from tflex.engine.explain.near_misses import (
    ROOT,
    Item,
    Miss,
    NearMisses,
    chart_items,
    misses_in,
    own_clashes,
)
from tflex.engine.explain.signs import SignExplainer
from tflex.engine.explain.stepping import Stepper
from tflex.engine.input.lattice import Lattice
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.engine.search import Search
from tflex.grammar.compile.backbone import ANY, LEFT_OUT
from tflex.grammar.lexicon.signs import SignLexicon

_ALLOWED_WEIGHTS = (1, 2, 4)
_SECONDS = 1.5  # for each
_MOST_ANALYSES, _MOST_ALTERNATIVES, _MOST_RULES = 10, 3, 8
_WORSE_SCORE = 1.5  # by which an alternative may trail the best and still be worth naming


def explain(engine: Engine, result: Result, untrained: Engine | None = None) -> Explanation:
    """`untrained` is the engine without its model, which prunes much that a near miss needs."""
    found = Explanation()
    has_failed = result.status in ("fragments", "none") and not result.limit_hit
    with _explaining(engine, result, found) as explainer:
        if explainer:
            explainer.count_work(top_down=not has_failed and result.status != "error")
    with _explaining(untrained or engine, result, found) as explainer:
        if explainer and has_failed:
            explainer.find_cause()
    return found


@contextmanager
def _explaining(
    engine: Engine, result: Result, found: Explanation
) -> Iterator[_Explainer | SignExplainer | None]:
    with engine.turn():
        read = engine.read(result.text, None)
        if isinstance(read, Result) or result.limit_hit == "length" or not read.lattice.size:
            yield None
        elif isinstance(engine.lexicon, SignLexicon):
            yield SignExplainer(engine.search, engine.lexicon, read, found)
        else:
            yield _Explainer(engine.search, read.lattice, found)


class _Explainer:
    def __init__(self, search: Search, lattice: Lattice, found: Explanation) -> None:
        self.tables = search.tables
        self.compiled = search.tables.compiled
        self.stepper = Stepper(search, lattice)
        self.words = self.stepper.lattice()
        self.size = lattice.size
        self.found = found

    def find_cause(self) -> None:
        if not self.stepper.fill(False):
            self.found.gave_up = True
            return
        known = {
            at for start, end, _, is_known, _ in self.words if is_known for at in range(start, end)
        }
        self.found.missing_words = list(
            {form: None for start, _, form, _, _ in self.words if start not in known}
        )
        if not self.found.missing_words:
            items = chart_items(self.stepper, self.size)
            self._find_clashes(items)
            if not (self.found.would_parse or self.found.is_struck):
                self.stepper.renew_time()
                with suppress(LimitError):
                    self.found.impasse = self._impasse(items)

    def count_work(self, top_down: bool) -> None:
        self.stepper.fill(top_down)
        made, begun, states = Counter[int](), Counter[int](), Counter[int]()
        for _, _, symbol, key, _, rule in self.stepper.nodes():
            if symbol is None:
                states[self.stepper.prefix(key)] += 1
            elif rule:
                made[rule] += 1
        for prefix, count in states.items():
            begun[max(self.stepper.rules_after(prefix), key=made.__getitem__)] += count
        self.found.edges = made.total() + begun.total()
        totals: dict[tuple[str, str | None], list[int]] = defaultdict(lambda: [0, 0])
        for rule in made + begun:
            place, name = self.tables.place(rule), self.compiled.rule_names.get(rule)
            if not place.endswith(":0"):  # an entry that was built while parsing
                totals[place, name][0] += made[rule]
                totals[place, name][1] += begun[rule]
        ranked = sorted(totals.items(), key=lambda item: -sum(item[1]))[:_MOST_RULES]
        self.found.work = [Work(*rule, *counts) for rule, counts in ranked]

    def _find_clashes(self, items: list[Item]) -> None:
        """A search that allows less is far smaller, so it stands in if the next one is slow."""
        found, best, near = self.found, list[Item](), list[Item]()
        for allowed in _ALLOWED_WEIGHTS if self.compiled.has_features else ():
            search = NearMisses(self.stepper, items, self.size, allowed)
            self.stepper.renew_time()
            best = _good(search.analyses(perf_counter() + _SECONDS)) or best
            near = near or search.constituents
            found.gave_up = not (best or search.is_exhausted)
        found.is_struck = bool(best) and not best[0].clashes
        found.would_parse = bool(best) and not found.is_struck
        if not best:  # then the widest phrase, unless its words are within some phrase anyway
            spans = {(item.start, item.end) for item in items if item.symbol is not None}
            new = [e for e in near if not any(s <= e.start and e.end <= end for s, end in spans)]
            best = sorted(new, key=lambda item: (item.start - item.end, -item.score))[:1]
        distinct: dict[frozenset[tuple[str, str]], list[Clash]] = {}
        for top in [] if found.is_struck else best:
            clashes = [clash for miss in misses_in(top) for clash in self._clashes(miss)]
            essence = frozenset((clash.daughter_words, clash.feature) for clash in clashes)
            if clashes and not any(earlier <= essence for earlier in distinct):
                distinct[essence] = clashes
        found.alternatives = list(distinct.values())[:_MOST_ALTERNATIVES]

    def _clashes(self, miss: Miss) -> list[Clash]:
        step, mother, daughter = miss.step, miss.mother, miss.step.right
        assert daughter is not None and daughter.symbol is not None
        names, state = self.compiled.symbols, step.left.key if step.left else ROOT
        return [
            Clash(
                self.tables.place(miss.rule) if miss.rule else "",
                self.compiled.rule_names.get(miss.rule),
                names[mother.symbol or daughter.symbol],
                self._text(mother.start, mother.end),
                names[daughter.symbol],
                self._text(daughter.start, daughter.end),
                self._text(step.start, daughter.start),
                *clash,
            )
            for clash in self.stepper.clashes(state, step.branch, daughter.key, own_clashes(step))
        ]

    def _text(self, start: int, end: int) -> str:
        """Along some path of the lattice, by its longest words."""
        texts = {start: list[str]()}
        for first, last, form, _, _ in self.words:  # by their ends, then the shortest first
            if first in texts and last <= end:
                texts[last] = [*texts[first], form]
        return " ".join(texts.get(end, []))

    def _impasse(self, items: list[Item]) -> Impasse:
        stepper, names = self.stepper, self.compiled.symbols
        expected: dict[int, set[int]] = {0: {self.compiled.start_symbol}}
        reached = 0
        for item in sorted(items, key=lambda item: (item.end, item.start)):
            goals = expected.get(item.start, set())
            if item.symbol is None and any(stepper.serves(item.key, goal) for goal in goals):
                symbols = {symbol for _, symbol in stepper.expected_daughters(item.key)} - {
                    LEFT_OUT
                }
                expected.setdefault(item.end, set()).update(symbols)
                reached = item.end
            elif item.symbol is not None and any(stepper.may_begin(item.symbol, g) for g in goals):
                reached = item.end
        wanted = expected.get(reached, set()) | self._overlooked(items, expected, reached)
        following = next((word for word in self.words if word[0] == reached), None)
        categories = {
            names[item.symbol]
            for item in items
            if following and (item.start, item.end) == following[:2] and item.symbol is not None
        }
        return Impasse(
            self._text(0, reached),
            following[2] if following else None,
            sorted(categories),
            sorted(names[symbol] for symbol in wanted - {ANY, LEFT_OUT}),
        )

    def _overlooked(self, items: list[Item], expected: dict[int, set[int]], end: int) -> set[int]:
        """What the rules need that the chart left out, since it had seen the next word."""
        stepper, wanted = self.stepper, set[int]()
        offered: dict[tuple[int, int], list[Item]] = defaultdict(list)
        for item in items:
            if item.symbol is not None and item.start < item.end == end:
                offered[item.start, item.symbol].append(item)
        begun = [Item(at, at, None, ROOT, 0.0) for at in {start for start, _ in offered}]
        for left in begun + [item for item in items if item.symbol is None]:
            goals = expected.get(left.start, set())
            for branch, symbol in stepper.expected_daughters(left.key) if goals else ():
                for daughter in offered.get((left.end, symbol), ()):
                    step = stepper.step(left.key, branch, daughter.key, 0)
                    if step and any(stepper.serves(step[0], goal) for goal in goals):
                        wanted.update(symbol for _, symbol in stepper.expected_daughters(step[0]))
        return wanted


def _good(analyses: Iterator[Item]) -> list[Item]:
    """The first, and those that are nearly as good."""
    first = list(islice(analyses, 1))
    rest = islice(analyses, _MOST_ANALYSES if first else 0)
    return [*first, *takewhile(lambda item: item.score >= first[0].score - _WORSE_SCORE, rest)]
