"""The path with the fewest expected word errors (Stolcke, Konig and Weintraub 1997)."""

import math
from collections.abc import Sequence
from itertools import combinations


def least_risk(paths: Sequence[tuple[str, float]]) -> int:
    """Its place among texts with logarithms of their probabilities, which need not sum to 1.

    >>> least_risk([("a b", 0), ("x y", -0.1), ("x z", -0.2), ("w y", -0.3)])
    1
    """
    best, words = max(score for _, score in paths), [text.split() for text, _ in paths]
    shares, risks = [math.exp(score - best) for _, score in paths], [0.0] * len(paths)
    for one, other in combinations(range(len(paths)), 2):
        errors = word_errors(words[one], words[other])
        risks[one] += errors * shares[other]
        risks[other] += errors * shares[one]
    return risks.index(min(risks))


def word_errors(said: list[str], heard: list[str]) -> int:
    """The fewest words to add, drop or replace. Only edits that few are tried (Ukkonen 1985).

    >>> word_errors("we need a truck".split(), "we knead truck".split())
    2
    """
    reached, errors = {0: -1}, -1  # how far into `said`, by how far `heard` is ahead of it
    while errors < 0 or reached.get(len(heard) - len(said), -1) < len(said):
        errors, before, reached = errors + 1, reached, {}
        for lead in range(-min(errors, len(said)), min(errors, len(heard)) + 1):
            at = max(before.get(lead, -1), before.get(lead + 1, -1)) + 1
            at = max(at, before.get(lead - 1, -1))
            end = min(len(said), len(heard) - lead)
            while at < end and said[at] == heard[at + lead]:
                at += 1
            reached[lead] = min(at, end)
    return errors
