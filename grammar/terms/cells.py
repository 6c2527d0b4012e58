"""Terms as flat arrays of 32-bit cells: the form that the engine unifies.

The two low bits of a cell say what it is; `cells.pxd` declares the same layout.

    ...x1   a reference: the address of a node, counted from the start of the term
    ...00   an atom, or a feature's number
    ...10   a node's header: four bits of kind, then how many cells follow

The root node is at address 0. Records hold (feature, value) pairs in the order of the features'
numbers. A choice holds (first, last) ranges of atoms: subtypes are numbered right after their
type, so "one of", "none of", "not empty" and types all unify by intersecting ranges. A variable
has no cells; in place of their count its header has the number of its name.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from threading import Lock
from typing import Any, TypeAlias

from tflex.grammar.terms.coding import Decoder, Encoder
from tflex.grammar.terms.expressions import EndlessReductionError, canonical, with_tuples
from tflex.grammar.terms.rules import Grammar
from tflex.grammar.terms.structures import (
    ABSENT,
    FOOT,
    OPTIONAL,
    UNCONSTRAINED,
    Choice,
    Computed,
    Constraints,
    Term,
    parts,
)

VARIABLE, OPEN, CLOSED, ITEMS, CHOICE, COMPUTED, SOFT, FRESH = range(8)
LAST_ATOM = (1 << 29) - 1
CATEGORY = "*type*"
_MOST_CHOICES = 20_000  # remembered; predicates can make new ones without end
_GROWING = Lock()  # in tandem, two threads call predicates and work out values
os.register_at_fork(
    before=_GROWING.acquire, after_in_parent=_GROWING.release, after_in_child=_GROWING.release
)

#: The (first, last) atoms of each range, in order.
Ranges: TypeAlias = tuple[tuple[int, int], ...]


class Vocabulary:
    """The numbers of a grammar's atoms, features and variable names."""

    def __init__(
        self,
        subtypes: Mapping[str, list[str]] | None = None,
        implicit_subtypes: bool = True,
        closed_feature: str = Grammar.closed_feature,
        typed_list: str = Grammar.typed_list,
    ) -> None:
        self.atoms: list[Any] = [ABSENT, typed_list]
        self.features = [CATEGORY, closed_feature, OPTIONAL, FOOT]
        self.implicit_subtypes = implicit_subtypes
        self.names = ["?"]
        #: For each type with subtypes, the number of the last of them.
        self.last_subtype: dict[int, int] = {}
        #: Features with boolean values. True and 1 are one atom, so the feature tells them apart.
        self.flags: set[str] = set()
        self.atom_numbers: dict[Any, int] = {atom: n for n, atom in enumerate(self.atoms)}
        self.feature_numbers = {name: n for n, name in enumerate(self.features)}
        self._name_numbers = {"?": 0}
        self._lasting_atoms = LAST_ATOM
        #: Later features are numbered as parsing meets them, so their order must not show.
        self.n_compiled_features = LAST_ATOM
        self.known_ranges: dict[Choice, Ranges] = {}
        self._choices: dict[Ranges, Term] = {}
        self._number_types(subtypes or {})

    def _number_types(self, subtypes: Mapping[str, list[str]]) -> None:
        below = {name for names in subtypes.values() for name in names}
        stack = [(name, False) for name in reversed(list(subtypes)) if name not in below]
        while stack:
            name, leaving = stack.pop()
            number = self.atom(name)
            if leaving:
                self.last_subtype[number] = len(self.atoms) - 1
            elif subtypes.get(name):
                stack += [(name, True), *[(sub, False) for sub in reversed(subtypes[name])]]

    def atom(self, value: Any) -> int:
        """The number of a string, integer or expression; it gets one if it is new."""
        if not self.atom_numbers:
            self.atom_numbers |= {_atom_key(with_tuples(a)): n for n, a in enumerate(self.atoms)}
        key = _atom_key(value)
        if key not in self.atom_numbers:
            # A value first met while parsing must not keep the spelling of that utterance.
            is_late = len(self.atoms) >= self._lasting_atoms
            _add(self.atom_numbers, self.atoms, key, key if is_late else value)
        return self.atom_numbers[key]

    @property
    def typed_list(self) -> str:
        return str(self.atoms[1])

    def feature(self, name: str) -> int:
        if name not in self.feature_numbers:
            _add(self.feature_numbers, self.features, name, name)
        return self.feature_numbers[name]

    def forget_computed_atoms(self) -> None:
        """Drop the atoms that parsing has added."""
        for value in self.atoms[self._lasting_atoms :]:
            del self.atom_numbers[value]
        del self.atoms[self._lasting_atoms :]
        self.known_ranges, self._choices = {}, {}

    @property
    def computed_atoms(self) -> int:
        return len(self.atoms) - self._lasting_atoms

    def to_json(self) -> dict[str, Any]:
        return {
            "atoms": self.atoms,
            "features": self.features,
            "names": self.names,
            "last_subtype": list(self.last_subtype.items()),
            "implicit_subtypes": self.implicit_subtypes,
            "flags": sorted(self.flags),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Vocabulary:
        self = cls(None, stored["implicit_subtypes"])
        self.atoms = list(stored["atoms"])
        self.features = list(stored["features"])
        self.names = list(stored["names"])
        self.last_subtype = dict(stored["last_subtype"])
        self.flags = set(stored["flags"])
        self.atom_numbers = {}  # built on demand: few grammars encode anything while parsing
        self.feature_numbers = {name: n for n, name in enumerate(self.features)}
        self._name_numbers = {name: n for n, name in enumerate(self.names)}
        self._lasting_atoms, self.n_compiled_features = len(self.atoms), len(self.features)
        return self

    def encode(
        self,
        root: Term,
        constraints: Constraints = UNCONSTRAINED,
        *,
        named: bool = False,
        given: Mapping[str, int] | None = None,
    ) -> bytes:
        """`root` in cells. Variables keep names only if `named`; `given` has cells for some."""
        return Encoder(self, constraints, named, given).encode(root)

    def decode(self, packed: bytes, node: int = 1) -> Term:
        """A term in cells, with computed values worked out. Shared nodes are one object."""
        return Decoder(self, packed).term(node)

    def work_out(self, packed: bytes, nodes: list[int]) -> list[tuple[int, list[int]]]:
        """For each of these computed nodes, its value's template and the nodes in its holes."""
        decoder = Decoder(self, packed)
        values = [decoder.term(node) for node in nodes]
        origins = decoder.origins()
        if any(id(term) not in origins for value in values for term in parts(value)):
            raise EndlessReductionError  # the value is among its own arguments
        return [
            (self.atom(value.template) << 2, [origins[id(term)] for term in value.arguments])
            for value in values
            if isinstance(value, Computed)
        ]

    def name(self, name: str) -> int:
        number = self._name_numbers.setdefault(name, len(self.names))
        if number == len(self.names):
            self.names.append(name)
        return number

    def ranges(self, choice: Choice) -> Ranges:
        """The atoms that `choice` allows, as ranges.

        They do not touch, but for atoms met while parsing: no size may depend on their order.
        """
        if (known := self.known_ranges.get(choice)) is not None:
            return known
        merged: list[tuple[int, int]] = []
        for first in sorted(map(self.atom, sorted(choice.atoms, key=str))):
            last = first if choice.exact else self.last_subtype.get(first, first)
            if merged and first <= merged[-1][1] + 1 and first < self._lasting_atoms:
                merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
            else:
                merged.append((first, last))
        self._make_room()
        return self.known_ranges.setdefault(
            choice, tuple(_complement(merged) if choice.negated else merged)
        )

    def choice(self, ranges: Ranges) -> Term:
        """The reverse of `ranges`; the atom or type itself, if there is only one."""
        if (known := self._choices.get(ranges)) is not None:
            return known
        negated, atoms = ranges[-1][1] == LAST_ATOM, []
        for first, last in _complement(ranges) if negated else ranges:
            while first <= last:
                atoms.append(self.atoms[first])
                whole = self.last_subtype.get(first, first)
                first = whole + 1 if whole <= last else first + 1
        self._make_room()
        is_one = len(atoms) == 1 and not negated
        term = self._choices[ranges] = atoms[0] if is_one else Choice(frozenset(atoms), negated)
        return term

    def _make_room(self) -> None:
        if len(self.known_ranges) + len(self._choices) > _MOST_CHOICES:
            self.known_ranges, self._choices = {}, {}


def _add(numbers: dict[Any, int], values: list[Any], key: Any, value: Any) -> None:
    with _GROWING:
        if key not in numbers:
            values.append(value)
            numbers[key] = len(values) - 1


def _atom_key(value: Any) -> Any:
    return canonical(value) if isinstance(value, tuple) else value


def _complement(ranges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    gaps, start = [], 0
    for first, last in [*ranges, (LAST_ATOM + 1, LAST_ATOM + 1)]:
        if first > start:
            gaps.append((start, first - 1))
        start = last + 1
    return gaps
