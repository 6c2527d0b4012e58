"""The context-free backbone and its left-corner, look-ahead and follow tables, as bit sets."""

from collections.abc import Iterable

from tflex.grammar.terms.rules import Daughter, Rule
from tflex.grammar.terms.structures import Items, Variable

#: The symbol of a category that is a variable, and of a daughter that covers no words.
ANY, LEFT_OUT = 0, 1
BLOCK_BITS = 32


class Backbone:
    """Numbers the categories, and the words that stand in rules beside other daughters."""

    def __init__(self, rules: list[Rule], start: Rule, predicates: frozenset[str]) -> None:
        self._predicates = predicates
        self.names = ["?", "-"]
        self.categories: dict[str, int] = {}
        self.terminals: dict[str, int] = {}
        self.start = self._symbol(start, start.daughters[0])
        self.mothers = [self._symbol(rule, rule.mother) for rule in rules]
        self.daughters = [
            () if rule.is_lexical else tuple([self._symbol(rule, d) for d in rule.daughters])
            for rule in rules
        ]
        self._productions = {
            (mother, daughters)
            for rule, mother, daughters in zip(rules, self.mothers, self.daughters, strict=True)
            if not rule.is_lexical
        }
        has_frames = bool(predicates) or any(
            isinstance(d, (Variable, Items)) for rule in rules for d in rule.daughters
        )
        self.nullable = self._nullable(has_frames)

        left, right = self._corner_graph(direction=1), self._corner_graph(direction=-1)
        own = [1 << symbol for symbol in range(len(self.names))]
        #: For each symbol: what can be its left corner, itself included.
        self.corners = _closure(left, own)
        corner_of = _reversed(left)
        #: For each symbol: what can begin with it.
        self.begins = _closure(corner_of, own)
        endings = _closure(right, own)
        #: For each symbol: what can end just before it.
        self.follows = _closure(corner_of, self._neighbours(endings))
        #: What can end an utterance.
        self.final = endings[self.start]

    def _symbol(self, rule: Rule, constituent: Daughter) -> int:
        if isinstance(constituent, str):
            table, name = self.terminals, constituent
        else:
            category = rule.category_of(constituent)
            if category is None:
                return ANY
            if category in self._predicates:
                return LEFT_OUT
            table, name = self.categories, category
        symbol = table.get(name)
        if symbol is None:
            symbol = table[name] = len(self.names)
            self.names.append(name)
        return symbol

    def _nullable(self, has_frames: bool) -> set[int]:
        nullable = {ANY, LEFT_OUT} if has_frames else set()
        while True:
            found = {m for m, daughters in self._productions if nullable.issuperset(daughters)}
            if ANY in found:
                found.update(self.categories.values())
            if found <= nullable:
                return nullable
            nullable |= found | {ANY}

    def _corner_graph(self, direction: int) -> list[set[int]]:
        """Each symbol's first daughters, or last ones, looking past those that can be empty."""
        graph: list[set[int]] = [set() for _ in self.names]
        for mother, daughters in self._productions:
            for daughter in daughters[::direction]:
                graph[mother].add(daughter)
                if daughter not in self.nullable:
                    break
        of_any_mother = set(graph[ANY])
        for category in self.categories.values():
            graph[category] |= of_any_mother
        graph[ANY].update(self.categories.values())
        return graph

    def _neighbours(self, endings: list[int]) -> list[int]:
        """For each symbol, what can end just before it within one rule."""
        pairs = set()
        for _, daughters in self._productions:
            for at in range(1, len(daughters)):
                for earlier in daughters[at - 1 :: -1]:
                    pairs.add((earlier, daughters[at]))
                    if earlier not in self.nullable:
                        break
        before = [0] * len(self.names)
        for earlier, later in pairs:
            before[later] |= endings[earlier]
        return before


def union(sets: Iterable[int]) -> int:
    result = 0
    for bits in sets:
        result |= bits
    return result


def sparse_set(members: Iterable[int]) -> list[tuple[int, int]]:
    """The blocks of a bit set that are not 0: each one's index, and its bits."""
    blocks: dict[int, list[int]] = {}
    for member in members:
        blocks.setdefault(member // BLOCK_BITS, []).append(member)
    return [(index, block_of(blocks[index])) for index in sorted(blocks)]


def block_of(members: Iterable[int]) -> int:
    """The bits of members that lie in one block, as a signed C int holds them."""
    bits = 0
    for member in members:
        bits |= 1 << member % BLOCK_BITS
    return bits - (1 << BLOCK_BITS) if bits >> (BLOCK_BITS - 1) else bits


def _reversed(graph: list[set[int]]) -> list[set[int]]:
    result: list[set[int]] = [set() for _ in graph]
    for source, targets in enumerate(graph):
        for target in targets:
            result[target].add(source)
    return result


def _closure(graph: list[set[int]], seeds: list[int]) -> list[int]:
    """For each vertex, the union of the seeds of all that it reaches."""
    sets = list(seeds)
    order = [vertex for vertex in _postorder(graph) if graph[vertex]]
    changed = True
    while changed:  # one round per level of loops, and one to see that nothing moves
        changed = False
        for vertex in order:
            bits = sets[vertex]
            for target in graph[vertex]:
                bits |= sets[target]
            if bits != sets[vertex]:
                sets[vertex], changed = bits, True
    return sets


def _postorder(graph: list[set[int]]) -> list[int]:
    order: list[int] = []
    seen = [False] * len(graph)
    stack = list(range(len(graph)))
    while stack:
        vertex = stack.pop()
        if vertex < 0:
            order.append(~vertex)
        elif not seen[vertex]:
            seen[vertex] = True
            stack.append(~vertex)
            stack += graph[vertex]
    return order
