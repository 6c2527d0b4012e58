"""What may be wrong with a grammar, as far as its model shows, whatever its notation."""

import difflib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator

from tflex.grammar.terms.rules import Grammar, Rule
from tflex.tools.checking.categories import Categories, records_in
from tflex.tools.checking.findings import Finding, Survey, left_out
from tflex.tools.checking.values import Values


def survey(grammar: Grammar) -> Survey:
    categories = Categories(grammar)
    findings = [
        *left_out(grammar.problems),
        *_faulty_categories(categories),
        *_dead_rules(grammar, categories),
        *_single_features(grammar),
    ]
    return Survey(categories.sizes(), categories.loops(), list(dict.fromkeys(findings)))


def _place(rule: Rule) -> str:
    return f"{rule.file}:{rule.line}"


def _suggestion(name: str, others: Iterable[str]) -> str:
    spellings = {other.lower(): other for other in others}
    close = difflib.get_close_matches(name.lower(), spellings, 1, 0.65)
    return f"; did you mean {spellings[close[0]]}?" if close else ""


def _faulty_categories(categories: Categories) -> Iterator[Finding]:
    undefined, productive = categories.undefined(), categories.productive()
    for name, rule in undefined.items():
        # Comparing names is slow, and so many faults are no slips of the pen.
        hint = _suggestion(name, categories.defined) if len(undefined) < 100 else ""
        yield Finding("undefined", _place(rule), name, f"no rule or word makes it{hint}")
    reachable = categories.reachable()
    for name, rule in categories.defined.items():
        if name not in productive:
            cause = "each of its rules needs a category that never covers any words"
            yield Finding("unproductive", _place(rule), name, cause)
        if name not in reachable and rule.line:  # a lexicon may have words for its tokenizer
            cause = f"no chain of rules leads to it from {categories.start}"
            yield Finding("unreachable", _place(rule), name, cause)


def _dead_rules(grammar: Grammar, categories: Categories) -> Iterator[Finding]:
    for rule, cause in Values(grammar, categories).dead_rules():
        name = "the start" if rule is grammar.start else rule.name or categories.backbone(rule)
        yield Finding("never_applies", _place(rule), name, cause)


def _single_features(grammar: Grammar) -> Iterator[Finding]:
    uses: dict[str, list[Rule]] = defaultdict(list)
    for rule in [*grammar.rules, *grammar.sample_entries, grammar.start]:
        for record in records_in(rule):
            if not record.soft and record.category not in grammar.collectors | grammar.predicates:
                for name, _ in record.features:
                    uses[name].append(rule)
    lexicon = json.dumps(grammar.open_lexicon)  # its entries are not rules yet
    common = [name for name, rules in uses.items() if len(rules) > 1]
    for name, rules in uses.items():
        is_ours = name.startswith("*") or name == grammar.semantics
        if len(rules) == 1 and rules[0].line and not is_ours and json.dumps(name) not in lexicon:
            cause = f"no other constituent has it{_suggestion(name, common)}"
            yield Finding("used_once", _place(rules[0]), name, cause)
