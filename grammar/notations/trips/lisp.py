"""Lisp data as nested lists, which JSON can hold.

A symbol is a string in lower case. It keeps the prefixes `ont::`, `f::` and `:`, which tell types,
semantic features and keywords from words; other packages make no difference to a grammar. `nil` is
the empty list, and a Lisp string keeps its opening quotation mark.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from tflex.grammar.sources import Source

_TOKEN = re.compile(
    r"""[()]|;[^\n]*|\#\||"(?:\\.|[^"\\])*"|(?:\\.|\|[^|]*\||[^\s()'`,;"\\|])+|["|]""", re.DOTALL
)
_STRING = re.compile(r'"(?:\\.|[^"\\])*', re.DOTALL)
_COMMENT_MARK = re.compile(r"#\||\|#")
_INTEGER = re.compile(r"[-+]?\d+\.?")
_FLOAT = re.compile(r"[-+]?\d*\.\d+")
_PACKAGE = re.compile(r"([a-z-]+)::?(.+)", re.DOTALL)
# Lisp would read these as something other than one symbol.
_NEEDS_BARS = re.compile(r"""[\s()'`,;"\\|:]|^#|^\.*$|^[-+]?[\d./]*\d[\d./]*$""")


class Placed(list[Any]):
    """A list that knows where it starts in its file."""

    __slots__ = ("offset",)
    offset: int


class File(NamedTuple):
    source: Source
    text: str
    forms: list[Any]

    def line(self, form: Sequence[Any]) -> int:
        return self.text.count("\n", 0, getattr(form, "offset", 0)) + 1

    def place(self, form: Sequence[Any]) -> str:
        return f"{self.source.path.name}:{self.line(form)}"


def read_file(source: Source) -> File:
    text = source.text()
    items: list[Any] = []
    enclosing: list[list[Any]] = []
    atoms: dict[str, Any] = {}
    for token, offset in _tokens(source, text):
        if token == "(":
            opened = Placed()
            opened.offset = offset
            items.append(opened)
            enclosing.append(items)
            items = opened
        elif token == ")":
            if enclosing:  # Lisp too passes over a stray one between forms
                items = enclosing.pop()
        else:
            if token not in atoms:
                atoms[token] = _atom(token)
            items.append([] if atoms[token] == "nil" else atoms[token])
    if enclosing:
        raise _expected(source, text, enclosing[0][-1].offset, "a ')' to close this form")
    return File(source, text, items)


def _tokens(source: Source, text: str) -> Iterator[tuple[str, int]]:
    at = 0
    while match := _TOKEN.search(text, at):
        token, at = match[0], match.end()
        if token == "#|":
            depth = 1
            while depth:
                mark = _COMMENT_MARK.search(text, at)
                if mark is None:
                    raise _expected(source, text, match.start(), "a '|#' to close this comment")
                depth, at = depth + (1 if mark[0] == "#|" else -1), mark.end()
        elif token in ('"', "|"):
            raise _expected(source, text, match.start(), f"a closing {token}")
        elif token[0] != ";":
            yield token, match.start()


def _expected(source: Source, text: str, offset: int, what: str) -> Exception:
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return source.error(line, column, f"expected {what}")


def _atom(token: str) -> str | int | float:
    if token[0] == '"':
        return token[:-1]
    if _INTEGER.fullmatch(token):
        return int(token.rstrip("."))
    if _FLOAT.fullmatch(token):
        return float(token)
    name = re.sub(r"\\(.)|\|", lambda escape: escape[1] or "", token.lower())
    qualified = _PACKAGE.fullmatch(name)
    if qualified is None:
        return name
    package, name = qualified.groups()
    return f"{package}::{name}" if package in ("ont", "f") and name not in "+-" else name


@lru_cache(maxsize=4096)
def printed(name: str) -> str:
    """A symbol as TRIPS prints it in a logical form.

    >>> print(*map(printed, ["ont::eat", "f::size-scale", "n^t", "a(b"]))
    ONT::EAT ONT::SIZE-SCALE N^T |A(B|
    """
    package, separator, rest = name.partition("::")
    if separator and package in ("ont", "f"):
        return "ONT::" + printed(rest)
    if len(name) > 1 and name[0] == ":":
        return ":" + printed(name[1:])
    if _NEEDS_BARS.search(name):
        return "|" + re.sub(r"[|\\]", r"\\\g<0>", name.upper()) + "|"
    return name.upper()


def keywords(items: Sequence[Any]) -> dict[str, Any]:
    """The values in `:key value ...`; the first of a key counts."""
    pairs = pairwise(items)
    return dict(reversed([(k, v) for k, v in pairs if isinstance(k, str) and k.startswith(":")]))


def clauses(items: Sequence[Any]) -> dict[str, list[Any]]:
    """What follows the key in each `(key ...)`; the first of a key counts."""
    found = [item for item in items if isinstance(item, list) and item and isinstance(item[0], str)]
    return {item[0]: item[1:] for item in reversed(found)}


def features(items: Sequence[Any]) -> dict[str, Any]:
    """The values in `(name value)...`, in order; the first of a name counts."""
    found: dict[str, Any] = {}
    for item in items:
        if isinstance(item, list) and len(item) > 1 and isinstance(item[0], str):
            found.setdefault(item[0], item[1])
    return found


def is_string(atom: str) -> bool:
    """Whether it is a Lisp string. A word of the text, such as `"yes"`, may begin like one."""
    return atom.startswith('"') and bool(_STRING.fullmatch(atom))


def is_variable(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("?")


def is_restricted(value: Any) -> bool:
    """Whether it is `(? name value...)`."""
    return isinstance(value, list) and value[:1] == ["?"]


class UnsupportedError(Exception):
    """A form that we cannot read. The caller knows its place, and reports it."""


#: What taking a form apart raises when it has another shape than its keyword calls for.
UNREADABLE = (UnsupportedError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def cause(error: Exception) -> str:
    return str(error) if isinstance(error, UnsupportedError) else "a form of the wrong shape"
