"""Terms printed the way NLTK prints them, so that NLTK can read them back."""

from collections import Counter

from tflex.grammar.notations.nltk.cfg import SLASH
from tflex.grammar.terms.expressions import (
    BINDERS,
    LAMBDA,
    SEQUENCES,
    inline,
    with_free_variables_named,
)
from tflex.grammar.terms.structures import (
    Computed,
    Cycle,
    Expression,
    Items,
    Record,
    Term,
    Variable,
    parts,
)


def show(term: Term) -> str:
    """
    >>> show(Record("NP", (("NUM", "sg"), ("WH", False))))
    "NP[NUM='sg', -WH]"
    """
    if isinstance(term, Computed):
        return _expression(with_free_variables_named(inline(term), {}))
    return _Printer(term).value(term) if isinstance(term, tuple) else str(term)


class _Printer:
    def __init__(self, root: Term) -> None:
        self.uses: Counter[int] = Counter()
        self.tags: dict[int, int] = {}
        self.path: list[Term] = []
        self.free_variables: dict[Expression, str] = {}
        self._count(root)

    def _target(self, term: Term) -> Term:
        return self.path[-1 - term.up] if isinstance(term, Cycle) else term

    def _count(self, term: Term) -> None:
        term = self._target(term)
        if isinstance(term, (Record, Items)):
            self.uses[id(term)] += 1
            if self.uses[id(term)] == 1:
                self.path.append(term)
                for part in parts(term):
                    self._count(part)
                self.path.pop()

    def value(self, term: Term) -> str:
        if isinstance(term, Variable):
            return term.name
        if isinstance(term, Computed):
            text = _expression(with_free_variables_named(inline(term), self.free_variables))
            return text if term.template[0] in SEQUENCES else f"<{text}>"
        if not isinstance(term, (Record, Items)):
            return repr(term)
        tag = ""
        if self.uses[id(term)] > 1:
            tag = f"({self.tags.setdefault(id(term), len(self.tags) + 1)})"
        self.path.append(term)
        if isinstance(term, Items):
            text = f"[{', '.join(self._reference(i) or self.value(i) for i in term.items)}]"
        else:
            text = self._record(term)
        self.path.pop()
        return tag + text

    def _reference(self, term: Term) -> str:
        tag = self.tags.get(id(self._target(term)))
        return f"->({tag})" if tag else ""

    def _record(self, record: Record) -> str:
        shown, slash = [], ""
        for name, value in sorted(record.features, key=lambda pair: (pair[0] == SLASH, pair[0])):
            if reference := self._reference(value):
                shown.append(name + reference)
            elif name == SLASH:
                slash = "/" + self.value(value)
            elif isinstance(value, bool):
                shown.append(f"+{name}" if value else f"-{name}")
            else:
                shown.append(f"{name}={self.value(value)}")
        category = "" if record.category is None else show(record.category)
        return f"{category}[{', '.join(shown)}]{slash}"


def _expression(expression: Expression) -> str:
    operator = expression[0]
    if operator in ("name", "atom"):
        return str(expression[1])
    if operator == "term":
        return show(expression[1])
    if operator == "apply":
        return _application(expression)
    if operator == "not":
        return "-" + _expression(expression[1])
    if operator in BINDERS:
        return _binding(expression)
    members = [_expression(member) for member in expression[1:]]
    if operator in SEQUENCES:
        separator = ", " if operator in ("tuple", "set") else "+"
        if operator in ("tuple", "concat"):
            return f"({separator.join(members)})"
        return "{" + (separator.join(sorted(members)) if members else "/") + "}"
    if operator in ("&", "|"):  # associative, so inner brackets go
        members = [
            text[1:-1] if member[0] == operator else text
            for text, member in zip(members, expression[1:], strict=True)
        ]
    return f"({members[0]} {operator} {members[1]})"


def _application(expression: Expression) -> str:
    arguments = []
    while expression[0] == "apply":
        _, expression, argument = expression
        arguments.append(_expression(argument))
    if expression[0] in ("name", "atom", "term"):
        return f"{_expression(expression)}({','.join(reversed(arguments))})"
    text = f"{_expression(expression)}({arguments.pop()})"  # ill-typed, but grammars do it
    for argument in reversed(arguments):
        text = f"({text})({argument})"
    return text


def _binding(expression: Expression) -> str:
    """A run of the same binder is written once."""
    binder, names = expression[0], []
    while expression[0] == binder:
        _, name, expression = expression
        names.append(name)
    opening = binder if binder == LAMBDA else binder + " "
    return f"{opening}{' '.join(names)}.{_expression(expression)}"
