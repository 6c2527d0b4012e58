"""The constituents of a replayed analysis, read in their cells.

A logical form is a small part of them, and decoding the rest would take several times as long.
"""

from bisect import bisect_left
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from tflex.grammar.notation import PackedMeaning
from tflex.grammar.notations.trips.ontology import Ontology
from tflex.grammar.terms.cells import CHOICE, CLOSED, FRESH, ITEMS, Vocabulary
from tflex.grammar.terms.structures import Choice

#: An atom or a reference to a node; see `cells`.
Cell: TypeAlias = int
#: The cell of `-`, which a feature that is left out has too.
EMPTY: Cell = 0
_ATOM = -1


class Name(NamedTuple):
    """The variable of a term. `step` is that of the word or rule that brought it in."""

    cell: Cell
    step: int


#: A symbol, a number, a variable, a list or an open choice. None stands where nothing is known.
Value: TypeAlias = "str | float | Name | list[Value] | Choice | None"


class Nodes:
    def __init__(
        self, vocabulary: Vocabulary, constituents: PackedMeaning, ontology: Ontology
    ) -> None:
        self._ontology = ontology
        self._cells, self._steps = (memoryview(part).cast("I") for part in constituents)
        self._atoms, self._features = vocabulary.atoms, vocabulary.features
        self._vocabulary, self._feature_numbers = vocabulary, vocabulary.feature_numbers

    def constituents(self) -> dict[int, Cell]:
        """By their steps, in preorder."""
        return {self._steps[cell >> 1]: cell for cell in self._contents(1)}

    def kind(self, cell: Cell) -> int:
        return self._cells[cell >> 1] >> 2 & 15 if cell & 1 else _ATOM

    def _contents(self, cell: Cell) -> list[Cell]:
        first = (cell >> 1) + 1
        return self._cells[first : first + (self._cells[first - 1] >> 6)].tolist()

    def parts(self, cell: Cell) -> list[Cell]:
        """The constituents and lists directly inside one of these."""
        inside = self.items(cell) or [value for _, value in self.pairs(cell)]
        return [part for part in inside if part & 1 and self.kind(part) in (CLOSED, ITEMS)]

    def items(self, cell: Cell) -> list[Cell]:
        """None but a list has any."""
        return self._contents(cell) if self.kind(cell) == ITEMS else []

    def pairs(self, cell: Cell) -> list[tuple[str, Cell]]:
        """A constituent's features without its category. One may come several times."""
        if self.kind(cell) != CLOSED:
            return []
        contents, names = self._contents(cell), self._features
        pairs = [(names[contents[at] >> 2], contents[at + 1]) for at in range(2, len(contents), 2)]
        first_late = bisect_left(contents[2::2], self._vocabulary.n_compiled_features << 2)
        return pairs[:first_late] + sorted(pairs[first_late:], key=itemgetter(0))

    def get(self, cell: Cell, feature: str, default: Cell = EMPTY) -> Cell:
        """A feature's first value in a constituent."""
        if self.kind(cell) != CLOSED or feature not in self._feature_numbers:
            return default
        cells, first, wanted = self._cells, (cell >> 1) + 1, self._feature_numbers[feature] << 2
        features = cells[first : first + (cells[first - 1] >> 6) : 2]
        at = bisect_left(features, wanted)
        if at < len(features) and features[at] == wanted:
            return cells[first + 2 * at + 1]
        return default

    def category(self, cell: Cell) -> Value:
        """Of a constituent, which holds it as its first feature."""
        return self.value(self._cells[(cell >> 1) + 2]) if self.kind(cell) == CLOSED else None

    def value(self, cell: Cell) -> Value:
        """A constituent stands for its variable."""
        kind = self.kind(cell)
        if kind == _ATOM:
            return self._atoms[cell >> 2] if cell != EMPTY else None
        if kind == FRESH:
            return Name(cell, self._steps[cell >> 1])
        if kind == ITEMS:
            return [self.value(item) for item in self._contents(cell)]
        if kind == CHOICE:
            return self._choice([atom >> 2 for atom in self._contents(cell)])
        return self.value(self.get(cell, "var")) if kind == CLOSED else None

    def _choice(self, bounds: list[int]) -> Value:
        found = self._vocabulary.choice(tuple(zip(bounds[::2], bounds[1::2], strict=True)))
        if not isinstance(found, Choice):
            return str(found)
        if found.negated:
            return None
        if found.atoms <= self._ontology.definitions.keys():
            # What is left of a type without some subtypes is still that type to the original.
            return self._ontology.common_type(found.atoms)
        return found
