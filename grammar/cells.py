"""Terms as flat arrays of 32-bit cells: the form that the engine unifies.

The two low bits of a cell say what it is; `engine/cells.pxd` declares the same layout.

    ...x1   a reference: the address of a node, counted from the start of the term
    ...00   an atom, or a feature's number
    ...10   a node's header: four bits of kind, then how many cells follow

The root node is at address 0. Records hold (feature, value) pairs in the order of the features'
numbers. A choice holds (first, last) ranges of atoms: subtypes are numbered right after their
type, so "one of", "none of", "not empty" and types all unify by intersecting ranges. A variable
has no cells; in place of their count its header has the number of its name.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tflex.grammar.expressions import EndlessReductionError, canonical, evaluate
from tflex.grammar.model import (
    ABSENT,
    FOOT,
    OPTIONAL,
    SENSE,
    SLASH,
    UNCONSTRAINED,
    Choice,
    Computed,
    Constraints,
    Fresh,
    Items,
    Record,
    Term,
    Variable,
    parts,
)

VARIABLE, OPEN, CLOSED, ITEMS, CHOICE, COMPUTED, SOFT, FRESH = range(8)
LAST_ATOM = (1 << 29) - 1
CATEGORY = "*type*"
#: A fresh name is decoded as a variable whose name starts with this.
FRESH_NAME = "*"


def _header(kind: int, size: int) -> int:
    return size << 6 | kind << 2 | 2


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


class Vocabulary:
    """The numbers of a grammar's atoms, features and variable names."""

    def __init__(
        self, subtypes: Mapping[str, list[str]] | None = None, implicit_subtypes: bool = True
    ) -> None:
        self.atoms: list[Any] = [ABSENT, SENSE]
        self.features = [CATEGORY, SLASH, OPTIONAL, FOOT]
        self.implicit_subtypes = implicit_subtypes
        self.names = ["?"]
        #: For each type with subtypes, the number of the last of them.
        self.last_subtype: dict[int, int] = {}
        #: Features with boolean values. As in NLTK, `+f` and `f=1` are one atom.
        self.flags: set[str] = set()
        self._atom_numbers: dict[Any, int] = {ABSENT: 0, SENSE: 1}
        self._feature_numbers = {name: n for n, name in enumerate(self.features)}
        self._name_numbers = {"?": 0}
        self._lasting_atoms = LAST_ATOM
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
        if not self._atom_numbers:
            self._atom_numbers = {_atom_key(_tuples(a)): n for n, a in enumerate(self.atoms)}
        key = _atom_key(value)
        number = self._atom_numbers.setdefault(key, len(self.atoms))
        if number == len(self.atoms):
            # A value first met while parsing must not keep the spelling of that utterance.
            self.atoms.append(key if number >= self._lasting_atoms else value)
        return number

    def feature(self, name: str) -> int:
        number = self._feature_numbers.setdefault(name, len(self.features))
        if number == len(self.features):
            self.features.append(name)
        return number

    def forget_computed_atoms(self) -> None:
        """Drop the atoms that parsing has added."""
        for value in self.atoms[self._lasting_atoms :]:
            del self._atom_numbers[value]
        del self.atoms[self._lasting_atoms :]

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
        self._atom_numbers = {}  # built on demand: few grammars encode anything while parsing
        self._feature_numbers = {name: n for n, name in enumerate(self.features)}
        self._name_numbers = {name: n for n, name in enumerate(self.names)}
        self._lasting_atoms = len(self.atoms)
        return self

    def encode(
        self,
        root: Term,
        constraints: Constraints = UNCONSTRAINED,
        *,
        named: bool = False,
        given: Mapping[str, int] | None = None,
    ) -> list[int]:
        """`root` in cells. Variables keep names only if `named`; `given` has cells for some."""
        encoder = _Encoder(self, constraints, named)
        encoder.variables.update(given or {})
        encoder.cell(root)
        return encoder.cells

    def decode(self, cells: Sequence[int], node: int = 1) -> Term:
        """A term in `cells`, with computed values worked out. Shared nodes are one object."""
        return _Decoder(self, cells).term(node)

    def work_out(self, cells: Sequence[int], nodes: list[int]) -> list[tuple[int, list[int]]]:
        """For each of these computed nodes, its value's template and the nodes in its holes."""
        decoder = _Decoder(self, cells)
        values = [decoder.term(node) for node in nodes]
        origins = {id(term): node for node, term in decoder.done.items()}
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

    def ranges(self, choice: Choice) -> list[tuple[int, int]]:
        """The atoms that `choice` allows, as ordered ranges that do not touch."""
        merged: list[tuple[int, int]] = []
        for first in sorted(map(self.atom, sorted(choice.atoms, key=str))):
            last = first if choice.exact else self.last_subtype.get(first, first)
            if merged and first <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
            else:
                merged.append((first, last))
        return _complement(merged) if choice.negated else merged


def _atom_key(value: Any) -> Any:
    return canonical(value) if isinstance(value, tuple) else value


def _complement(ranges: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    gaps, start = [], 0
    for first, last in [*ranges, (LAST_ATOM + 1, LAST_ATOM + 1)]:
        if first > start:
            gaps.append((start, first - 1))
        start = last + 1
    return gaps


class Cycle(Variable):
    """Stands, in a decoded term, for a node that contains it. `up` counts the nodes between."""

    __slots__ = ()

    @property
    def up(self) -> int:
        return int(self.name)


class _Encoder:
    def __init__(self, vocabulary: Vocabulary, constraints: Constraints, named: bool) -> None:
        self.vocabulary = vocabulary
        self.constraints = constraints
        self.named = named
        self.cells: list[int] = []
        self.variables: dict[str, int] = {}

    def cell(self, term: Term) -> int:
        vocabulary = self.vocabulary
        if not isinstance(term, tuple):
            number = vocabulary.atom(term)
            if number in vocabulary.last_subtype and vocabulary.implicit_subtypes:
                return self._choice([(number, vocabulary.last_subtype[number])])
            return number << 2
        if isinstance(term, Variable):
            return self._variable(term.name)
        if isinstance(term, Record):
            return self._record(term)
        if isinstance(term, Choice):
            return self._choice(vocabulary.ranges(term))
        if isinstance(term, Items):
            return self._node(ITEMS, [], term.items)
        if isinstance(term, Fresh):
            return self._node(FRESH, [], ())
        template = vocabulary.atom(term.template) << 2
        return self._node(COMPUTED, [template], term.arguments) if term.arguments else template

    def _variable(self, name: str) -> int:
        if name not in self.variables:
            # Noted first, for a structure that contains itself.
            self.variables[name] = len(self.cells) << 1 | 1
            if name in self.constraints:
                self.variables[name] = self.cell(self.constraints[name])
            else:
                number = self.vocabulary.name(name) if self.named else 0
                self.cells.append(_header(VARIABLE, number))
        return self.variables[name]

    def _choice(self, ranges: list[tuple[int, int]]) -> int:
        if len(ranges) == 1 and ranges[0][0] == ranges[0][1]:
            return ranges[0][0] << 2
        return self._node(CHOICE, [end << 2 for pair in ranges for end in pair], ())

    def _node(self, kind: int, fixed: list[int], terms: Sequence[Term]) -> int:
        cells, address = self.cells, len(self.cells)
        cells += [_header(kind, len(fixed) + len(terms)), *fixed, *[0] * len(terms)]
        for at, term in enumerate(terms, address + 1 + len(fixed)):
            cells[at] = self.cell(term)
        return address << 1 | 1

    def _record(self, record: Record) -> int:
        vocabulary, cells, address = self.vocabulary, self.cells, len(self.cells)
        pairs = [(vocabulary.feature(name), value) for name, value in record.features]
        pairs.sort(key=lambda pair: pair[0])
        if record.category is not None:
            pairs.insert(0, (0, record.category))
        kind = SOFT if record.soft else CLOSED if record.closed else OPEN
        cells += [_header(kind, 2 * len(pairs)), *[0, 0] * len(pairs)]
        at = address + 1
        for feature, value in pairs:
            cells[at] = feature << 2
            if feature == 0 and isinstance(value, str):
                cells[at + 1] = vocabulary.atom(value) << 2  # a category is never a type
            else:
                cells[at + 1] = self.cell(value)
                if value is True or value is False:
                    vocabulary.flags.add(vocabulary.features[feature])
            at += 2
        return address << 1 | 1


class _Decoder:
    def __init__(self, vocabulary: Vocabulary, cells: Sequence[int]) -> None:
        self.vocabulary = vocabulary
        self.cells = cells
        self.done: dict[int, Term] = {}
        self.open: dict[int, int] = {}  # the nodes being decoded, with their depths
        self.variables: set[str] = set()
        self.uses: dict[str, int] = {}

    def term(self, cell: int) -> Term:
        if not cell & 1:
            value = self.vocabulary.atoms[cell >> 2]
            if isinstance(value, (list, tuple)):
                self.vocabulary.atoms[cell >> 2] = value = _tuples(value)
                return Computed(value)
            return int(value) if isinstance(value, bool) else value
        if cell in self.done:
            return self.done[cell]
        if cell in self.open:
            return Cycle(str(len(self.open) - 1 - self.open[cell]))
        self.open[cell] = len(self.open)
        self.done[cell] = term = self._node(cell >> 1)
        del self.open[cell]
        return term

    def _node(self, address: int) -> Term:
        header = self.cells[address]
        kind, size = header >> 2 & 15, header >> 6
        if kind == VARIABLE:
            return self._variable(self.vocabulary.names[size])
        if kind == FRESH:
            return self._variable(FRESH_NAME)
        body = self.cells[address + 1 : address + 1 + size]
        if kind == ITEMS:
            return Items(tuple([self.term(cell) for cell in body]))
        if kind == CHOICE:
            return self._choice([(body[n] >> 2, body[n + 1] >> 2) for n in range(0, size, 2)])
        if kind == COMPUTED:
            template, *arguments = [self.term(cell) for cell in body]
            assert isinstance(template, Computed)
            return evaluate(template.template, tuple(arguments))
        names = self.vocabulary.features
        features = [(names[body[n] >> 2], self.term(body[n + 1])) for n in range(0, size, 2)]
        category = features.pop(0)[1] if size and body[0] == 0 else None
        for at, (name, value) in enumerate(features):
            if name in self.vocabulary.flags and value in (0, 1):
                features[at] = (name, bool(value))
        return Record(category, tuple(features), kind == CLOSED, kind == SOFT)

    def _variable(self, name: str) -> Variable:
        unique = name
        while unique in self.variables:
            self.uses[name] = self.uses.get(name, 1) + 1
            unique = f"{name}{self.uses[name]}"
        self.variables.add(unique)
        return Variable(unique)

    def _choice(self, ranges: list[tuple[int, int]]) -> Term:
        negated = ranges[-1][1] == LAST_ATOM
        last_subtype, atoms = self.vocabulary.last_subtype, []
        for first, last in _complement(ranges) if negated else ranges:
            while first <= last:
                atoms.append(self.vocabulary.atoms[first])
                whole = last_subtype.get(first, first)
                first = whole + 1 if whole <= last else first + 1
        return atoms[0] if len(atoms) == 1 and not negated else Choice(frozenset(atoms), negated)
