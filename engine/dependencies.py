"""Dependencies between tokens, from the heads and relations that rules give their daughters."""

from __future__ import annotations

from collections.abc import Sequence

from tflex.engine.leaves import Leaf

#: A word, the word that its relation names, and whether it takes that word's place.
Move = tuple[int, int, bool]


def move_words(heads: list[int], relations: list[str], moves: Sequence[Move]) -> None:
    """Attach the fillers of gaps where they belong. Words count from 1."""
    for word, site, replaces in moves:
        above = site
        while above and above != word:
            above = heads[above - 1]
        if above:  # that would make a cycle
            continue
        if replaces:
            heads[:] = [word if head == site else head for head in heads]
            heads[word - 1], heads[site - 1] = heads[site - 1], word
            relations[word - 1], relations[site - 1] = relations[site - 1], relations[word - 1]
        else:
            heads[word - 1] = site


def of_tokens(
    heads: list[int], relations: list[str], leaves: Sequence[Leaf]
) -> tuple[list[int], list[str]]:
    """The leaves' dependencies, spread over their tokens."""
    places, size = [0], 0
    for leaf in leaves:
        places.append(size + leaf.relations.index("") + 1)
        size += len(leaf.tokens)
    if size == len(leaves):
        return heads, relations
    token_heads, token_relations = [], []
    for number, leaf in enumerate(leaves, 1):
        for at, relation in enumerate(leaf.relations):
            if not relation:
                head = heads[number - 1]
            elif leaf.first <= at < leaf.last:
                head = number
            elif at < leaf.first or number == len(leaves):
                head = heads.index(0) + 1
            else:  # what was passed over goes with the phrase that ends before it
                head = number
                while 0 < heads[head - 1] < head:
                    head = heads[head - 1]
            token_heads.append(places[head])
            token_relations.append(relation or relations[number - 1])
    return token_heads, token_relations
