"""Why an utterance has no parse, and where the work went. It is parsed again to find out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice, takewhile
from time import thread_time
from typing import NamedTuple

from tflex.engine.core.budget import LimitError
from tflex.engine.explain.findings import (
    MOST_ALTERNATIVES,
    MOST_ANALYSES,
    MOST_RULES,
    Clash,
    Explanation,
    Impasse,
    Work,
)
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
from tflex.engine.input.text import Input
from tflex.engine.output.results import Result
from tflex.engine.parser import Engine
from tflex.grammar.compile.backbone import ANY, LEFT_OUT
from tflex.grammar.lexicon.signs import SignLexicon

_ALLOWED_WEIGHTS = (1, 2, 4)
_SECONDS = 1.5  # for each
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
            yield _Explainer(engine, read, found)


class _Word(NamedTuple):
    start: int
    end: int
    form: str
    is_known: bool
    terminal: int


class _Explainer:
    def __init__(self, engine: Engine, read: Input, found: Explanation) -> None:
        self.engine, self.read = engine, read
        self.tables, self.compiled = engine.search.tables, engine.compiled
        self.stepper = Stepper(engine.search, read.lattice)
        self.words = [_Word(*edge) for edge in self.stepper.lattice()]
        self.size = read.lattice.size
        self.found = found

    def find_cause(self) -> None:
        if not self.stepper.fill(False):
            self.found.gave_up = True
            return
        known = {at for word in self.words if word.is_known for at in range(word.start, word.end)}
        missing = [word.form for word in self.words if word.start not in known]
        self.found.missing_words = list(dict.fromkeys(missing))
        if not self.found.missing_words:
            items = chart_items(self.stepper, self.size)
            self._find_clashes(items)
            if not (self.found.would_parse or self.found.is_struck):
                self.stepper.renew_time()
                with suppress(LimitError):
                    self.found.impasse = self._impasse(items)

    def count_work(self, top_down: bool) -> None:
        if self.engine.network:
            self.engine.analyse(self.read)
        else:
            self.stepper.fill(top_down)
        made, begun, prefixes = Counter[int](), Counter[int](), Counter[int]()
        for _, _, symbol, key, _, rule in self.stepper.nodes():
            if symbol is None:
                prefixes[self.stepper.prefix(key)] += 1
            elif rule:
                made[rule] += 1
        for prefix, count in prefixes.items():  # a prefix's number is also that of a state
            begun[max(self.stepper.rules_after(prefix), key=made.__getitem__)] += count
        self.found.edges = made.total() + begun.total()
        # By place and name, as several compiled rules may come from one that was written.
        whole, partial = Counter[tuple[str, str | None]](), Counter[tuple[str, str | None]]()
        for rule in made + begun:
            place, name = self.tables.place(rule), self.compiled.rule_names.get(rule)
            if not place.endswith(":0"):  # an entry that was built while parsing
                whole[place, name] += made[rule]
                partial[place, name] += begun[rule]
        ranked = sorted(whole, key=lambda written: -whole[written] - partial[written])
        self.found.work = [Work(*key, whole[key], partial[key]) for key in ranked[:MOST_RULES]]

    def _find_clashes(self, items: list[Item]) -> None:
        """A search that allows less is far smaller, so it stands in if the next one is slow."""
        found, best, near = self.found, list[Item](), list[Item]()
        for allowed in _ALLOWED_WEIGHTS if self.compiled.has_features else ():
            search = NearMisses(self.stepper, items, self.size, allowed)
            self.stepper.renew_time()
            best = _good(search.analyses(thread_time() + _SECONDS)) or best
            near = near or search.constituents
            found.gave_up = not (best or search.is_exhausted)
        if not best:
            found.alternatives = self._alternatives(_widest_new_phrase(near, items))
        elif best[0].clashes:
            found.would_parse = True
            found.alternatives = self._alternatives(best)
        else:
            found.is_struck = True

    def _alternatives(self, tops: list[Item]) -> list[list[Clash]]:
        """The clashes in each, unless they hold all those of an earlier one."""
        distinct: dict[frozenset[tuple[str, str]], list[Clash]] = {}
        for top in tops:
            clashes = [clash for miss in misses_in(top) for clash in self._clashes(miss)]
            essence = frozenset((clash.daughter_words, clash.feature) for clash in clashes)
            if clashes and not any(earlier <= essence for earlier in distinct):
                distinct[essence] = clashes
        return list(distinct.values())[:MOST_ALTERNATIVES]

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
        for word in self.words:  # by their ends, then the shortest first
            if word.start in texts and word.end <= end:
                texts[word.end] = [*texts[word.start], word.form]
        return " ".join(texts.get(end, []))

    def _impasse(self, items: list[Item]) -> Impasse:
        stepper, names = self.stepper, self.compiled.symbols
        expected: dict[int, set[int]] = {0: {self.compiled.start_symbol}}
        reached = 0
        for item in sorted(items, key=lambda item: (item.end, item.start)):
            goals = expected.get(item.start, set())
            if item.symbol is None and any(stepper.serves(item.key, goal) for goal in goals):
                symbols = {symbol for _, symbol in stepper.expected_daughters(item.key)}
                expected.setdefault(item.end, set()).update(symbols - {LEFT_OUT})
                reached = item.end
            elif item.symbol is not None and any(stepper.may_begin(item.symbol, g) for g in goals):
                reached = item.end
        wanted = expected.get(reached, set()) | self._overlooked(items, expected, reached)
        following = next((word for word in self.words if word.start == reached), None)
        categories = {
            names[item.symbol]
            for item in items
            if following
            and (item.start, item.end) == (reached, following.end)
            and item.symbol is not None
        }
        return Impasse(
            self._text(0, reached),
            following.form if following else None,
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


def _widest_new_phrase(near: list[Item], items: list[Item]) -> list[Item]:
    """One or none. A phrase is not new if its words are within one that the chart has."""
    spans = {(item.start, item.end) for item in items if item.symbol is not None}
    new = [
        phrase
        for phrase in near
        if not any(start <= phrase.start and phrase.end <= end for start, end in spans)
    ]
    return sorted(new, key=lambda item: (item.start - item.end, -item.score))[:1]


def _good(analyses: Iterator[Item]) -> list[Item]:
    """The first, and those that are nearly as good."""
    first = list(islice(analyses, 1))
    rest = islice(analyses, MOST_ANALYSES if first else 0)
    return [*first, *takewhile(lambda item: item.score >= first[0].score - _WORSE_SCORE, rest)]
