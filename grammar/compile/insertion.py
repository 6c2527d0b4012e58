"""Inserting categories, as LCFLEX does: an empty rule for each, which fits any pattern."""

from collections.abc import Collection, Sequence

from tflex.errors import OptionError
from tflex.grammar.terms.rules import INSERTED, Grammar, Rule
from tflex.grammar.terms.structures import OPTIONAL, Record, Term, Variable, parts

_MOST_SHOWN = 40


def add_insertions(grammar: Grammar, categories: Sequence[str], cost: float) -> None:
    features = _features_by_category(grammar)
    known = features.keys() - grammar.predicates
    first = grammar.rules[0]
    closed = isinstance(first.mother, Record) and first.mother.closed
    for category in spelled_as_in_grammar("insert", "category", categories, known):
        # What a closed record lacks is absent, so each feature needs a free value.
        free = sorted(features[category] - {OPTIONAL}) if closed else []
        mother = Record(category, tuple((name, Variable(name)) for name in free), closed)
        grammar.rules.append(Rule(mother, (), first.file, 0, -cost, name=INSERTED))


def _features_by_category(grammar: Grammar) -> dict[str, set[str]]:
    features: dict[str, set[str]] = {}
    stack: list[Term] = [
        term
        for rule in [*grammar.rules, *grammar.sample_entries]
        for term in (rule.mother, *rule.daughters, *rule.constraints.values())
    ]
    while stack:
        term = stack.pop()
        if isinstance(term, Record) and isinstance(term.category, str) and not term.soft:
            features.setdefault(term.category, set()).update(name for name, _ in term.features)
        stack += parts(term)
    return features


def spelled_as_in_grammar(
    option: str, kind: str, names: Sequence[str], known: Collection[str]
) -> list[str]:
    """The grammar's own spellings of the names that an option gives."""
    folded = {name.casefold(): name for name in known}
    found = [name if name in known else folded.get(name.casefold()) for name in names]
    for name, own in zip(names, found, strict=True):
        if own is None:
            shown = sorted(name for name in known if not name.startswith("*"))
            listed = ", ".join(shown[:_MOST_SHOWN]) + (", ..." if shown[_MOST_SHOWN:] else "")
            raise OptionError(
                f"{option}: the grammar has no {kind} {name!r}; it has {listed or 'none'}"
            )
    return list(dict.fromkeys(filter(None, found)))
