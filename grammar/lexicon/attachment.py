"""Heads for the tokens within and around a leaf, by the rules of Universal Dependencies."""

from collections.abc import Sequence

from tflex.grammar.lexicon.leaves import Leaf

LOOSE_RELATIONS = frozenset(["case", "mark", "advmod", "det", "cc"])
#: Those of words that open a phrase.
_OPENING = ("case", "det", "cc")


def spread_over_tokens(
    heads: list[int], relations: list[str], leaves: Sequence[Leaf]
) -> tuple[list[int], list[str]]:
    """The leaves' dependencies, spread over their tokens."""
    # By leaf, counted from 1 as heads are: the number of its head token.
    head_tokens, size = [0], 0
    for leaf in leaves:
        head_tokens.append(size + leaf.relations.index("") + 1)
        size += len(leaf.relations)
    if size == len(leaves):
        return heads, relations
    token_heads: list[int] = []
    token_relations = []
    for number, leaf in enumerate(leaves, 1):
        own, governor = relations[number - 1], head_tokens[heads[number - 1]]
        if len(leaf.tokens) == 1:
            token_heads.append(governor)
            token_relations.append(own)
            continue
        before = len(token_heads)
        for at, relation in enumerate(leaf.relations):
            if not relation:
                head = governor
            elif relation in _OPENING and leaf.relations.index("") < at < leaf.last - 1:
                head = before + leaf.last  # the word's last token, as in "first of all"
            elif leaf.first <= at < leaf.last:
                head = governor if _is_passed_on(relation, own) else head_tokens[number]
            elif relation in ("nsubj", "dep"):
                head = before + at + 2  # the next token, inside an aside or a stutter
            elif at < leaf.first and leaf.tokens[at].lower() == leaf.form.lower():
                head = head_tokens[number]  # it is said again
            else:
                following = number + 1 if at >= leaf.last else number
                if relation != "punct" and relations[following - 1 : following] == ["punct"]:
                    following += 1
                head = head_tokens[_host(heads, following, relation)]
            token_heads.append(head)
            token_relations.append(relation or own)
    return token_heads, token_relations


def _is_passed_on(relation: str, own: str) -> bool:
    """Function words take no dependents: in "out of town" both depend on "town"."""
    if own in ("case", "mark", "aux", "cc"):
        return relation in ("case", "mark", "advmod")
    return relation == "det" and own in ("amod", "nummod")


def _host(heads: list[int], following: int, relation: str) -> int:
    """The leaf that takes a token which the parser passed over before the leaf `following`."""
    if following > len(heads) or (following == 1 and relation != "reparandum"):
        return heads.index(0) + 1
    if relation == "punct":  # it closes a phrase
        host = following - 1
        while 0 < heads[host - 1] < host:
            host = heads[host - 1]
        return host
    host = following
    while heads[host - 1] > host:
        host = heads[host - 1]
    return host
