"""Taking words out of a lattice before parsing: chart dependencies, and lexical filtering rules."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.mapping import Mapper
from tflex.grammar.notations.delphin.mapping_lattice import Arc

#: The number of a dependency, and a type.
_Value = tuple[int, int]


class Traits(NamedTuple):
    """All that the filters ask of a word, so that its whole sign need not be kept."""

    needs: tuple[_Value, ...]
    offers: tuple[_Value, ...]
    slots: int


class Filters:
    def __init__(self, grammar: DelphinGrammar) -> None:
        self._grammar = grammar
        self._mapper = Mapper(grammar, "lexical-filtering-rule", is_exact=True)
        self._known: dict[Traits, Traits] = {}

    def traits(self, sign: bytes, dependent: bytes) -> Traits:
        """`dependent` has the chart dependencies: the sign itself, or its entry."""
        unifier, slots = self._grammar.unifier, self._mapper.open_slots(sign)
        unifier.clear()
        root = unifier.load(dependent)
        needs: list[_Value] = []
        offers: list[_Value] = []
        for number, paths in enumerate(self._grammar.settings["chart-dependencies"]):
            for path, found in zip(paths, (needs, offers), strict=True):
                if (node := unifier.follow(root, path)) is not None:
                    found.append((number, unifier.type_of(node)))
        traits = Traits(tuple(needs), tuple(offers), slots)
        return self._known.setdefault(traits, traits)

    def usable(
        self, words: list[tuple[int, int, int, Traits]], sign_of: Callable[[int], bytes | None]
    ) -> set[tuple[int, int, int]]:
        """Of these starts, ends and words."""
        unmet = self._unmet_needs({traits for _, _, _, traits in words})
        # An arc holds a word's number in place of its graph, which few rules need.
        arcs = [
            Arc(start, end, word, traits.slots)
            for start, end, word, traits in words
            if unmet.isdisjoint(traits.needs)
        ]
        if self._mapper.rules and arcs:
            whole = cache(sign_of)
            last = max(end for _, end, _, _ in words)
            arcs = self._mapper.apply(arcs, last, lambda arc: whole(arc.graph) or b"")
        return {(arc.start, arc.end, arc.graph) for arc in arcs}

    def _unmet_needs(self, kinds: set[Traits]) -> set[_Value]:
        are_compatible = self._grammar.types.are_compatible
        needs = {need for traits in kinds for need in traits.needs}
        offers = {offer for traits in kinds for offer in traits.offers}
        return {
            (number, needed)
            for number, needed in needs
            if not any(own == number and are_compatible(type, needed) for own, type in offers)
        }
