"""S-expressions that remember where they stood."""

from __future__ import annotations

import math
import re
from typing import NamedTuple, TypeAlias, TypeGuard

from tflex.errors import GrammarError
from tflex.grammar.sources import Source
from tflex.grammar.terms.structures import MOST_NESTING

_TOKEN = re.compile(r'\n|[()]|;[^\n]*|"(?:\\.|[^"\\\n])*"|[^\s();"]+|"')
_NUMBER = re.compile(r"\d+\.?\d*|\.\d+")


class Place(NamedTuple):
    source: Source
    line: int
    column: int

    def expected(self, what: str) -> GrammarError:
        return self.source.error(self.line, self.column, f"expected {what}")


class Symbol(NamedTuple):
    name: str  # in lower case
    place: Place


class Quoted(NamedTuple):
    text: str
    place: Place


class Form(NamedTuple):
    items: tuple[Node, ...]
    place: Place

    @property
    def keyword(self) -> str | None:
        """The symbol that opens the form, if one does."""
        return self.items[0].name if self.items and isinstance(self.items[0], Symbol) else None


Node: TypeAlias = "Symbol | Quoted | Form"


def as_form(node: Node, what: str) -> Form:
    if not isinstance(node, Form) or not node.items:
        raise node.place.expected(f"{what}, in brackets")
    return node


def as_name(node: Node, what: str) -> str:
    if not isinstance(node, Symbol) or node.name[0] == "?":
        raise node.place.expected(what)
    return node.name


def is_number(node: Node) -> TypeGuard[Symbol]:
    return isinstance(node, Symbol) and bool(_NUMBER.fullmatch(node.name))


def as_score(node: Node) -> float:
    """Its logarithm."""
    if not (is_number(node) and 0 < float(node.name) < math.inf):
        raise node.place.expected("a score above 0")
    return math.log(float(node.name))


def read_nodes(source: Source) -> list[Node]:
    items: list[Node] = []
    enclosing: list[tuple[list[Node], Place]] = []
    line, line_start = 1, 0
    for match in _TOKEN.finditer(source.text()):
        token = match[0]
        if token == "\n":
            line, line_start = line + 1, match.end()
            continue
        place = Place(source, line, match.start() - line_start + 1)
        if token == "(":
            if len(enclosing) == MOST_NESTING:
                raise place.expected(f"at most {MOST_NESTING} levels of nesting")
            enclosing.append((items, place))
            items = []
        elif token == ")":
            if not enclosing:
                raise place.expected("'(', but this ')' closes nothing")
            outer, opened = enclosing.pop()
            outer.append(Form(tuple(items), opened))
            items = outer
        elif token == '"':
            raise place.expected('a closing " for the word that starts here')
        elif token[0] == '"':
            items.append(Quoted(re.sub(r"\\(.)", r"\1", token[1:-1]), place))
        elif token[0] != ";":
            items.append(Symbol(token.lower(), place))
    if enclosing:
        raise enclosing[0][1].expected("a ')' to close the form that starts here")
    return items
