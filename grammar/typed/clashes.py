"""Where two signs do not unify, in the grammar's own names."""

from collections.abc import Sequence
from typing import NamedTuple

from tflex.grammar.typed.unifier import Unifier


class TypeClash(NamedTuple):
    #: From the sign, as in "SYNSEM.LOCAL.CAT.HEAD"; empty for the sign itself.
    path: str
    expected: str
    found: str
    depth: int


def clash_of(unifier: Unifier, slot: int, sign: bytes) -> TypeClash | None:
    """Unify the sign with a node of the workspace, and say why if that fails."""
    if unifier.unify(slot, unifier.load(sign)):
        return None
    path, expected, found = unifier.clash(slot)
    if _type_at(unifier, sign, path) == expected:
        expected, found = found, expected
    names = ".".join(unifier.types.features[feature] for feature in path)
    return TypeClash(names, unifier.types.name(expected), unifier.types.name(found), len(path))


def _type_at(unifier: Unifier, sign: bytes, path: Sequence[int]) -> int | None:
    node = unifier.follow(unifier.load(sign), path)
    return None if node is None else unifier.type_of(node)
