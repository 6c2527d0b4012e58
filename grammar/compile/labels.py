"""Names for rules that a trained model can keep, whatever numbers a compiler gives them.

They are part of the model format: a change here needs a new version of it.
"""

import zlib
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence

from tflex.grammar.terms.rules import NEXT, Rule
from tflex.grammar.terms.structures import ABSENT, Choice, Items, Record, Term, Variable, parts

#: What a daughter depends on, in the low bits of its role: the head, the next daughter, or a gap.
ON_HEAD, ON_NEXT, ON_GAP = range(3)


def label_of(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def relation_label(relation: str) -> int:
    """Without its subtype, as attachment scores count it."""
    return label_of(relation.partition(":")[0]) & ~3


def supertag_of(entry: Rule, features: Sequence[str]) -> int:
    """Its category and the plain values of these features, or of all if none is named."""
    mother = entry.resolved(entry.mother)
    words = [entry.category_of(mother) or "?"]
    for name, value in sorted(mother.features, key=str) if isinstance(mother, Record) else ():
        value = entry.resolved(value) if name in features or not features else ABSENT
        if isinstance(value, Choice):
            value = ("!" if value.negated else "") + "/".join(sorted(map(str, value.atoms)))
        if isinstance(value, (str, int)) and value != ABSENT:
            words.append(f"{name}={value}")
    return label_of(" ".join(words))


def label_tables(rules: Sequence[Rule]) -> dict[str, bytes]:
    """`labels` has (name, class, first role) for each rule, and `roles` one for each daughter.

    A daughter's slot names its place in all rules like it, for relations that are variables.
    """
    labels, roles, seen = array("I", [0, 0, 0]), array("I", [0]), Counter[str]()
    slots, gap_features = array("I", [0]), _gap_features(rules)
    for rule in rules:
        names = [d if isinstance(d, str) else rule.category_of(d) or "?" for d in rule.daughters]
        text = " ".join([rule.name, rule.category_of(rule.mother) or "?", *names])
        seen[text] += 1
        labels.extend([label_of(f"{text} {seen[text]}"), 0, len(roles) if rule.relations else 0])
        for at, relation in enumerate(rule.relations):
            roles.append(_role(rule, relation, gap_features))
            place = f"{rule.category_of(rule.mother)} {names[at]} {at < rule.head} {roles[-1]}"
            slots.append(label_of(place))
    return {"labels": labels.tobytes(), "roles": roles.tobytes(), "slots": slots.tobytes()}


def _role(rule: Rule, relation: Term, gap_features: set[str]) -> int:
    if isinstance(relation, Items):
        if relation.items[0] != NEXT:
            return _role(rule, relation.items[-2], gap_features) | ON_GAP
        return _role(rule, relation.items[1], gap_features) | ON_NEXT
    if isinstance(relation, Variable):
        is_moved = any(v == relation and name in gap_features for name, v in _features(rule))
        return ON_GAP if is_moved else ON_HEAD
    return relation_label(relation) if isinstance(relation, str) and relation != ABSENT else ON_HEAD


def _gap_features(rules: Sequence[Rule]) -> set[str]:
    """Those that carry a rule's anchor up to the filler of its gap."""
    return {
        name
        for rule in rules
        if rule.anchor != ABSENT
        for name, value in _features(rule)
        if isinstance(value, Items) and rule.anchor in value.items
    }


def _features(rule: Rule) -> Iterator[tuple[str, Term]]:
    stack: list[Term] = [rule.mother, *rule.daughters]
    while stack:
        term = stack.pop()
        if isinstance(term, Record):
            yield from term.features
        stack += parts(term)
