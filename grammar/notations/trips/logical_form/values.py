"""What a logical form is made of."""

from typing import NamedTuple, TypeAlias

from tflex.grammar.terms.structures import Choice

#: An atom or a reference to a node; see `cells`.
Cell: TypeAlias = int
#: The cell of `-`, which a feature that is left out has too.
EMPTY: Cell = 0


class Name(NamedTuple):
    """The variable of a term. `step` is that of the word or rule that brought it in."""

    cell: Cell
    step: int


#: A symbol, a number, a variable, a list or an open choice. None stands where nothing is known.
Value: TypeAlias = "str | float | Name | list[Value] | Choice | None"
