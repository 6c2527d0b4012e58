"""NLTK's `.fcfg`: categories with features."""

import ast
import re
import warnings

from tflex.grammar.notations.nltk.cfg import SLASH, ExpectedError, ProductionReader
from tflex.grammar.notations.nltk.logic import read_logic
from tflex.grammar.sources import Source
from tflex.grammar.terms.cells import CATEGORY
from tflex.grammar.terms.expressions import (
    EndlessReductionError,
    evaluate,
    inline,
    with_free_variables,
)
from tflex.grammar.terms.rules import Grammar, Rule
from tflex.grammar.terms.structures import (
    MOST_NESTING,
    Computed,
    Expression,
    Fresh,
    Items,
    Record,
    Term,
    Variable,
    variable_uses,
)

_NAME = r"""[^\s()<>"'\-=\[\],]+"""
_TAG = r"(?:\((\d+)\)\s*)?"
_OPENING = re.compile(rf"\s*{_TAG}(\??[\w-]+)?\[\s*")
_BARE_CATEGORY = re.compile(rf"\s*{_TAG}(\??(?:\w|-(?!>))+)\s*")
_RECORD_BODY = re.compile(rf"[+-]?{_NAME}\s*(?:=|->)|[+-](?!\d+\s*[,\]]){_NAME}|\]")
_FEATURE = re.compile(rf"([+-]?)({_NAME})\s*")
# Most features are a flag, a word, a number or a variable, and large grammars repeat them.
_SIMPLE_FEATURE = re.compile(r"([+-]\w+|\w+=\??\w+)(?:,\s*|(?=\]))")
_TARGET = re.compile(r"->\s*\((\d+)\)")
_SPACE = re.compile(r"\s*")
_VARIABLE = re.compile(r"\?[^\W\d]\w*")
_STRING = re.compile(r"""[uU]?[rR]?(\"\"\"|'''|"|')(?:\\.|[^\\])*?\1""")
_INTEGER = re.compile(r"-?\d{1,1000}")
_SYMBOL = re.compile(r"[^\W\d]\w*")
_APPLICATION = re.compile(r"<app\((\?\w+)\s*,\s*(\?\w+)\)>")
_LOGIC = re.compile(r"<(.*?)(?<!-)(?<!<=)>")
_CONSTANTS: dict[str, Term] = {"None": None, "True": True, "False": False}
_SEQUENCES = {"(": (")", "tuple", "concat"), "{": ("}", "set", "union")}


def read(sources: list[Source]) -> Grammar:
    reader = _FeatureReader()
    grammar = reader.grammar(sources)
    grammar.semantics = next((name for name in ("SEM", "sem", "Sem") if name in reader.names), None)
    # The start is often a rule's own mother, whose free variables must match themselves.
    tags = {name: t for name, t in grammar.start.constraints.items() if not isinstance(t, Fresh)}
    grammar.start = grammar.start._replace(constraints=tags)
    return grammar


class _FeatureReader(ProductionReader):
    def __init__(self) -> None:
        super().__init__()
        self.names: set[str] = set()
        self._simple_features: dict[str, tuple[str, Term]] = {}
        self._tags: dict[str, Variable] = {}
        self._depth = 0
        self._text = ""

    def category(self, text: str, at: int) -> tuple[Record | Variable, int]:
        self._text, self._tags, self._depth = text, {}, 0
        category, end = self._structure(at)
        resolved = self.constraints[category.name] if isinstance(category, Variable) else category
        if not isinstance(resolved, Record):
            raise ExpectedError("a category, not a list", at)
        assert isinstance(category, (Record, Variable))
        return category, self._skip(end)

    def check(self, rule: Rule) -> None:
        if rule.category_of(rule.mother) is not None:
            return
        mother = rule.resolved(rule.mother)
        assert isinstance(mother, Record)
        bound = set(variable_uses(Items(rule.daughters), rule.constraints))
        if not (isinstance(mother.category, Variable) and mother.category.name in bound):
            raise ExpectedError("a category, or a variable that a daughter binds", 0)

    def _skip(self, at: int) -> int:
        space = _SPACE.match(self._text, at)
        return space.end() if space else at

    def _structure(self, at: int) -> tuple[Term, int]:
        """A record or a list, with its re-entrancy tag and its slash."""
        text = self._text
        opening = _OPENING.match(text, at)
        match = opening or _BARE_CATEGORY.match(text, at)
        if match is None:
            raise ExpectedError("a category or a quoted word" if at else "a category", at)
        label, prefix, end = match[1], match[2], match.end()
        if label in self._tags:
            raise ExpectedError("a tag that is not yet in use", match.start(1))
        if label:
            self._tags[label] = Variable(f"({at})")
        self._descend(at)
        structure: Term
        if opening and not prefix and not _RECORD_BODY.match(text, end):
            structure, end = self._list(end)
        else:
            features: dict[str, Term] = {}
            if prefix:
                features[CATEGORY] = Variable(prefix) if prefix[0] == "?" else prefix
            if opening:
                end = self._skip(self._features(end, features))
            if text.startswith("/", end):
                features[SLASH], end = self._structure(end + 1)
            category = features.pop(CATEGORY, None)
            structure = Record(category, tuple(sorted(features.items())))
        self._depth -= 1
        if not label:
            return structure, end
        self.constraints = {**self.constraints, self._tags[label].name: structure}
        return self._tags[label], end

    def _descend(self, at: int) -> None:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise ExpectedError(f"at most {MOST_NESTING} levels of nesting", at)

    def _features(self, at: int, features: dict[str, Term]) -> int:
        text, known = self._text, self._simple_features
        while not text.startswith("]", at):
            simple = _SIMPLE_FEATURE.match(text, at)
            if simple and simple[1] in known:
                (name, value), end = known[simple[1]], simple.end()
            else:
                name, value, end = self._feature(at)
                end = self._separator(end)
                if simple:
                    known[simple[1]] = (name, value)
            if name in features:
                raise ExpectedError(f"a new feature; {name} is given twice", at)
            features[name] = value
            at = end
        return at + 1

    def _feature(self, at: int) -> tuple[str, Term, int]:
        text = self._text
        match = _FEATURE.match(text, at)
        if match is None:
            raise ExpectedError("a feature name or ']'", at)
        sign, name, end = match[1], match[2], match.end()
        if name[0] == name[-1] == "*" and name not in (CATEGORY, SLASH):
            raise ExpectedError(f"{CATEGORY} or {SLASH}, the only special features", at)
        self.names.add(name)
        if sign:
            return name, sign == "+", end
        if text.startswith("->", end):
            return name, *self._target(end)
        if not text.startswith("=", end):
            raise ExpectedError("'=' and a value", end)
        end = self._skip(end + 1)
        return name, *(self._structure(end) if name == SLASH else self._value(end))

    def _separator(self, at: int) -> int:
        at = self._skip(at)
        if self._text.startswith(",", at):
            return self._skip(at + 1)
        if not self._text.startswith("]", at):
            raise ExpectedError("',' or ']'", at)
        return at

    def _target(self, at: int) -> tuple[Term, int]:
        match = _TARGET.match(self._text, at)
        if match is None or match[1] not in self._tags:
            raise ExpectedError("a tag such as (1), given earlier in this category", at + 2)
        return self._tags[match[1]], match.end()

    def _list(self, at: int) -> tuple[Term, int]:
        items = []
        while not self._text.startswith("]", at):
            item, at = self._target(at) if self._text.startswith("->", at) else self._value(at)
            items.append(item)
            at = self._separator(at)
        return Items(tuple(items)), at + 1

    def _value(self, at: int) -> tuple[Term, int]:
        text = self._text
        if _OPENING.match(text, at):
            return self._structure(at)
        if match := _VARIABLE.match(text, at):
            return Variable(match[0]), match.end()
        if match := _STRING.match(text, at):
            return _string(match[0], at), match.end()
        if match := _INTEGER.match(text, at):
            return int(match[0]), match.end()
        if match := _SYMBOL.match(text, at):
            return _CONSTANTS.get(match[0], match[0]), match.end()
        if match := _APPLICATION.match(text, at):
            function, argument = (("term", Variable(name)) for name in match.groups())
            return _computed(("apply", function, argument), at), match.end()
        if match := _LOGIC.match(text, at):
            return self._logic(at, match.end()), match.end()
        if text[at : at + 1] in _SEQUENCES:
            return self._sequence(at)
        if text.startswith(("'", '"', "<"), at):
            closing = text[at].replace("<", ">")
            raise ExpectedError(f"a closing {closing} for the value that starts here", at)
        raise ExpectedError("a value", at)

    def _logic(self, start: int, end: int) -> Computed:
        reduced = _computed(read_logic(self._text, start + 1, end - 1), start)
        return _computed(with_free_variables(inline(reduced), self._free_variable), start)

    def _free_variable(self, name: str) -> Variable:
        """One variable throughout the rule, and another at each use of the rule."""
        self.constraints = {**self.constraints, name: Fresh(is_compared=True)}
        return Variable(name)

    def _sequence(self, start: int) -> tuple[Term, int]:
        text = self._text
        closing, operator, joining = _SEQUENCES[text[start]]
        self._descend(start)
        at = self._skip(start + 1)
        if text.startswith("/", at) and text.startswith(closing, self._skip(at + 1)):
            at = self._skip(at + 1)
        members = []
        while not text.startswith(closing, at):
            member, at = self._value(at)
            members.append(inline(member))
            at = self._skip(at)
            if text.startswith((",", "+"), at):
                operator = joining if text[at] == "+" else operator
                at = self._skip(at + 1)
            elif not text.startswith(closing, at):
                raise ExpectedError(f"',', '+' or '{closing}'", at)
        self._depth -= 1
        return _computed((operator, *members), start), at + 1


def _string(literal: str, at: int) -> str:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # an unknown escape keeps its backslash
            return str(ast.literal_eval(literal))
    except (SyntaxError, ValueError):
        raise ExpectedError("a string with valid escapes", at) from None


def _computed(expression: Expression, at: int) -> Computed:
    try:
        return evaluate(expression)
    except (EndlessReductionError, RecursionError):
        raise ExpectedError("a lambda term that reduces to an end", at) from None
