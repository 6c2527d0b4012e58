"""Chart mapping: rules that rewrite a lattice of tokens, or take words out of one."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, reduce
from operator import or_
from typing import TYPE_CHECKING, Any

import regex

from tflex.errors import GrammarError
from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.mapping_rules import END, REFERENCE, START, MappingRule
from tflex.grammar.typed.grammar import FeaturePath
from tflex.grammar.typed.quickcheck import QuickCheck

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

_MOST_CHANGES = 100  # by one rule, for each edge that the lattice began with
_LONGEST_STRING = 100_000
Span = tuple[int, int]


@cache
def _compiled(pattern: str) -> regex.Pattern[str]:
    return regex.compile(pattern, regex.V0)  # PyDelphin makes V1 the default, where sets nest


class Arc:
    """An edge of the lattice. `slots` has a bit for each slot of a rule that it may fill."""

    __slots__ = ("end", "graph", "slots", "start")

    def __init__(self, start: int, end: int, graph: Any, slots: int) -> None:
        self.start, self.end, self.graph, self.slots = start, end, graph, slots


class Mapper:
    def __init__(self, grammar: "DelphinGrammar", status: str, is_exact: bool = False) -> None:
        """With `is_exact`, a slot is open only to what does unify with it."""
        self.grammar, self.is_exact = grammar, is_exact
        self.rules = [MappingRule(grammar, *named) for named in grammar.graphs(status).items()]
        #: By rule: the bit of its first slot, and those of all.
        self.first_bits, self.all_bits, slots = [], [], list[bytes | None]()
        self._guards = defaultdict[FeaturePath, list[tuple[int, str]]](list)
        for rule in self.rules:
            self.first_bits.append(1 << len(slots))
            self.all_bits.append((1 << rule.n_matched) - 1 << len(slots))
            for (slot, path), pattern in rule.patterns.items():
                self._guards[path].append((1 << len(slots) + slot, pattern))
            slots += rule.matched_graphs
        self._slot_graphs, self._check = slots, QuickCheck(grammar.types, slots)
        self._barred = lru_cache(1 << 15)(self._barred_by)
        self.numbers = {rule.name: at for at, rule in enumerate(self.rules)}

    def compile_patterns(self) -> None:
        """To find their faults, which are raised as those of a `MappingRule` are."""
        for rule in self.rules:
            try:
                groups = {key: _compiled(own).groups for key, own in rule.patterns.items()}
            except regex.error as error:
                raise GrammarError(rule.name, f"has a bad regular expression: {error}") from None
            for reference in REFERENCE.finditer(" ".join(rule.templates.values())):
                if int(reference[4]) > groups[rule.source_of(reference)]:
                    raise GrammarError(rule.name, f"has no group for {reference[0]}")
            if rule.jump and rule.jump.lower() not in self.numbers:
                raise GrammarError(rule.name, f"jumps to {rule.jump}, which is not defined")

    def open_slots(self, graph: bytes) -> int:
        slots = self._check.open_slots(graph) if self.rules else 0
        unifier = self.grammar.unifier
        if slots and self._guards:
            unifier.clear()
            root = unifier.load(graph)
            for path in self._guards:
                node = unifier.follow(root, path)
                slots &= ~self._barred(path, None if node is None else unifier.type_of(node))
        for at, slot in enumerate(self._slot_graphs if self.is_exact else ()):
            if slot and slots >> at & 1:
                unifier.clear()
                slots ^= (not unifier.unify(unifier.load(slot), unifier.load(graph))) << at
        return slots

    def _barred_by(self, path: FeaturePath, type: int | None) -> int:
        text = None if type is None else self.grammar.types.text(type)
        guards = self._guards[path]
        return sum(b for b, own in guards if text is None or not _compiled(own).fullmatch(text))

    def apply(self, arcs: list[Arc], end: int, graph_of: Callable[[Arc], bytes]) -> list[Arc]:
        """The arcs lead from vertex 0 to `end`. New vertices get higher numbers."""
        return _Mapping(self, arcs, end, graph_of).run()


class _Mapping:
    def __init__(
        self, mapper: Mapper, arcs: list[Arc], end: int, graph_of: Callable[[Arc], bytes]
    ) -> None:
        self.mapper, self.arcs, self.graph_of = mapper, dict.fromkeys(arcs), graph_of
        self.end = self.last_vertex = end
        self.grammar, self.unifier = mapper.grammar, mapper.grammar.unifier
        self.most_changes = _MOST_CHANGES * (len(arcs) + 1)
        self.by_span = defaultdict[Span, list[Arc]](list)
        for arc in arcs:
            self.by_span[arc.start, arc.end].append(arc)
        #: By vertex, those that it leads to; emptied when a span comes or goes.
        self.reached: dict[int, set[int]] = {}

    def run(self) -> list[Arc]:
        mapper, at, changes = self.mapper, 0, defaultdict[int, int](int)
        present = reduce(or_, [arc.slots for arc in self.arcs], 0)
        in_vain: set[tuple[Arc, ...]] = set()
        while at < len(mapper.rules):
            bits = mapper.all_bits[at]
            if present & bits != bits:
                at += 1
                continue
            rule = mapper.rules[at]
            count = self._apply(rule, mapper.first_bits[at], in_vain)
            changes[at] += count
            if changes[at] > self.most_changes:
                raise EndlessLexiconError(f"the mapping rule {rule.name} never ends")
            present = reduce(or_, [arc.slots for arc in self.arcs], 0) if count else present
            if not count or rule.jump or rule.only_removes:
                at = mapper.numbers[rule.jump.lower()] if count and rule.jump else at + 1
                in_vain.clear()
        return list(self.arcs)

    def _apply(self, rule: MappingRule, bit: int, in_vain: set[tuple[Arc, ...]]) -> int:
        """As often as its outputs cannot bring in an earlier match. Returns how often."""
        bits = [bit << slot for slot in range(rule.n_matched)]
        count, candidates = 0, [[arc for arc in self.arcs if arc.slots & bit] for bit in bits]
        for matched in self._matches(rule, candidates, (), {}):
            if matched in in_vain:
                continue
            if not self._rewrite(rule, matched):
                in_vain.add(matched)
                continue
            count += 1
            if rule.jump or not (rule.only_removes or rule.n_matched == 1):
                break
        return count

    def _matches(
        self,
        rule: MappingRule,
        candidates: list[list[Arc]],
        matched: tuple[Arc, ...],
        placed: dict[tuple[Span, ...], list[Arc]],
    ) -> Iterator[tuple[Arc, ...]]:
        """`placed` remembers which candidates are in the right position after certain spans."""
        slot, spans = len(matched), tuple([(arc.start, arc.end) for arc in matched])
        if spans not in placed:
            placed[spans] = candidates[slot]
            for left, relation, right in rule.positions_by_slot[slot]:
                fitting = {
                    span
                    for span in {(arc.start, arc.end) for arc in placed[spans]}
                    if self._holds(left, relation, right, (*spans, span))
                }
                placed[spans] = [arc for arc in placed[spans] if (arc.start, arc.end) in fitting]
        for arc in placed[spans]:
            if arc in self.arcs and arc not in matched:
                if slot + 1 == len(candidates):
                    yield (*matched, arc)
                else:
                    yield from self._matches(rule, candidates, (*matched, arc), placed)
                if not all(map(self.arcs.__contains__, matched)):
                    return

    def _span(self, slot: int, spans: Sequence[Span]) -> Span:
        return (0, 0) if slot == START else (self.end, self.end) if slot == END else spans[slot]

    def _holds(self, left: int, relation: str, right: int, spans: Sequence[Span]) -> bool:
        (start, end), (its_start, its_end) = self._span(left, spans), self._span(right, spans)
        if relation == "@":
            return self._leads_to(start, its_start) and self._leads_to(its_end, end)
        return end == its_start or (relation == "<<" and self._leads_to(end, its_start))

    def _leads_to(self, start: int, end: int) -> bool:
        if start != end and start not in self.reached:
            found = [start]
            for vertex in found:
                found += {b for a, b in self.by_span if a == vertex}.difference(found)
            self.reached[start] = set(found)
        return start == end or end in self.reached[start]

    def _rewrite(self, rule: MappingRule, matched: tuple[Arc, ...]) -> bool:
        """Whether that changed anything."""
        is_known_to_fit = self.mapper.is_exact and rule.only_removes and rule.has_separate_slots
        outputs = [] if is_known_to_fit else self._outputs(rule, matched)
        if outputs is None:
            return False
        before, kept = len(self.arcs), []
        places = self._places(rule, [(arc.start, arc.end) for arc in matched])
        for graph, span in zip(outputs, places, strict=True):
            if span not in self.by_span:
                self.reached.clear()
            twins = [arc for arc in self.by_span[span] if arc.graph == graph]
            kept += twins
            if not twins:
                self.by_span[span].append(arc := Arc(*span, graph, self.mapper.open_slots(graph)))
                self.arcs[arc] = None
        removed = [arc for arc in matched[: rule.n_inputs] if arc not in kept]
        has_added = len(self.arcs) > before
        for arc in removed:
            del self.arcs[arc]
            self.by_span[arc.start, arc.end].remove(arc)
            if not self.by_span[arc.start, arc.end]:
                del self.by_span[arc.start, arc.end]
                self.reached.clear()
        return has_added or bool(removed)

    def _outputs(self, rule: MappingRule, matched: tuple[Arc, ...]) -> list[bytes] | None:
        unifier, graphs = self.unifier, list(map(self.graph_of, matched))
        unifier.clear()
        root = unifier.load(rule.graph)
        nodes: list[Any] = [unifier.follow(root, path) for path in rule.paths]
        if not all(unifier.unify(n, unifier.load(g)) for n, g in zip(nodes, graphs, strict=False)):
            return None

        def group(reference: Any) -> str:
            slot, path = source = rule.source_of(reference)
            found = _compiled(rule.patterns[source]).fullmatch(texts[slot, path] or "")
            text = (found and found[int(reference[4])]) or ""
            return {"lc": text.lower(), "uc": text.upper()}.get(reference[1], text)

        def node_at(slot: int, path: FeaturePath) -> Any:
            return unifier.follow(nodes[slot], path)

        if rule.templates:
            texts = {
                key: unifier.types.text(unifier.type_of(node_at(*key))) for key in rule.patterns
            }
        for key, template in rule.templates.items():
            if len(text := REFERENCE.sub(group, template)) > _LONGEST_STRING:
                raise EndlessLexiconError(f"the mapping rule {rule.name} never ends")
            unifier.overwrite_type(node_at(*key), unifier.types.string(text))
        outputs = [self.grammar.copier.graph(node) or b"" for node in nodes[rule.n_matched :]]
        return outputs if all(outputs) else None

    def _places(self, rule: MappingRule, matched: list[Span]) -> list[Span]:
        """Where the outputs go."""
        first = rule.n_matched
        spans: list[list[Any]] = [[None, None] for _ in rule.paths[first:]]
        for left, relation, right in rule.positions:
            if max(left, right) < first:
                continue
            if relation == "<":
                if min(left, right) >= first:
                    vertex = self.last_vertex = self.last_vertex + 1
                else:
                    vertex = self._span(min(left, right), matched)[left < first]
                for slot, side in ((left, 1), (right, 0)):
                    if slot >= first:
                        spans[slot - first][side] = vertex
            elif relation == "@" and min(left, right) < first:
                span, (start, end) = (
                    spans[max(left, right) - first],
                    self._span(min(left, right), matched),
                )
                if span[0] is None or (left >= first and self._leads_to(start, span[0])):
                    span[0] = start
                if span[1] is None or (left >= first and self._leads_to(span[1], end)):
                    span[1] = end
        if any(None in span for span in spans):
            raise EndlessLexiconError(f"the mapping rule {rule.name} gives an output no position")
        return [(start, end) for start, end in spans]
