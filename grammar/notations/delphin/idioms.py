"""The idiom check: a word of an idiom needs the others, as some idiom rule says."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from tflex.grammar.notations.delphin.mrs_reader import MrsReader

if TYPE_CHECKING:
    from tflex.grammar.notations.delphin.grammar import DelphinGrammar

_TOP = 0
_IDIOMATIC = re.compile(r'[-_]i(_rel)?"?$')


class _Relation(NamedTuple):
    """A predication or a handle constraint."""

    predicate: int | None
    #: By feature, the node of each variable and its type.
    arguments: dict[int, tuple[int, int]]


class Idioms:
    def __init__(self, grammar: "DelphinGrammar", reader: MrsReader) -> None:
        self._grammar, self._reader, self._unifier = grammar, reader, grammar.unifier
        self._plain_roots = list(grammar.graphs("non-idiom-roots").values())
        self._rules = [
            self._relations(graph, [grammar.feature("INPUT")])
            for graph in grammar.graphs("idiom-rule").values()
        ]

    def accepts(self, sign: bytes) -> bool:
        unifier = self._unifier
        for root in self._plain_roots:
            unifier.clear()
            if unifier.unify(unifier.load(sign), unifier.load(root)):
                return True
        return self._can_use_up(self._relations(sign, self._grammar.settings["semantics-path"]))

    def _relations(self, graph: bytes, path: list[int]) -> list[_Relation]:
        grammar, unifier, found = self._grammar, self._unifier, []
        unifier.clear()
        content = unifier.follow(unifier.load(graph), path)
        for key in ("mrs-rels-list", "mrs-hcons-list"):
            for node in grammar.items(unifier, self._reader.within(content, grammar.settings[key])):
                values = {f: (v, unifier.type_of(v)) for f, v in unifier.stored_arcs(node).items()}
                _, predicate = values.pop(grammar.feature("PRED"), (None, _TOP))
                found.append(_Relation(predicate if key == "mrs-rels-list" else None, values))
        return found

    def _can_use_up(self, relations: list[_Relation]) -> bool:
        """Whether rules can take all the predications of idioms, each once."""
        names = [self._reader.predicate(r.predicate or _TOP) for r in relations]
        first = next((at for at, name in enumerate(names) if _IDIOMATIC.search(name)), None)
        return first is None or any(
            self._can_use_up([r for at, r in enumerate(relations) if at not in taken])
            for rule in self._rules
            if any(self._is_same_predicate(wanted, relations[first]) for wanted in rule)
            for taken in self._matches(rule, relations, (), {})
            if first in taken
        )

    def _is_same_predicate(self, wanted: _Relation, found: _Relation) -> bool:
        if wanted.predicate is None or found.predicate is None:
            return wanted.predicate is found.predicate
        types, pair = self._grammar.types, (wanted.predicate, found.predicate)
        if len(set(map(self._reader.predicate, pair))) == 1:
            return True
        # ACE unifies the two. With a SEM-I, a more general predicate must be in that too: the top
        # type is, and the types between are taken not to be.
        if self._grammar.settings["normalizes-predicates"] and found.predicate != _TOP:
            return types.subsumes(*pair)
        return types.are_compatible(*pair)

    def _matches(
        self,
        rule: list[_Relation],
        relations: list[_Relation],
        taken: tuple[int, ...],
        bound: dict[int, int],
    ) -> Iterator[tuple[int, ...]]:
        """The places of relations that fit the rule's. `bound` takes its variables to theirs."""
        if len(taken) == len(rule):
            yield taken
            return
        wanted, are_compatible = rule[len(taken)], self._grammar.types.are_compatible
        for at, found in enumerate(relations):
            if at in taken or not self._is_same_predicate(wanted, found):
                continue
            more = dict(bound)
            if all(
                more.setdefault(node, found.arguments[feature][0]) == found.arguments[feature][0]
                and are_compatible(type, found.arguments[feature][1])
                for feature, (node, type) in wanted.arguments.items()
                if feature in found.arguments
            ):
                yield from self._matches(rule, relations, (*taken, at), more)
