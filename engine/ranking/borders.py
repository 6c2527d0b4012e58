"""The words at a rule's borders, as cues for ranking signs (Hall, Durrett and Klein 2014).

A sign has no head word to tell a model of, but every span has these.
"""

from collections.abc import Iterable, Sequence

#: A vertex is where a rule starts, where its last daughter starts, or where it ends.
N_ROLES = 3


def neighbours(spans: Iterable[tuple[int, int, Sequence[str]]]) -> list[list[str]]:
    """By vertex, the token before it and the one after it, from (start, end, tokens)."""
    found: list[list[str]] = []
    for start, end, tokens in spans:
        found += [["", ""] for _ in range(end + 1 - len(found))]
        found[start][1] = found[start][1] or tokens[0].lower()
        found[end][0] = found[end][0] or tokens[-1].lower()
    return found


def border_cues(by_vertex: Iterable[Sequence[str]]) -> list[list[str]]:
    """For each vertex in each of its roles."""
    return [
        cues
        for before, after in by_vertex
        for cues in (
            [f"{before} [", f"[ {after}"],
            [f"{before} |", f"| {after}", f"{before} | {after}"],
            [f"{before} ]", f"] {after}"],
        )
    ]
