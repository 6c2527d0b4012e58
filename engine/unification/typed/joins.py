"""A grammar's rules under its restrictor, as steps that each join two sides."""

from typing import Any, NamedTuple

from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.grammar import FeaturePath, TypedGrammar
from tflex.grammar.typed.unifier import Unifier


class Join(NamedTuple):
    """After a rule's second daughter, the left side is the rule with the daughters so far."""

    #: 0 unless this completes it.
    rule: int
    graph: bytes
    left: FeaturePath
    right: FeaturePath
    must_span_all: bool


class RestrictedRules:
    """Slots are numbered: the joins' right sides, their left sides, unary daughters, roots."""

    def __init__(self, grammar: TypedGrammar, unifier: Unifier) -> None:
        self._unifier, self._copier = unifier, Copier(unifier, grammar.restrictor)
        self.joins: list[Join] = []
        #: Their daughter is the right side.
        self.unary: list[Join] = []
        for number, whole, daughters, must_span_all in grammar.rules:
            graph = self._part(whole, ())
            if len(daughters) == 1:
                self.unary.append(Join(number, graph, (), daughters[0], must_span_all))
            for at, right in enumerate(daughters[1:], 1):
                left, is_last = daughters[0] if at == 1 else (), at + 1 == len(daughters)
                join = Join(number if is_last else 0, graph, left, right, is_last and must_span_all)
                self.joins.append(join)
        self.roots = [self._part(root, ()) for root in grammar.roots]
        gap = [None] * (-len(self.joins) % 64)
        places = [
            *[(join.graph, join.right) for join in self.joins],
            *gap,
            *[(join.graph, join.left) if join.left else None for join in self.joins],
            *gap,
            *[(join.graph, join.right) for join in self.unary],
            *[(root, ()) for root in self.roots],
        ]
        self.first_left_slot = len(self.joins) + len(gap)
        #: None for one that no finished sign can fill.
        self.slots = [place and self._part(*place) for place in places]
        tested = {
            f for place in filter(None, places) for f in unifier.stored_arcs(self._node(*place))
        }
        #: Features at the top of a sign that no rule or root looks at.
        self.untested = [f for f in range(len(grammar.types.features)) if f not in tested]

    def _node(self, graph: bytes, path: FeaturePath) -> Any:
        self._unifier.clear()
        return self._unifier.follow(self._unifier.load(graph), path)

    def _part(self, graph: bytes, path: FeaturePath) -> bytes:
        return self._copier.graph(self._node(graph, path)) or b""

    def shared_values(self, join: Join) -> list[tuple[FeaturePath, FeaturePath]]:
        """The paths from its two sides to the outermost nodes that they share."""
        root, unifier = self._node(join.graph, ()), self._unifier
        left = self._paths(unifier.follow(root, join.left), {})
        right = self._paths(unifier.follow(root, join.right), left, within=bool(join.left))
        return [(left[node], path) for node, path in right.items() if node in left and path]

    def _paths(
        self, top: Any, ends: dict[int, FeaturePath], within: bool = True
    ) -> dict[int, FeaturePath]:
        paths: dict[int, FeaturePath] = {top: ()}
        waiting = [top]
        for node in waiting:
            if node not in ends or (node == top and not within):
                for feature, value in self._unifier.stored_arcs(node).items():
                    if value not in paths:
                        paths[value] = (*paths[node], feature)
                        waiting.append(value)
        return paths
