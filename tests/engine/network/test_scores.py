"""The doubts of arcs, against all trees of a few words."""

import itertools
import random
from array import array

import pytest

from tflex.engine.network.scores import GivenScores


def is_projective_tree(heads):
    def is_below(word, head):
        for _ in heads:
            word = word if word in (0, head) else heads[word - 1]
        return word == head

    arcs = list(enumerate(heads, 1))
    return (
        heads.count(0) == 1
        and all(is_below(word, 0) for word, _ in arcs)
        and all(is_below(k, h) for w, h in arcs for k in range(min(w, h) + 1, max(w, h)))
    )


@pytest.mark.parametrize("size", [1, 2, 3, 4, 5])
def test_a_doubt_is_what_the_best_tree_with_the_arc_loses(size):
    trees = [t for t in itertools.product(range(size + 1), repeat=size) if is_projective_tree(t)]
    dice = random.Random(size)
    for _ in range(10):
        costs = [array("f", [dice.uniform(0, 5) for _ in range(size + 1)]) for _ in range(size)]
        none = [False] * size
        scores = GivenScores([1] * size, none, none, costs, [array("f", [0] * 64)] * size, [])
        totals = {tree: sum(row[h] for row, h in zip(costs, tree, strict=True)) for tree in trees}
        for word, head in {arc for tree in trees for arc in enumerate(tree, 1)}:
            with_it = min(total for tree, total in totals.items() if tree[word - 1] == head)
            lost = with_it - min(totals.values())
            assert scores.arcs_of(word)[head][1] == pytest.approx(lost, abs=1e-4)
