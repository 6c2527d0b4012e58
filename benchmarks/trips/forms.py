"""Comparing logical forms in TRIPS's notation."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import networkx

_VARIABLE = re.compile(r"ONT::V\d+")
_ROLE = re.compile(r" (?=:[A-Z])")


def _graph(terms: Iterable[str]) -> Any:
    """A node for each variable and each role, labelled with its text less the variables."""
    graph = networkx.MultiDiGraph()
    for number, term in enumerate(terms):
        for place, part in enumerate(_ROLE.split(term.removesuffix(")"))):
            graph.add_node((number, place), text=_VARIABLE.sub("?", part))
            if place:
                graph.add_edge((number, 0), (number, place), at=-1)
            for at, variable in enumerate(_VARIABLE.findall(part)):
                graph.add_node(variable, text="?")
                graph.add_edge((number, place), variable, at=at)
    return graph


def same_form(first: Iterable[str], second: Iterable[str]) -> bool:
    """Whether they differ only in their variables' names and in the order of terms and of roles.

    >>> first = ["(F ONT::V1 EAT :A ONT::V2 :B ONT::V3)", "(A ONT::V2 OX)", "(A ONT::V3 HAY)"]
    >>> same_form(first, ["(A ONT::V5 HAY)", "(F ONT::V4 EAT :B ONT::V5 :A ONT::V2)", first[1]])
    True
    >>> same_form(first, ["(F ONT::V1 EAT :A ONT::V3 :B ONT::V2)", *first[1:]])
    False
    """
    matching = networkx.isomorphism
    return bool(
        networkx.is_isomorphic(
            _graph(first),
            _graph(second),
            matching.categorical_node_match("text", None),
            matching.categorical_multiedge_match("at", None),
        )
    )


def print_difference(text: str, ours: Iterable[str], theirs: Iterable[str]) -> None:
    def plain(terms: Iterable[str]) -> Counter[str]:
        parts = [_ROLE.split(_VARIABLE.sub("?", term).removesuffix(")")) for term in terms]
        return Counter(" ".join([head, *sorted(roles)]) + ")" for head, *roles in parts)

    print(text)
    for label, lines in [
        ("theirs", plain(theirs) - plain(ours)),
        ("ours", plain(ours) - plain(theirs)),
    ]:
        for line in lines:
            print(f"  {label:6} {line}")
