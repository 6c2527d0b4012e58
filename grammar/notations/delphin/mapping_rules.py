"""A rule of chart mapping (Adolphs and others 2008), as read off its feature structure."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from tflex.errors import GrammarError
from tflex.grammar.typed.grammar import FeaturePath

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

#: Opens a string that stands for a regular expression.
PATTERN_MARK = "\0^"
#: In place of a slot: the first vertex of the lattice, and the last.
START, END = -1, -2
REFERENCE = re.compile(r"\$\{(?:(lc|uc)\()?([IC]\d+):([^:]+):(\d+)\)?\}")
_POSITION = re.compile(r"\s*([ICO]\d+|[\^$])\s*(<<|>>|[<>@]|$)")


class Position(NamedTuple):
    left: int
    #: `<` for just before, `<<` for anywhere before, and `@` for over.
    relation: str
    right: int


class MappingRule:
    """Its slots are numbered: the inputs, the contexts, and then the outputs.

    A fault raises GrammarError with the rule's name and the cause.
    """

    def __init__(self, grammar: "DelphinGrammar", name: str, graph: bytes) -> None:
        self.name, self._grammar, unifier = name, grammar, grammar.unifier
        unifier.clear()
        root = unifier.load(graph)
        #: By slot, where it is in the graph.
        self.paths: list[FeaturePath] = []
        self._slots: dict[str, int] = {"^": START, "$": END}
        nodes = []
        for kind in ("input", "context", "output"):
            path = grammar.settings[f"lattice-mapping-{kind}-path"]
            for at, node in enumerate(grammar.items(unifier, unifier.follow(root, path))):
                self._slots[f"{kind[0].upper()}{at + 1}"] = len(self.paths)
                self.paths.append(grammar.item_path(path, at))
                nodes.append(node)
        self.n_inputs = sum(slot[0] == "I" for slot in self._slots)
        self.n_matched = sum(slot[0] in "IC" for slot in self._slots)
        self.positions = list(self._positions(root))
        #: Those that can be tested once the slot is filled.
        self.positions_by_slot = [
            [p for p in self.positions if max(p.left, p.right) == at] for at in range(len(nodes))
        ]
        if not self.n_matched:
            raise GrammarError(name, "has neither input nor context")
        self.only_removes = self.n_matched == len(nodes)
        below = [self._nodes_below(node) for node in nodes]
        self.has_separate_slots = sum(map(len, below)) == len(set().union(*below))
        self.jump = self._text(root, [grammar.feature("+JUMP")])
        #: By slot and path.
        self.patterns: dict[tuple[int, FeaturePath], str] = {}
        self.templates: dict[tuple[int, FeaturePath], str] = {}
        strings = [(at, *found) for at, node in enumerate(nodes) for found in self._strings(node)]
        for slot, path_to, node, text in strings:
            if text.startswith(PATTERN_MARK):
                unifier.overwrite_type(node, grammar.types.string_type)
                if slot < self.n_matched:
                    self.patterns[slot, path_to] = text.removeprefix(PATTERN_MARK)
            elif slot >= self.n_matched and "${" in text:
                self.templates[slot, path_to] = text
        self.graph = grammar.copier.graph(root) or b""
        self.matched_graphs = [grammar.copier.graph(node) for node in nodes[: self.n_matched]]

    def source_of(self, reference: re.Match[str]) -> tuple[int, FeaturePath]:
        """The slot and path of the pattern that a reference in a template draws on."""
        path = tuple(map(self._grammar.feature, reference[3].upper().split(".")))
        source = self._slots.get(reference[2], START), path
        if source not in self.patterns:
            raise GrammarError(self.name, f"has no regular expression for {reference[0]}")
        return source

    def _text(self, root: int, path: list[int]) -> str | None:
        node = self._grammar.unifier.follow(root, path)
        return (
            None if node is None else self._grammar.types.text(self._grammar.unifier.type_of(node))
        )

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
        text = self._text(root, self._grammar.settings["lattice-mapping-position-path"]) or ""
        for chain in filter(str.strip, text.split(",")):
            parts = _POSITION.findall(chain)
            is_whole = "".join(map("".join, parts)) == "".join(chain.split()) and len(parts) > 1
            if not is_whole or parts[-1][1] or any(slot not in self._slots for slot, _ in parts):
                raise GrammarError(self.name, f"has a position that makes no sense: {chain}")
            for (one, relation), (other, _) in pairwise(parts):
                if relation.startswith(">"):
                    one, relation, other = other, relation.replace(">", "<"), one
                yield Position(self._slots[one], relation, self._slots[other])
