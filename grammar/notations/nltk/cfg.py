"""NLTK's `.cfg` and `.pcfg`, and the layout of lines that `.fcfg` shares with them."""

import math
import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

from tflex.errors import GrammarError
from tflex.grammar.sources import Source
from tflex.grammar.terms.rules import Daughter, Grammar, Rule
from tflex.grammar.terms.structures import UNCONSTRAINED, Constraints, Record, Variable

# A name may hold "-" and ">", but "A->B" is a rule.
_CATEGORY = re.compile(r"([\w/][\w/^<>-]*(?=\s*->)|[\w/][\w/^<>-]*)\s*")
_ARROW = re.compile(r"\s*->\s*")
_WORD = re.compile(r"""("[^"]*"|'[^']*')\s*""")
_BAR = re.compile(r"\|\s*")
_PROBABILITY = re.compile(r"\[\s*((?:\d+\.?\d*|\.\d+)(?:[eE]-?\d+)?)\s*\]\s*")
_START = re.compile(r"%\s*start\s+")
_SUM_TOLERANCE = 0.01

#: The feature behind `VP/NP`.
SLASH = "*slash*"


class ExpectedError(Exception):
    """What should have stood at an offset into the line."""

    def __init__(self, what: str, offset: int) -> None:
        self.what = what
        self.offset = offset


class _Piece(NamedTuple):
    """A line of the file, within one that backslashes have joined."""

    offset: int
    line: int
    indent: int
    text: str


def read(sources: list[Source]) -> Grammar:
    return ProductionReader().grammar(sources)


def read_probabilistic(sources: list[Source]) -> Grammar:
    grammar = ProductionReader(probabilistic=True).grammar(sources)
    by_mother: dict[Record | Variable, list[Rule]] = {}
    for rule in grammar.rules:
        by_mother.setdefault(rule.mother, []).append(rule)
    for mother, rules in by_mother.items():
        total = sum(math.exp(rule.score) for rule in rules)
        if abs(total - 1) >= _SUM_TOLERANCE:
            source = next(source for source in sources if source.path.name == rules[0].file)
            category = rules[0].category_of(mother)
            problem = f"expected the probabilities of {category} to sum to 1, not {total:g}"
            raise source.error(rules[0].line, 1, problem)
    return grammar


class ProductionReader:
    """Reads `A -> B 'word' | C` lines. A subclass may read richer categories."""

    def __init__(self, probabilistic: bool = False) -> None:
        self.probabilistic = probabilistic
        self.rules: list[Rule] = []
        self.start: Rule | None = None
        self.constraints: Constraints = UNCONSTRAINED  # of the line being read
        self._categories: dict[str, Record] = {}

    def grammar(self, sources: list[Source]) -> Grammar:
        problems: list[str] = []
        for source in sources:
            problems += self._read_file(source)
        if not self.rules:
            raise GrammarError(f"{sources[0].path}: the grammar has no rules")
        first = self.rules[0]
        start = self.start or first._replace(daughters=(first.mother,), score=0.0)
        return Grammar(
            "nltk", self.rules, start, merges_twins=True, closed_feature=SLASH, problems=problems
        )

    def _read_file(self, source: Source) -> list[str]:
        """It gives the lines that were left out, as "file:line: cause"."""
        file, problems = source.path.name, []
        for text, pieces in _logical_lines(source.text()):
            try:
                end = self._line(text, file, pieces[0].line)
            except ExpectedError as error:
                piece = max(piece for piece in pieces if piece.offset <= error.offset)
                column = piece.indent + error.offset - piece.offset + 1
                raise source.error(piece.line, column, f"expected {error.what}") from None
            for piece in pieces:
                if piece.offset > end and piece.text and not piece.text.startswith("#"):
                    problems.append(f"{file}:{piece.line}: a backslash joins it to a comment")
        return problems

    def category(self, text: str, at: int) -> tuple[Record | Variable, int]:
        """The category at `at`, and the offset past it and the white space after it."""
        match = _CATEGORY.match(text, at)
        if match is None:
            if text.startswith("[", at):
                raise ExpectedError(
                    "a probability such as [0.5]"
                    if self.probabilistic
                    else "a category or a quoted word (features need a .fcfg file,"
                    " probabilities a .pcfg file)",
                    at,
                )
            raise ExpectedError("a category or a quoted word" if at else "a category", at)
        name = match[1]
        record = self._categories.get(name) or self._categories.setdefault(name, Record(name))
        return record, match.end()

    def check(self, rule: Rule) -> None:
        """Raise `ExpectedError` if a rule that reads well cannot be used."""

    def _line(self, text: str, file: str, line: int) -> int:
        """It gives the offset of the line's comment, or of its end."""
        self.constraints = UNCONSTRAINED
        if text[0] == "%":
            return self._directive(text, file, line)
        mother, at = self.category(text, 0)
        arrow = _ARROW.match(text, at)
        if arrow is None:
            raise ExpectedError("'->'", at)
        at = arrow.end()
        while True:
            daughters, score, at = self._alternative(text, at)
            rule = Rule(mother, daughters, file, line, score, self.constraints)
            self.check(rule)
            self.rules.append(rule)
            bar = _BAR.match(text, at)
            if bar is None:
                return at
            at = bar.end()

    def _directive(self, text: str, file: str, line: int) -> int:
        match = _START.match(text)
        if match is None:
            raise ExpectedError("'%start' and a category, the only directive", 0)
        pattern, at = self.category(text, match.end())
        if at < len(text) and text[at] != "#":
            raise ExpectedError("the end of the line", at)
        self.start = Rule(pattern, (pattern,), file, line, 0.0, self.constraints)
        return at

    def _alternative(self, text: str, at: int) -> tuple[tuple[Daughter, ...], float, int]:
        daughters: list[Daughter] = []
        score = None
        end = len(text)
        while at < end and (first := text[at]) not in "|#":
            if first in "'\"":
                word = _WORD.match(text, at)
                if word is None:
                    raise ExpectedError(f"a closing {first} for the word that starts here", at)
                daughters.append(word[1][1:-1])
                at = word.end()
            elif self.probabilistic and (probability := _PROBABILITY.match(text, at)):
                if float(probability[1]) > 1:
                    raise ExpectedError("a probability of at most 1", at + 1)
                score = math.log(max(float(probability[1]), sys.float_info.min))
                at = probability.end()
            else:
                daughter, at = self.category(text, at)
                daughters.append(daughter)
        if self.probabilistic and score is None:
            raise ExpectedError("a probability such as [0.5]", at)
        return tuple(daughters), score or 0.0, at


def _logical_lines(text: str) -> Iterator[tuple[str, list[_Piece]]]:
    """Lines joined at backslashes, each with its pieces."""
    joined = ""
    pieces: list[_Piece] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if not joined and (not line or line[0] == "#"):
            continue
        pieces.append(_Piece(len(joined), number, raw.find(line), line))
        if line.endswith("\\"):
            joined = (joined + line[:-1].rstrip() + " ").lstrip()
        else:
            yield joined + line, pieces
            joined, pieces = "", []
    if joined:
        yield joined, pieces
