"""Chart mapping: rules that rewrite a lattice of tokens, or take words out of one."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, reduce
from operator import or_
from typing import TYPE_CHECKING, Any

import regex

from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.mapping_lattice import Arc, MappingLattice, Span
from tflex.grammar.notations.delphin.mapping_rules import REFERENCE, MappingRule, MappingRuleError
from tflex.grammar.typed.grammar import FeaturePath
from tflex.grammar.typed.quickcheck import QuickCheck

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

_MOST_CHANGES = 100  # by one rule, for each edge that the lattice began with
_LONGEST_STRING = 100_000


@cache
def _compiled(pattern: str) -> regex.Pattern[str]:
    return regex.compile(pattern, regex.V0)  # PyDelphin makes V1 the default, where sets nest


class Mapper:
    def __init__(self, grammar: "DelphinGrammar", status: str, is_exact: bool = False) -> None:
        """With `is_exact`, a slot is open only to what does unify with it."""
        self.grammar, self.is_exact = grammar, is_exact
        self.rules = [MappingRule(grammar, *named) for named in grammar.graphs(status).items()]
        #: By rule: the bit of its first slot, and those of all.
        self.first_bits: list[int] = []
        self.all_bits: list[int] = []
        slots: list[bytes | None] = []
        #: By path, the bit and the pattern of each slot that has one there.
        self._guards = defaultdict[FeaturePath, list[tuple[int, str]]](list)
        for rule in self.rules:
            first_bit = 1 << len(slots)
            self.first_bits.append(first_bit)
            self.all_bits.append((first_bit << rule.n_matched) - first_bit)
            for (slot, path), pattern in rule.patterns.items():
                self._guards[path].append((first_bit << slot, pattern))
            slots += rule.matched_graphs
        self._slot_graphs, self._check = slots, QuickCheck(grammar.types, slots)
        self._barred = lru_cache(1 << 15)(self._barred_by)
        self.numbers = {rule.name: at for at, rule in enumerate(self.rules)}

    def compile_patterns(self) -> None:
        """Only to find their faults."""
        for rule in self.rules:
            try:
                groups = {key: _compiled(own).groups for key, own in rule.patterns.items()}
            except regex.error as error:
                raise MappingRuleError(
                    rule.name, f"has a bad regular expression: {error}"
                ) from None
            for reference in REFERENCE.finditer(" ".join(rule.templates.values())):
                if int(reference["group"]) > groups[rule.source_of(reference)]:
                    raise MappingRuleError(rule.name, f"has no group for {reference[0]}")
            if rule.jump and rule.jump.lower() not in self.numbers:
                raise MappingRuleError(rule.name, f"jumps to {rule.jump}, which is not defined")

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
                if not unifier.unify(unifier.load(slot), unifier.load(graph)):
                    slots &= ~(1 << at)
        return slots

    def _barred_by(self, path: FeaturePath, type: int | None) -> int:
        text = None if type is None else self.grammar.types.text(type)
        guards = self._guards[path]
        return sum(b for b, own in guards if text is None or not _compiled(own).fullmatch(text))

    def apply(self, arcs: list[Arc], end: int, graph_of: Callable[[Arc], bytes]) -> list[Arc]:
        return _Mapping(self, MappingLattice(arcs, end), graph_of).run()


class _Mapping:
    """One run of the rules over a lattice."""

    def __init__(
        self, mapper: Mapper, lattice: MappingLattice, graph_of: Callable[[Arc], bytes]
    ) -> None:
        self.mapper, self.graph_of = mapper, graph_of
        self.lattice, self.arcs = lattice, lattice.arcs
        self.grammar, self.unifier = mapper.grammar, mapper.grammar.unifier
        self.most_changes = _MOST_CHANGES * (len(self.arcs) + 1)

    def run(self) -> list[Arc]:
        """Each rule in its turn, until it changes nothing or jumps."""
        mapper, at = self.mapper, 0
        changes = defaultdict[int, int](int)
        fillable = self._fillable_slots()
        in_vain: set[tuple[Arc, ...]] = set()  # the matches of this rule that changed nothing
        while at < len(mapper.rules):
            bits = mapper.all_bits[at]
            if fillable & bits != bits:
                at += 1
                continue
            rule = mapper.rules[at]
            count = self._apply(rule, mapper.first_bits[at], in_vain)
            changes[at] += count
            if changes[at] > self.most_changes:
                raise EndlessLexiconError(f"the mapping rule {rule.name} never ends")
            if count:
                fillable = self._fillable_slots()
            if not count or rule.jump or rule.only_removes:
                at = mapper.numbers[rule.jump.lower()] if count and rule.jump else at + 1
                in_vain.clear()
        return list(self.arcs)

    def _fillable_slots(self) -> int:
        return reduce(or_, [arc.slots for arc in self.arcs], 0)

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
            for position in rule.positions_by_slot[slot]:
                fitting = {
                    span
                    for span in {(arc.start, arc.end) for arc in placed[spans]}
                    if self.lattice.holds(position, (*spans, span))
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

    def _rewrite(self, rule: MappingRule, matched: tuple[Arc, ...]) -> bool:
        """Whether that changed anything."""
        is_known_to_fit = self.mapper.is_exact and rule.only_removes and rule.has_separate_slots
        outputs = [] if is_known_to_fit else self._outputs(rule, matched)
        if outputs is None:
            return False
        lattice, has_added = self.lattice, False
        kept: list[Arc] = []  # an arc that is equal to an output stands for it
        spans = lattice.output_spans(rule, [(arc.start, arc.end) for arc in matched])
        for graph, span in zip(outputs, spans, strict=True):
            if twins := [arc for arc in lattice.over(span) if arc.graph == graph]:
                kept += twins
            else:
                lattice.add(Arc(*span, graph, self.mapper.open_slots(graph)))
                has_added = True
        removed = [arc for arc in matched[: rule.n_inputs] if arc not in kept]
        for arc in removed:
            lattice.remove(arc)
        return has_added or bool(removed)

    def _outputs(self, rule: MappingRule, matched: tuple[Arc, ...]) -> list[bytes] | None:
        unifier, graphs = self.unifier, list(map(self.graph_of, matched))
        unifier.clear()
        root = unifier.load(rule.graph)
        nodes: list[Any] = [unifier.follow(root, path) for path in rule.paths]
        if not all(unifier.unify(n, unifier.load(g)) for n, g in zip(nodes, graphs, strict=False)):
            return None
        if rule.templates:
            self._fill_templates(rule, nodes)
        outputs = [self.grammar.copier.graph(node) or b"" for node in nodes[rule.n_matched :]]
        return outputs if all(outputs) else None

    def _fill_templates(self, rule: MappingRule, nodes: list[int]) -> None:
        """Put the groups that the patterns have matched into the outputs' strings."""
        texts = {(at, path): self.grammar.text_at(nodes[at], path) for at, path in rule.patterns}

        def group(reference: re.Match[str]) -> str:
            source = rule.source_of(reference)
            found = _compiled(rule.patterns[source]).fullmatch(texts[source])
            text = (found and found[int(reference["group"])]) or ""
            return {"lc": text.lower(), "uc": text.upper()}.get(reference["case"], text)

        for (slot, path), template in rule.templates.items():
            if len(text := REFERENCE.sub(group, template)) > _LONGEST_STRING:
                raise EndlessLexiconError(f"the mapping rule {rule.name} never ends")
            node: Any = self.unifier.follow(nodes[slot], path)
            self.unifier.overwrite_type(node, self.grammar.types.string(text))
