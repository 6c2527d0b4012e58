"""NLTK's notation for logic, read by precedence climbing."""

import re

from tflex.grammar.notations.nltk.cfg import ExpectedError
from tflex.grammar.terms.expressions import LAMBDA, LOGIC_VARIABLE
from tflex.grammar.terms.structures import MOST_NESTING, Expression, Variable

_TOKEN = re.compile(r"<->|<=>|->|=>|==|!=|[-\\.(),!&^|=]|[^-\\.(),!&^|=<\s]+|<")
_SPELLINGS = {
    **dict.fromkeys(["some", "exist"], "exists"),
    **dict.fromkeys(["-", "!"], "not"),
    **dict.fromkeys(["and", "^"], "&"),
    **dict.fromkeys(["implies", "=>"], "->"),
    **dict.fromkeys(["iff", "<=>"], "<->"),
    "forall": "all",
    "or": "|",
    "==": "=",
}
# How far each operator reaches: its operand takes in the operators with a lower figure.
_REACH = {
    LAMBDA: 1,
    "not": 2,
    "(": 3,
    **dict.fromkeys(["=", "!="], 4),
    **dict.fromkeys(["exists", "all", "iota"], 5),
    "&": 6,
    "|": 7,
    "->": 8,
    "<->": 9,
}
_WHOLE = 10
_INFIX = frozenset({"=", "!=", "&", "|", "->", "<->"})
_RESERVED = frozenset({*_REACH, ")", ",", ".", "<", ""})


def read_logic(text: str, start: int, end: int) -> Expression:
    """The expression in `text[start:end]`. `?x` and `@x` are the rule's variables."""
    reader = _LogicReader(text, start, end)
    expression = reader.expression(_WHOLE, 0)
    reader.expect("", "the end of the logic expression")
    return expression


class _LogicReader:
    def __init__(self, text: str, start: int, end: int) -> None:
        found = [(_SPELLINGS.get(m[0], m[0]), m.start()) for m in _TOKEN.finditer(text, start, end)]
        self.tokens = [("", end), *reversed(found)]

    @property
    def next(self) -> str:
        return self.tokens[-1][0]

    def expected(self, what: str) -> ExpectedError:
        return ExpectedError(what, self.tokens[-1][1])

    def expect(self, token: str, what: str) -> None:
        if self.next != token:
            raise self.expected(what)
        self.tokens.pop()

    def expression(self, reach: int, depth: int) -> Expression:
        if depth > MOST_NESTING:
            raise self.expected(f"at most {MOST_NESTING} levels of nesting")
        left = self._operand(depth + 1)
        while True:
            operator = self.next
            if operator == "(" and reach >= _REACH["("]:
                left = self._application(left, depth + 1)
            elif operator in _INFIX and _REACH[operator] < reach:
                self.tokens.pop()
                right = self.expression(_REACH[operator], depth + 1)
                left = ("not", ("=", left, right)) if operator == "!=" else (operator, left, right)
            else:
                return left

    def _operand(self, depth: int) -> Expression:
        token = self.next
        if token in _RESERVED and (token in _INFIX or token not in _REACH):
            raise self.expected("a logic expression")
        self.tokens.pop()
        if token == "(":
            inner = self.expression(_WHOLE, depth)
            self.expect(")", "')' in the logic expression")
            return inner
        if token == "not":
            return ("not", self.expression(_REACH[token], depth))
        if token in _REACH:
            return self._binder(token, depth)
        name = ("term", Variable(token)) if token[0] in "?@" else ("name", token)
        return self._application(name, depth) if self.next == "(" else name

    def _binder(self, binder: str, depth: int) -> Expression:
        names: list[str] = []
        while not names or self.next not in _RESERVED:
            if not LOGIC_VARIABLE.fullmatch(self.next):
                raise self.expected("a logic variable: one letter, then any digits")
            names.append(self.tokens.pop()[0])
        if self.next == ".":
            self.tokens.pop()
        body = self.expression(_REACH[binder], depth)
        for name in reversed(names):
            body = (binder, name, body)
        return body

    def _application(self, function: Expression, depth: int) -> Expression:
        while True:
            self.tokens.pop()
            function = ("apply", function, self.expression(_REACH["("], depth))
            if self.next != ",":
                self.expect(")", "',' or ')' in the logic expression")
                return function
