"""Trees drawn for a terminal, and as SVG. Every package may import this module."""

from __future__ import annotations

import re
import unicodedata

from tflex.trees import Node, read_tree

ASCII_LINES = str.maketrans("┌┐┬├└─│", "++++`-|")
_AS_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})  # `html` is slow to import
_GAP = 2  # columns between labels
_COLUMN, _LEVEL, _LINE = 8, 38, 14  # pixels
_UNFIT = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")  # for terminals and XML


class _Layout:
    """Words stand side by side on level 0, and each constituent above its daughters."""

    def __init__(self, tree: str) -> None:
        self.nodes = read_tree(_UNFIT.sub("\ufffd", tree))
        self.levels: dict[Node, int] = {}
        #: A node has a band of columns to itself, as wide as its label or its daughters' bands.
        self._bands: dict[Node, int] = {}
        for node in reversed(self.nodes):
            self._bands[node] = max(self._daughters_width(node), _columns(node.label) + _GAP)
            below = max((self.levels[daughter] for daughter in node.daughters), default=0)
            self.levels[node] = below if node.is_word else below + 1
        self.middles = self._middles()
        top = self.nodes[0]
        self.width, self.height = self._bands[top] - _GAP, self.levels[top]

    def _daughters_width(self, node: Node) -> int:
        return sum(self._bands[daughter] for daughter in node.daughters)

    def _lefts(self) -> dict[Node, int]:
        """Where each band begins. Those of a node's daughters are centred in its own."""
        lefts = {self.nodes[0]: 0}
        for node in self.nodes:
            left = lefts[node] + (self._bands[node] - self._daughters_width(node)) // 2
            for daughter in node.daughters:
                lefts[daughter] = left
                left += self._bands[daughter]
        return lefts

    def _middles(self) -> dict[Node, int]:
        """A label stands midway between its outer daughters, as far as its band allows."""
        lefts, middles = self._lefts(), dict[Node, int]()
        for node in reversed(self.nodes):
            size = _columns(node.label)
            leftmost = lefts[node] + size // 2
            rightmost = leftmost + self._bands[node] - _GAP - size
            outer = node.daughters[:1] + node.daughters[-1:]
            midway = sum(middles[daughter] for daughter in outer) // 2
            middles[node] = min(max(midway, leftmost), rightmost)
        return middles


def _columns(text: str) -> int:
    return sum(
        1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )


def as_text(tree: str, width: int | None = None) -> str:
    """Upright if it fits into `width` columns, and else on its side.

    >>> print(as_text("(S (NP we) (VP (V saw) (NP them)))"))
     ┌──S───┐
     │   ┌─VP──┐
    NP   V    NP
    we  saw  them
    >>> print(as_text("(S (NP we) (VP (V saw) (NP them)))", width=12))
    S
    ├─ NP we
    └─ VP
       ├─ V saw
       └─ NP them
    """
    layout = _Layout(tree)
    return _upright(layout) if width is None or layout.width <= width else _sideways(layout.nodes)


def _upright(layout: _Layout) -> str:
    rows = [[" "] * (layout.width + 1) for _ in range(layout.height + 1)]
    for node in layout.nodes:
        level, size = layout.levels[node], _columns(node.label)
        row, joints = rows[level], [layout.middles[daughter] for daughter in node.daughters]
        if len(joints) > 1:
            row[joints[0] : joints[-1]] = "─" * (joints[-1] - joints[0])
            for joint, shape in zip(joints, "┌" + "┬" * (len(joints) - 2) + "┐", strict=True):
                row[joint] = shape
        for daughter, joint in zip(node.daughters, joints, strict=True):
            for between in rows[layout.levels[daughter] + 1 : level]:
                between[joint] = "│"
        left = layout.middles[node] - size // 2
        row[left : left + size] = [node.label, *[""] * size][:size]
    return "\n".join("".join(row).rstrip() for row in reversed(rows))


def _sideways(nodes: list[Node]) -> str:
    lines: list[str] = []
    stack = [(nodes[0], "", "")]
    while stack:
        node, opening, indent = stack.pop()
        chain = [node]
        while len(chain[-1].daughters) == 1:
            chain += chain[-1].daughters
        lines.append(opening + " ".join(link.label for link in chain))
        for at, daughter in enumerate(reversed(chain[-1].daughters)):
            branch, below = ("├─ ", "│  ") if at else ("└─ ", "   ")
            stack.append((daughter, indent + branch, indent + below))
    return "\n".join(lines)


def as_svg(tree: str) -> str:
    """In the colour of the text around it."""
    layout = _Layout(tree)

    def place(node: Node) -> tuple[int, int]:
        x = (2 * layout.middles[node] + 2 + _columns(node.label) % 2) * _COLUMN // 2
        return x, (layout.height - layout.levels[node]) * _LEVEL + _LINE

    labels, lines = [], []
    for node in layout.nodes:
        (x, y), weight = place(node), ' font-weight="bold"' if node.is_word else ""
        labels.append(f'<text x="{x}" y="{y}"{weight}>{node.label.translate(_AS_TEXT)}</text>')
        for to_x, to_y in map(place, node.daughters):
            lines.append(f"M{x} {y + 5}L{to_x} {y + _LEVEL - _LINE}V{to_y - _LINE + 1}")
    width, height = (layout.width + 2) * _COLUMN, layout.height * _LEVEL + 2 * _LINE
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        ' font-family="monospace" font-size="13" text-anchor="middle" fill="currentColor">'
        f'<path d="{"".join(lines)}" fill="none" stroke="#999"/>{"".join(labels)}</svg>'
    )


def as_html(heading: str | None, tree: str | None, semantics: str | None) -> str:
    html = f"<p>{heading.translate(_AS_TEXT)}</p>" if heading else ""
    if tree:
        html += f'<div style="overflow-x: auto">{as_svg(tree)}</div>'
    if semantics:
        html += f'<pre style="white-space: pre-wrap">{semantics.translate(_AS_TEXT)}</pre>'
    return html
