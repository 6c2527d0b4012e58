"""What the original TRIPS parser gave: for each utterance, a row with its trees and terms."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Tree = dict[str, Any]


def read_reference(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def leaves(tree: Tree) -> list[Tree]:
    return [leaf for c in tree["children"] for leaf in leaves(c)] if "children" in tree else [tree]


def phrases(tree: Tree, start: int) -> Iterator[tuple[Tree, int, int]]:
    """With their spans in leaves, daughters before mothers."""
    end = start
    for child in tree.get("children", []):
        yield from phrases(child, end)
        end += len(leaves(child))
    if "children" in tree:
        yield tree, start, end


def rules_in_preorder(tree: Tree) -> list[str | None]:
    """None stands for a lexical entry."""
    if "children" not in tree:
        return [None]
    return [tree["rule"].strip("->"), *[r for c in tree["children"] for r in rules_in_preorder(c)]]


def type_of(leaf: Tree) -> str | None:
    lf: str = leaf.get("lf", "")
    return lf.split()[1].strip(")").lower() if lf.startswith("(:* ") else None


def same_score(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-5)  # the original's are single floats


def terms_of(row: dict[str, Any], tree: Tree) -> list[str]:
    """An utterance's terms follow each other tree by tree. A term with no start stays in line."""
    found, start = [], 0
    for term in row["terms"]:
        start = int(given[1]) if (given := re.search(r":START (\d+)", term)) else start
        if tree["span"][0] <= start < tree["span"][1]:
            found.append(term)
    return found
