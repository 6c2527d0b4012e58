"""A rule of chart mapping (Adolphs and others 2008), as read off its feature structure."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from tflex.grammar.typed.grammar import FeaturePath

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

#: Opens a string that stands for a regular expression.
PATTERN_MARK = "\0^"
#: In place of a slot: the first vertex of the lattice, and the last.
START, END = -1, -2
#: As in `${lc(I1:+FORM:2)}`.
REFERENCE = re.compile(
    r"\$\{(?:(?P<case>lc|uc)\()?(?P<slot>[IC]\d+):(?P<path>[^:]+):(?P<group>\d+)\)?\}"
)
_POSITION = re.compile(r"\s*([ICO]\d+|[\^$])\s*(<<|>>|[<>@]|$)")


class Position(NamedTuple):
    left: int
    #: `<` for just before, `<<` for anywhere before, and `@` for over.
    relation: str
    right: int


class MappingRuleError(Exception):
    """The compiler adds the rule's file and line."""

    def __init__(self, rule: str, cause: str) -> None:
        super().__init__(f"{rule} {cause}")
        self.rule = rule


class MappingRule:
    """Its slots are numbered: the inputs, the contexts, and then the outputs."""

    def __init__(self, grammar: "DelphinGrammar", name: str, graph: bytes) -> None:
        self.name, self._grammar = name, grammar
        grammar.unifier.clear()
        root = grammar.unifier.load(graph)
        #: By slot, where it is in the graph.
        self.paths: list[FeaturePath] = []
        #: By the names that positions and references use, such as I1.
        self._slots: dict[str, int] = {"^": START, "$": END}
        nodes = self._add_slots(root, "input")
        self.n_inputs = len(nodes)
        nodes += self._add_slots(root, "context")
        self.n_matched = len(nodes)
        nodes += self._add_slots(root, "output")
        self.positions = list(self._positions(root))
        #: Those that can be tested once the slot is filled.
        self.positions_by_slot = [
            [p for p in self.positions if max(p.left, p.right) == at] for at in range(len(nodes))
        ]
        if not self.n_matched:
            raise MappingRuleError(name, "has neither input nor context")
        self.only_removes = self.n_matched == len(nodes)
        below = [self._nodes_below(node) for node in nodes]
        self.has_separate_slots = sum(map(len, below)) == len(set().union(*below))
        self.jump = grammar.text_at(root, [grammar.feature("+JUMP")])
        #: By slot and path.
        self.patterns: dict[tuple[int, FeaturePath], str] = {}
        self.templates: dict[tuple[int, FeaturePath], str] = {}
        self._take_strings(nodes)
        self.graph = grammar.copier.graph(root) or b""
        self.matched_graphs = [grammar.copier.graph(node) for node in nodes[: self.n_matched]]

    def _add_slots(self, root: int, kind: str) -> list[int]:
        """Returns their nodes."""
        grammar = self._grammar
        path = grammar.settings[f"lattice-mapping-{kind}-path"]
        nodes = list(grammar.items(grammar.unifier, grammar.unifier.follow(root, path)))
        for at in range(len(nodes)):
            self._slots[f"{kind[0].upper()}{at + 1}"] = len(self.paths)
            self.paths.append(grammar.item_path(path, at))
        return nodes

    def _take_strings(self, nodes: list[int]) -> None:
        """Note the patterns and the templates. In the graph, a pattern becomes any string."""
        strings = [(at, *found) for at, node in enumerate(nodes) for found in self._strings(node)]
        for slot, path, node, text in strings:
            if text.startswith(PATTERN_MARK):
                self._grammar.unifier.overwrite_type(node, self._grammar.types.string_type)
                if slot < self.n_matched:
                    self.patterns[slot, path] = text.removeprefix(PATTERN_MARK)
            elif slot >= self.n_matched and "${" in text:
                self.templates[slot, path] = text

    def source_of(self, reference: re.Match[str]) -> tuple[int, FeaturePath]:
        """The slot and path of the pattern that a reference in a template draws on."""
        path = tuple(map(self._grammar.feature, reference["path"].upper().split(".")))
        source = self._slots.get(reference["slot"], START), path
        if source not in self.patterns:
            raise MappingRuleError(self.name, f"has no regular expression for {reference[0]}")
        return source

    def _nodes_below(self, node: int) -> set[int]:
        values = self._grammar.unifier.stored_arcs(node).values()
        return {node}.union(*map(self._nodes_below, values))

    def _strings(self, node: int, path: FeaturePath = ()) -> Iterator[tuple[FeaturePath, int, str]]:
        unifier = self._grammar.unifier
        if (text := unifier.types.text(unifier.type_of(node))) is not None:
            yield path, node, text
        for feature, value in unifier.stored_arcs(node).items():
            yield from self._strings(value, (*path, feature))

    def _positions(self, root: int) -> Iterator[Position]:
        text = self._grammar.text_at(root, self._grammar.settings["lattice-mapping-position-path"])
        for chain in filter(str.strip, text.split(",")):
            parts = _POSITION.findall(chain)
            is_whole = "".join(map("".join, parts)) == "".join(chain.split()) and len(parts) > 1
            if not is_whole or parts[-1][1] or any(slot not in self._slots for slot, _ in parts):
                raise MappingRuleError(self.name, f"has a position that makes no sense: {chain}")
            for (one, relation), (other, _) in pairwise(parts):
                if relation.startswith(">"):
                    one, relation, other = other, relation.replace(">", "<"), one
                yield Position(self._slots[one], relation, self._slots[other])
