"""From definitions to a type system: the hierarchy, the features, and each type's constraint."""

import difflib
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, chain

from tflex.grammar.notations.delphin.tdl.definitions import (
    FEATURE,
    NAMED,
    SAME,
    STRING,
    TOP,
    TYPE,
    Definition,
    Definitions,
    Part,
)
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.hierarchy import closed
from tflex.grammar.typed.type_system import MOST_FEATURES, TypeSystem
from tflex.grammar.typed.unifier import HAS_TYPE, SAME_NODE, Unifier

#: The top type's. Any graph of this size is a type alone.
EMPTY_GRAPH = array("I", [1, 0]).tobytes()


class _FollowsFaultError(Exception):
    """A constraint is needed whose own fault has been noted."""


class Expander:
    def __init__(self, definitions: Definitions, instances: list[Definition]) -> None:
        self.definitions, self.files = definitions, definitions.files
        self.top = self.files.config.value("top-type", TOP).lower()
        self.defined = {self.top: Definition(self.top, TYPE, [])} | definitions.types
        self._check_types([*definitions.types.values(), *instances])
        self._close_hierarchy()
        self._introduce_features()
        self._check_features([*self.defined.values(), *instances])
        self.constraints: dict[int, bytes] = {}
        self._begun: list[int] = []
        self._faulty: set[int] = set()
        self._workspaces: list[tuple[Unifier, Copier]] = []
        self.types.expand = self._expand
        for number in range(self.types.n_types):
            try:
                self._expand(number)
            except _FollowsFaultError:
                continue
        self.files.stop_at_faults()
        self.unifier, self.copier = self._workspaces[0]

    def statements(self, definition: Definition) -> "array[int]":
        """Of all its parts, as `Unifier.describe` takes them."""
        coded, first = array("i"), 0
        for part in definition.parts:
            coded += self._coded(part, first)
            first += sum(kind == FEATURE for _, kind, _ in part.statements)
        return coded

    def instance(self, definition: Definition) -> int | None:
        """Its root in `unifier`; None after a fault."""
        self.unifier.clear()
        root = self.unifier.new()
        return root if self._describe(self.unifier, root, definition) else None

    def is_consistent(self, definition: Definition) -> bool:
        """Notes no fault."""
        self.unifier.clear()
        root = self.unifier.new()
        holds = self.unifier.describe(root, self.statements(definition))
        return holds and bool(self.copier.graph(root))

    def graph(self, definition: Definition) -> bytes:
        """Empty after a fault."""
        if (root := self.instance(definition)) is None:
            return b""
        return self._copy(self.copier, root, definition) or b""

    def _check_types(self, definitions: list[Definition]) -> None:
        known = set(self.defined)
        for part, name in _uses(definitions, NAMED):
            if name not in known:
                known.add(name)  # its other uses would crowd out other faults
                cause = f"the type {name} is not defined{_suggestion(name, self.defined)}"
                self.files.fault(self.definitions.place(part), cause)
        self.files.stop_at_faults()

    def _close_hierarchy(self) -> None:
        parents = {
            name: [p for part in definition.parts for p in part.at_root(NAMED)] or [self.top]
            for name, definition in self.defined.items()
        }
        try:
            names = list(TopologicalSorter(parents | {self.top: []}).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            cause = f"{cycle[0]} is its own supertype: {' < '.join(cycle)}"
            self.files.fault(self.definitions.place(self.defined[cycle[0]]), cause)
            self.files.stop_at_faults()
        numbers = {name: number for number, name in enumerate(names)}
        self.hierarchy = closed([[], *[[numbers[p] for p in parents[n]] for n in names[1:]]])
        self.names = [
            self._glb_name(number) if origin is None else names[origin]
            for number, origin in enumerate(self.hierarchy.origins)
        ]
        subtypes = self.hierarchy.subtypes
        self.first_subtype = array("i", accumulate(map(len, subtypes), initial=0))
        self.subtypes = array("i", chain.from_iterable(subtypes))

    def _glb_name(self, number: int) -> str:
        """A grammar may define such types itself."""
        while f"glbtype{number}" in self.defined:
            number += len(self.hierarchy.origins)
        return f"glbtype{number}"

    def _introduce_features(self) -> None:
        """A feature belongs to the most general type that has it at its top level."""
        bearers = defaultdict[str, dict[int, Part]](dict)
        for number, name in enumerate(self.names):
            for part in self.defined[name].parts if name in self.defined else ():
                for feature in part.at_root(FEATURE):
                    bearers[feature].setdefault(number, part)
        if len(bearers) > MOST_FEATURES:
            self.files.fault(self.files.config.place(""), f"has over {MOST_FEATURES} features")
            self.files.stop_at_faults()
        types = TypeSystem(self.names, list(bearers), [], self.first_subtype, self.subtypes)
        self.types, self.introducers = types, [min(own) for own in bearers.values()]
        self.defaults = [0] * len(bearers)
        self._introduced = defaultdict[int, list[int]](list)
        for at, (feature, own) in enumerate(bearers.items()):
            first = self.introducers[at]
            types.set_feature(at, first, 0)
            self._introduced[first].append(at)
            if other := next((n for n in own if not types.subsumes(first, n)), None):
                self.files.fault(
                    self.definitions.place(own[other]),
                    f"the feature {feature} is introduced twice, by {self.names[other]} and by"
                    f" {self.names[first]} ({self.definitions.place(own[first])})",
                )

    def _check_features(self, definitions: list[Definition]) -> None:
        known = self.types.feature_numbers
        for part, name in _uses(definitions, FEATURE):
            if name not in known:
                cause = f"no type introduces the feature {name}{_suggestion(name, known)}"
                self.files.fault(self.definitions.place(part), cause)
        self.files.stop_at_faults()

    def _expand(self, number: int) -> None:
        """The unifier calls this too, in the middle of its work, for a type that it meets."""
        if number in self.constraints:
            return
        if number in self._begun:
            cycle = [self.names[n] for n in [*self._begun[self._begun.index(number) :], number]]
            cause = f"the constraint of {cycle[0]} contains itself: {' needs '.join(cycle)}"
            self.files.fault(self.definitions.place(self._nearest_definition(number)), cause)
        if number in self._begun or number in self._faulty:
            raise _FollowsFaultError
        self._begun.append(number)
        self._faulty.add(number)
        try:
            self.constraints[number] = self._constraint(number)
        finally:
            self._begun.pop()
        self._faulty.remove(number)
        self.types.set_constraint(number, self.constraints[number])

    def _constraint(self, number: int) -> bytes:
        if len(self._workspaces) < len(self._begun):
            self._workspaces.append((unifier := Unifier(self.types), Copier(unifier)))
        unifier, copier = self._workspaces[len(self._begun) - 1]
        definition = self._nearest_definition(number)
        unifier.clear()
        roots = []
        for parent in self.hierarchy.parents[number]:
            self._expand(parent)
            roots.append(unifier.load(self.constraints[parent]))
            unifier.overwrite_type(roots[-1], number)
        root = roots[0] if roots else unifier.load(EMPTY_GRAPH)
        if not all(unifier.unify(root, other) for other in roots[1:]):
            self._note_clash(unifier, root, definition, definition.parts[0])
            raise _FollowsFaultError
        if definition.name == self.names[number] and not self._describe(unifier, root, definition):
            raise _FollowsFaultError
        for feature in self._introduced.get(number, ()):
            self.defaults[feature] = unifier.type_of(unifier.enter(root, feature))
            self.types.set_feature(feature, number, self.defaults[feature])
        if not (graph := self._copy(copier, root, definition)):
            raise _FollowsFaultError
        return graph

    def _nearest_definition(self, number: int) -> Definition:
        """What is wrong with an added type is wrong with those below it."""
        origins = self.hierarchy.origins
        below = (n for n in self.hierarchy.subtypes[number] if origins[n] is not None)
        return self.defined[self.names[next(below)]]

    def _describe(self, unifier: Unifier, root: int, definition: Definition) -> bool:
        for part in definition.parts:
            if not unifier.describe(root, self._coded(part, 0, definition.status == TYPE)):
                self._note_clash(unifier, root, definition, part)
                return False
        return True

    def _coded(self, part: Part, first: int, has_parents: bool = False) -> "array[int]":
        """Its nodes are numbered on from `first`, but for the root, which all parts share.

        With `has_parents`, the types at the root are left out: their constraints are in already.
        """
        types, coded = self.types, array("i")
        for node, kind, value in part.statements:
            node = node + first if node else 0
            if kind == FEATURE:
                coded.extend((node, types.feature_numbers[value], 0))
            elif kind == SAME:
                coded.extend((node, SAME_NODE, value + first if value else 0))
            elif kind == STRING:
                coded.extend((node, HAS_TYPE, types.string(value)))
            elif node or not has_parents:
                coded.extend((node, HAS_TYPE, types.numbers[value]))
        return coded

    def _copy(self, copier: Copier, root: int, definition: Definition) -> bytes | None:
        if not (graph := copier.graph(root)):
            cause = f"{definition.name} has a cycle: one of its values contains itself"
            self.files.fault(self.definitions.place(definition), cause)
        return graph

    def _note_clash(self, unifier: Unifier, root: int, definition: Definition, part: Part) -> None:
        features, own, other = unifier.clash(root)
        path = tuple(self.types.features[feature] for feature in features)
        cause = (
            f"the constraint of {definition.name} cannot be met: at {'.'.join(path) or 'its top'},"
            f" {self.types.name(own)} clashes with {self.types.name(other)}"
        )
        # The second type may stand nowhere in the definition, if a feature has brought it in.
        given = [longer[-1] for longer in part.paths()[1:] if longer[:-1] == path]
        needing = [f for f in given if self.introducers[self.types.feature_numbers[f]] == other]
        if needing:
            cause += f", which introduces the feature {needing[0]}"
        self.files.fault(self.definitions.place(part), cause)


def _uses(definitions: list[Definition], kind: int) -> Iterator[tuple[Part, str]]:
    """The names of types, or of features, each with the part that has it."""
    for definition in definitions:
        for part in definition.parts:
            for _, own_kind, name in part.statements:
                if own_kind == kind:
                    yield part, name


def _suggestion(name: str, others: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, others, 1, 0.8)
    return f"; did you mean {close[0]}?" if close else ""
