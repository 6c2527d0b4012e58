"""Taking words out of a lattice before parsing: chart dependencies, and lexical filtering rules."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.mapping import Arc, Mapper

#: The number of a dependency, and a type.
_Value = tuple[int, int]


class Traits(NamedTuple):
    """All that the filters ask of a word, so that its whole sign need not be kept."""

    needs: tuple[_Value, ...]
    offers: tuple[_Value, ...]
    slots: int


class Filters:
    def __init__(self, grammar: DelphinGrammar) -> None:
        self._grammar, self._mapper = grammar, Mapper(grammar, "lexical-filtering-rule", True)
        self._known: dict[Traits, Traits] = {}

    def traits(self, sign: bytes, dependent: bytes) -> Traits:
        """`dependent` has the chart dependencies: the sign itself, or its entry."""
        unifier, slots = self._grammar.unifier, self._mapper.open_slots(sign)
        unifier.clear()
        root, values = unifier.load(dependent), (list[_Value](), list[_Value]())
        for number, paths in enumerate(self._grammar.settings["chart-dependencies"]):
            for path, found in zip(paths, values, strict=True):
                if (node := unifier.follow(root, path)) is not None:
                    found.append((number, unifier.type_of(node)))
        traits = Traits(tuple(values[0]), tuple(values[1]), slots)
        return self._known.setdefault(traits, traits)

    def usable(
        self, words: list[tuple[int, int, int, Traits]], sign_of: Callable[[int], bytes | None]
    ) -> set[tuple[int, int, int]]:
        """Of these starts, ends and words."""
        are_compatible, kinds = self._grammar.types.are_compatible, {word[3] for word in words}
        offers = {offer for traits in kinds for offer in traits.offers}
        unmet = {
            need
            for need in {need for traits in kinds for need in traits.needs}
            if not any(own == need[0] and are_compatible(type, need[1]) for own, type in offers)
        }
        arcs = [Arc(*word[:3], word[3].slots) for word in words if unmet.isdisjoint(word[3].needs)]
        if self._mapper.rules and arcs:
            whole = cache(sign_of)
            arcs = self._mapper.apply(
                arcs, max(w[1] for w in words), lambda arc: whole(arc.graph) or b""
            )
        return {(arc.start, arc.end, arc.graph) for arc in arcs}
