"""Why a grammar of signs has no parse.

The words do without one feature after another until the chart has an analysis. That analysis is
then built from the whole signs, and the first unification that fails is the answer.
"""

from collections.abc import Iterator
from contextlib import suppress
from time import thread_time
from typing import NamedTuple

from tflex.engine.explain.findings import (
    MOST_ALTERNATIVES,
    MOST_ANALYSES,
    MOST_RULES,
    Clash,
    Explanation,
    Work,
)
from tflex.engine.explain.sign_stepping import SignStepper
from tflex.engine.input.text import Input
from tflex.engine.search.base import Search
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.lexicon.signs import SignLexicon
from tflex.grammar.typed.clashes import clash_of
from tflex.grammar.typed.copying import Copier

_SECONDS, _SECONDS_FOR_ONE = 10.0, 1.0
#: The levels of structure under a feature that may be dropped.
_HIGHEST = 3


class _Sign(NamedTuple):
    graph: bytes
    name: str
    words: str


class _NoSignError(Exception):
    """With the clash that is the cause, if it is one."""


class SignExplainer:
    def __init__(
        self, search: Search, lexicon: SignLexicon, read: Input, found: Explanation
    ) -> None:
        self._lexicon, self._grammar, self._tables = lexicon, lexicon.grammar, search.tables
        self._stepper, self._rows = SignStepper(search, read.lattice), read.lattice.rows()
        self._unknown, self._found = read.unknown, found
        self._rules = {rule.number: rule for rule in self._grammar.rules}
        self._copier = Copier(self._grammar.unifier, (), self._grammar.deleted_daughters)
        self._signs: list[bytes | None] = [None] * len(self._rows)
        with suppress(EndlessLexiconError):
            self._signs = lexicon.restricted_signs(self._rows)

    def count_work(self, top_down: bool) -> None:
        self._stepper.fill(self._signs, float("inf"))
        uses = self._stepper.uses_of_rules()
        self._found.edges = uses.total()
        self._found.work = [
            Work(self._tables.place(rule), self._grammar.names[rule], count, 0)
            for rule, count in uses.most_common(MOST_RULES)
        ]

    def find_cause(self) -> None:
        found, deadline = self._found, thread_time() + _SECONDS
        if self._unknown:
            found.missing_words = self._unknown
            return
        # With the size of its analysis: the one with fewest rules is likeliest to be meant.
        clashes: dict[tuple[str, str, str], tuple[int, Clash]] = {}
        for dropped in ([], *[[feature] for feature in self._features()]):
            if thread_time() > deadline:
                found.gave_up = not clashes
                break
            self._stepper.fill(self._without(dropped), thread_time() + _SECONDS_FOR_ONE)
            analyses = self._stepper.analyses(MOST_ANALYSES)
            for steps in sorted(analyses, key=len):
                if clash := self._first_clash(steps):
                    key = clash.feature.rpartition(".")[2], clash.expected, clash.found
                    clashes.setdefault(key, (len(steps), clash))
                    break
            if analyses and not dropped:
                found.is_struck = not clashes
                break
        ranked = sorted(clashes.values(), key=lambda sized: sized[0])[:MOST_ALTERNATIVES]
        found.alternatives, found.would_parse = [[clash] for _, clash in ranked], bool(ranked)

    def _features(self) -> list[int]:
        """Those of the words, from the ones with least under them."""
        unifier, heights = self._grammar.unifier, dict[int, int]()

        def height_of(node: int, known: dict[int, int]) -> int:
            if node not in known:
                known[node] = 0
                for feature in unifier.stored_features(node):
                    value = unifier.follow(node, [feature])
                    height = 1 if value is None else 1 + height_of(value, known)
                    heights[feature] = max(heights.get(feature, 0), height)
                    known[node] = max(known[node], height)
            return known[node]

        for sign in filter(None, dict.fromkeys(self._signs)):
            unifier.clear()
            height_of(unifier.load(sign), {})
        # Far more than one fault would pass without a feature that holds much.
        small = [feature for feature, height in heights.items() if height <= _HIGHEST]
        return sorted(small, key=heights.__getitem__)

    def _without(self, features: list[int]) -> list[bytes | None]:
        unifier, copies = self._grammar.unifier, dict[bytes, bytes | None]()
        copier = Copier(unifier, features)
        for sign in filter(None, dict.fromkeys(self._signs)):
            unifier.clear()
            copies[sign] = copier.graph(unifier.load(sign))
        return [sign and copies[sign] for sign in self._signs]

    def _first_clash(self, steps: list[tuple[int, int]]) -> Clash | None:
        unifier, misses = self._grammar.unifier, []
        try:
            top = self._build(iter(steps))
        except _NoSignError as failure:
            clash: Clash | None = failure.args[0]
            return clash
        for root in self._grammar.roots:
            unifier.clear()
            if not (miss := clash_of(unifier, unifier.load(root), top.graph)):
                return None
            misses.append(miss)
        path, expected, found, _ = misses[0]
        return Clash("", None, top.name, top.words, top.name, top.words, "", path, expected, found)

    def _build(self, steps: Iterator[tuple[int, int]]) -> _Sign:
        number, n_daughters = next(steps)
        names, unifier = self._grammar.names, self._grammar.unifier
        if not n_daughters:
            _, _, leaf, word, _ = self._rows[number]
            graph = self._lexicon.whole_sign(word)
            name, words = names[self._lexicon.derivation(word)[-1]], leaf.form
        else:
            daughters = [self._build(steps) for _ in range(n_daughters)]
            name, words = names[number], " ".join(daughter.words for daughter in daughters)
            unifier.clear()
            root = unifier.load(self._rules[number].graph)
            slots = [unifier.follow(root, path) for path in self._rules[number].daughters]
            for at, (slot, daughter) in enumerate(zip(slots, daughters, strict=True)):
                assert slot is not None
                if miss := clash_of(unifier, slot, daughter.graph):
                    earlier = " ".join(other.words for other in daughters[:at])
                    rule = self._tables.place(number), name, "a phrase", words
                    values = miss.path, miss.expected, miss.found
                    raise _NoSignError(
                        Clash(*rule, daughter.name, daughter.words, earlier, *values)
                    )
            graph = self._copier.graph(root)
        if not graph:
            raise _NoSignError(None)
        return _Sign(graph, name, words)
