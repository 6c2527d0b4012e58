"""Closing a type hierarchy, so that any two compatible types have one greatest lower bound.

A type is coded as the set of its subtypes, in the bits of a number (Aït-Kaci and others 1989).
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple


class ClosedHierarchy(NamedTuple):
    """Types are numbered anew, each before its subtypes."""

    #: Each one's old number; None for one that was added.
    origins: list[int | None]
    parents: list[list[int]]
    #: In order, from the type itself on.
    subtypes: list[list[int]]


def closed(parents: Sequence[Sequence[int]]) -> ClosedHierarchy:
    """Every type must come after its parents.

    >>> closed([[], [0], [0], [1, 2], [1, 2]]).origins
    [0, 1, 2, None, 3, 4]
    """
    # By type, as bits: its supertypes, its subtypes, and the types that share a subtype with it.
    above: list[int] = []
    for number, own in enumerate(parents):
        above.append(reduce(or_, [above[parent] for parent in own], 1 << number))
    codes = [1 << number for number in range(len(parents))]
    overlapping = above.copy()
    for number in reversed(range(len(parents))):
        for parent in parents[number]:
            codes[parent] |= codes[number]
            overlapping[parent] |= overlapping[number]
    _add_intersections(codes, above, overlapping)
    return _renumbered(parents, codes, above)


def _renumbered(
    parents: Sequence[Sequence[int]], codes: list[int], above: list[int]
) -> ClosedHierarchy:
    """The codes beyond those of the given types are the added ones."""
    order = sorted(range(len(codes)), key=lambda number: -codes[number].bit_count())
    new_numbers = {old: new for new, old in enumerate(order)}
    holders = [0] * len(parents)  # by old type, the new numbers of its supertypes
    for new, old in enumerate(order):
        bit = 1 << new
        for member in _members(codes[old]):
            holders[member] |= bit
    hierarchy = ClosedHierarchy([], [], [[] for _ in order])
    for new, old in enumerate(order):
        if old < len(parents):
            supertypes, nearest = holders[old], parents[old]
        else:
            members = list(_members(codes[old]))
            supertypes = reduce(and_, [holders[member] for member in members])
            nearest = _lowest(reduce(and_, [above[member] for member in members]), above)
        hierarchy.origins.append(old if old < len(parents) else None)
        hierarchy.parents.append([new_numbers[parent] for parent in nearest])
        for supertype in _members(supertypes):
            hierarchy.subtypes[supertype].append(new)
    return hierarchy


def _add_intersections(codes: list[int], above: list[int], overlapping: list[int]) -> None:
    """Any intersection is reached by taking in one of the given types at a time."""
    known = set(codes)
    # With each code, the types that may cut it in a new way.
    waiting = [
        (code, overlapping[number] & ~(above[number] | code) & ((1 << number) - 1))
        for number, code in enumerate(codes)
    ]
    cutting = [overlapping[n] & ~(above[n] | code) for n, code in enumerate(codes)]
    for at, (code, others) in enumerate(waiting):
        for other in _members(others):
            common = code & codes[other]
            if common and common not in known:
                known.add(common)
                codes.append(common)
                holding = above[other] | (above[at] if at < len(above) else 0)
                rest = (cutting[at] | code) & overlapping[other] & ~(holding | common)
                cutting.append(rest)
                waiting.append((common, rest))


def _lowest(types: int, above: list[int]) -> list[int]:
    found = []
    while types:
        found.append(types.bit_length() - 1)
        types &= ~above[found[-1]]
    return found


def _members(bits: int) -> Iterator[int]:
    digits = bin(bits)
    last, at = len(digits) - 1, digits.find("1")
    while at >= 0:
        yield last - at
        at = digits.find("1", at + 1)
