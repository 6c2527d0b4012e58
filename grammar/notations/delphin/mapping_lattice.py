"""The lattice that chart mapping rewrites, and what a rule's positions mean in it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.mapping_rules import END, START, MappingRule, Position

Span = tuple[int, int]


class Arc:
    """An edge of the lattice. `slots` has a bit for each slot of a rule that it may fill."""

    __slots__ = ("end", "graph", "slots", "start")

    def __init__(self, start: int, end: int, graph: Any, slots: int) -> None:
        self.start, self.end, self.graph, self.slots = start, end, graph, slots


class MappingLattice:
    """The arcs lead from vertex 0 to `end`. New vertices get higher numbers."""

    def __init__(self, arcs: list[Arc], end: int) -> None:
        #: A set, in the order of their coming.
        self.arcs = dict.fromkeys(arcs)
        self._end = self._last_vertex = end
        self._by_span = defaultdict[Span, list[Arc]](list)
        for arc in arcs:
            self._by_span[arc.start, arc.end].append(arc)
        #: By vertex, those that it leads to; emptied when a span comes or goes.
        self._reached: dict[int, set[int]] = {}

    def over(self, span: Span) -> Sequence[Arc]:
        return self._by_span.get(span, ())

    def add(self, arc: Arc) -> None:
        if (arc.start, arc.end) not in self._by_span:
            self._reached.clear()
        self._by_span[arc.start, arc.end].append(arc)
        self.arcs[arc] = None

    def remove(self, arc: Arc) -> None:
        del self.arcs[arc]
        self._by_span[arc.start, arc.end].remove(arc)
        if not self._by_span[arc.start, arc.end]:
            del self._by_span[arc.start, arc.end]
            self._reached.clear()

    def holds(self, position: Position, spans: Sequence[Span]) -> bool:
        """`spans` are those of the slots."""
        left, relation, right = position
        start, end = self._span(left, spans)
        its_start, its_end = self._span(right, spans)
        if relation == "@":
            return self._leads_to(start, its_start) and self._leads_to(its_end, end)
        return end == its_start or (relation == "<<" and self._leads_to(end, its_start))

    def output_spans(self, rule: MappingRule, matched: Sequence[Span]) -> list[Span]:
        outputs = range(rule.n_matched, len(rule.paths))
        starts: dict[int, int] = {}
        ends: dict[int, int] = {}
        for left, relation, right in rule.positions:
            if relation == "<" and left in outputs and right in outputs:
                self._last_vertex += 1
                ends[left] = starts[right] = self._last_vertex
            elif relation == "<" and left in outputs:
                ends[left], _ = self._span(right, matched)
            elif relation == "<" and right in outputs:
                _, starts[right] = self._span(left, matched)
            elif relation == "@" and left in outputs and right not in outputs:
                # An output that lies over several slots grows to cover them all.
                start, end = self._span(right, matched)
                if left not in starts or self._leads_to(start, starts[left]):
                    starts[left] = start
                if left not in ends or self._leads_to(ends[left], end):
                    ends[left] = end
            elif relation == "@" and right in outputs and left not in outputs:
                start, end = self._span(left, matched)
                starts.setdefault(right, start)
                ends.setdefault(right, end)
        if not len(starts) == len(ends) == len(outputs):
            raise EndlessLexiconError(f"the mapping rule {rule.name} gives an output no position")
        return [(starts[slot], ends[slot]) for slot in outputs]

    def _span(self, slot: int, spans: Sequence[Span]) -> Span:
        if slot == START:
            return 0, 0
        return (self._end, self._end) if slot == END else spans[slot]

    def _leads_to(self, start: int, end: int) -> bool:
        if start != end and start not in self._reached:
            found = [start]
            for vertex in found:
                found += {b for a, b in self._by_span if a == vertex}.difference(found)
            self._reached[start] = set(found)
        return start == end or end in self._reached[start]
