"""Rules that can come out identical: NLTK counts them as one analysis, and so do we.

`NP[NUM=?n] -> N[NUM=?n]` and `NP[NUM=pl] -> N[NUM=pl]` are twins: over a plural noun they make
the same tree. The engine drops the later twin's result wherever an earlier one gives the same.
"""

from dataclasses import dataclass, field

from tflex.grammar.compile.signatures import Position, named_category
from tflex.grammar.terms.rules import Rule, numbered_variables
from tflex.grammar.terms.structures import Computed, Fresh, Record, Term, Variable, parts


@dataclass
class Twins:
    #: For a rule's index, the indexes of the twins that take precedence over it.
    earlier: dict[int, list[int]] = field(default_factory=dict)
    #: Where twins differ. Signatures must hold these to tell whether they coincide.
    differences: set[Position] = field(default_factory=set)


def without_repeats(rules: list[Rule]) -> list[Rule]:
    """A rule that is written twice, variable names aside, is kept once, at its best score."""
    best: dict[object, Rule] = {}
    for rule in rules:
        plain = (
            isinstance(rule.mother, Record) and not rule.mother.features and not rule.constraints
        )
        key = (rule.mother, rule.daughters, rule.name) if plain else _identity(rule)
        if best.setdefault(key, rule).score < rule.score:
            best[key] = rule
    return list(best.values())


def find_twins(rules: list[Rule]) -> Twins:
    twins = Twins()
    groups: dict[object, list[int]] = {}
    for index, rule in enumerate(rules):
        if not rule.is_lexical and all(isinstance(t, Fresh) for t in rule.constraints.values()):
            outline = tuple(map(_outline, (rule.mother, *rule.daughters)))
            groups.setdefault(outline, []).append(index)
    for group in groups.values():
        for at, index in enumerate(group):
            for other in group[:at]:
                comparison = _Comparison()
                if comparison.can_coincide(rules[other], rules[index]):
                    twins.earlier.setdefault(index, []).append(other)
                    twins.differences |= comparison.differences
    return twins


def _outline(term: Term) -> object:
    if isinstance(term, Record):
        return named_category(term), tuple([name for name, _ in term.features])
    return term


class _Comparison:
    def __init__(self) -> None:
        self.differences: set[Position] = set()
        # Each variable of the one rule and its counterpart in the other, and the reverse.
        self._partners: dict[Variable, Variable] = {}
        self._reverse_partners: dict[Variable, Variable] = {}

    def can_coincide(self, one: Rule, other: Rule) -> bool:
        # Daughters first, so that variables are paired by where they get their values.
        pairs = zip((*one.daughters, one.mother), (*other.daughters, other.mother), strict=True)
        return all(self._compare(a, b, ()) for a, b in pairs)

    def _compare(self, a: Term, b: Term, path: tuple[Position, ...]) -> bool:
        if isinstance(a, Variable) or isinstance(b, Variable):
            paired = (
                isinstance(a, Variable)
                and isinstance(b, Variable)
                and self._partners.setdefault(a, b) == b
                and self._reverse_partners.setdefault(b, a) == a
            )
            if not paired:
                self.differences.update(path)
            return True
        if not (isinstance(a, tuple) and type(a) is type(b)):
            return a == b
        if isinstance(a, Record) and isinstance(b, Record):
            return (
                len(a.features) == len(b.features)
                and self._compare(a.category, b.category, path)
                and all(
                    name == other_name and self._compare(x, y, (*path, (named_category(a), name)))
                    for (name, x), (other_name, y) in zip(a.features, b.features, strict=True)
                )
            )
        if isinstance(a, Computed) and isinstance(b, Computed) and a.template != b.template:
            return False
        return len(parts(a)) == len(parts(b)) and all(
            self._compare(x, y, path) for x, y in zip(parts(a), parts(b), strict=True)
        )


def _identity(rule: Rule) -> object:
    terms, constraints = numbered_variables(rule)
    return tuple(terms), frozenset(constraints.items()), rule.name
