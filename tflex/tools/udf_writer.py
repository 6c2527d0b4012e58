"""A tree as a derivation in UDF, the notation of [incr tsdb()] profiles."""

from __future__ import annotations

from itertools import count, groupby

from tflex.trees import Node, escaped, read_tree


def udf(tree: str, score: float | None) -> str:
    """Only the top node has a score. The tokens of a multiword entry make one terminal.

    >>> udf("(np (ad_hoc_a1 ad hoc))", -1.5)
    '(1 np -1.5 0 2 (2 ad_hoc_a1 0 0 2 ("ad hoc")))'
    """
    pieces, numbers = [], count(1)
    # Trees may be deeper than Python's stack, and PyDelphin's writer recurses.
    waiting: list[Node | str] = [read_tree(tree)[0]]
    while waiting:
        node = waiting.pop()
        if isinstance(node, str):
            pieces.append(node)
            continue
        label, node_score = escaped(node.label) or "_", 0 if node.depth else score or 0
        pieces.append(f" ({next(numbers)} {label} {node_score} {node.start} {node.end}")
        waiting += [")", *reversed(_daughters(node))]
    return "".join(pieces).lstrip()


def _daughters(node: Node) -> list[Node | str]:
    daughters: list[Node | str] = []
    for are_words, run in groupby(node.daughters, lambda daughter: daughter.is_word):
        nodes = list(run)
        daughters += [_terminal(" ".join(word.label for word in nodes))] if are_words else nodes
    return daughters or [_terminal("")]  # UDF has no node without daughters


def _terminal(form: str) -> str:
    return ' ("{}")'.format(form.replace("\\", "\\\\").replace('"', '\\"'))
