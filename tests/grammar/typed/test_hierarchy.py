"""Closing random hierarchies, against plain sets of subtypes."""

import itertools
import random
from array import array

import pytest

from tests.support.random_types import SEEDS
from tflex.grammar.typed.hierarchy import closed
from tflex.grammar.typed.type_system import TypeSystem


def random_parents(seed):
    chooser = random.Random(seed)
    tops = chooser.randint(3, 9)
    parents = [[], *[[0]] * tops]
    for number in range(len(parents), chooser.randint(12, 30)):
        among = range(1, chooser.choice([tops + 1, number]))
        parents.append(chooser.sample(among, chooser.randint(1, min(5, len(among)))))
    return parents


def sets_below(parents):
    below = [{number} for number in range(len(parents))]
    for number in reversed(range(len(parents))):
        for parent in parents[number]:
            below[parent] |= below[number]
    return list(map(frozenset, below))


def members(hierarchy):
    """By type, the given types at or below it."""
    origins = hierarchy.origins
    return [frozenset(origins[n] for n in own) - {None} for own in hierarchy.subtypes]


@pytest.mark.parametrize("seed", SEEDS)
def test_exactly_the_missing_intersections_are_added(seed):
    for parents in map(random_parents, range(10 * seed, 10 * seed + 10)):
        below, hierarchy = sets_below(parents), closed(parents)
        wanted = set(below)
        while more := {a & b for a in wanted for b in wanted} - wanted - {frozenset()}:
            wanted |= more
        found = members(hierarchy)
        assert (set(found), len(found)) == (wanted, len(wanted))
        for number, origin in enumerate(hierarchy.origins):
            assert origin is None or found[number] == below[origin]
            subsets = [other for other, own in enumerate(found) if own <= found[number]]
            assert hierarchy.subtypes[number] == subsets
            assert subsets[0] == number


@pytest.mark.parametrize("seed", SEEDS)
def test_parents_lead_to_every_given_supertype(seed):
    """A type's constraint is built from those of its parents."""
    hierarchy = closed(random_parents(seed))
    reached = sets_below(hierarchy.parents)
    for number, origin in enumerate(hierarchy.origins):
        assert origin is None or reached[number] == set(hierarchy.subtypes[number])


@pytest.mark.parametrize("seed", SEEDS)
def test_types_meet_and_subsume_as_their_sets_do(seed):
    hierarchy = closed(random_parents(seed))
    firsts = array("i", itertools.accumulate(map(len, hierarchy.subtypes), initial=0))
    subtypes = array("i", itertools.chain(*hierarchy.subtypes))
    types = TypeSystem(list(map(str, range(len(firsts) - 1))), [], [], firsts, subtypes)
    for (first, own), (second, others) in itertools.product(
        enumerate(members(hierarchy)), repeat=2
    ):
        assert types.are_compatible(first, second) == bool(own & others)
        assert types.subsumes(first, second) == (own >= others)
