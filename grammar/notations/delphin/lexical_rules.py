"""Lexical parsing: all the signs that an entry gives over some tokens, through lexical rules."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from tflex.grammar.lexicon.interface import EndlessLexiconError
from tflex.grammar.notations.delphin.grammar import DelphinGrammar
from tflex.grammar.notations.delphin.spelling import Spelling, Stems
from tflex.grammar.typed.copying import Copier
from tflex.grammar.typed.quickcheck import QuickCheck

_MOST_SIGNS, _LONGEST_CHAIN = 20_000, 100  # from one entry


class Origin(NamedTuple):
    entry: int
    #: What stands for a generic entry's spelling, if anything.
    stem: str | None


class _Derived(NamedTuple):
    graph: bytes
    rules: tuple[int, ...]
    spelling: list[str]
    #: What its first and last word may be, on the way to the tokens. They are one for one word.
    forms: set[tuple[str, ...]]


class LexicalParser:
    def __init__(self, grammar: DelphinGrammar) -> None:
        self._grammar, self._settings, self._unifier = grammar, grammar.settings, grammar.unifier
        self.spelling = Spelling(grammar.header["affixes"], self._settings["ortho-max-rules"])
        self._rules = {rule.number: rule for rule in grammar.lexical_rules}
        self._copier = Copier(self._unifier, (), grammar.deleted_daughters)
        slots = []
        for rule in grammar.lexical_rules:
            self._unifier.clear()
            daughter: Any = self._unifier.follow(self._unifier.load(rule.graph), rule.daughters[0])
            slots.append(grammar.copier.graph(daughter))
        self._check = QuickCheck(grammar.types, slots)

    def signs(
        self, origin: Origin, tokens: Sequence[bytes], ends: list[tuple[str, Stems]]
    ) -> Iterator[tuple[tuple[int, ...], bytes]]:
        """Those that are spelled as the tokens are, each with its rules in the order applied.

        `ends` are the first and the last token, or the only one: its form, and its stems.
        """
        if not (graph := self._entry(origin, tokens)):
            return
        spelled = self._grammar.spelling(origin.entry) if origin.stem is None else [origin.stem]
        stems = (spelled[0].lower(), spelled[-1].lower())[: len(ends)]
        found = [_Derived(graph, (), self._spelling(origin), {stems})]
        goal = tuple(form for form, _ in ends)
        for sign in found:
            if goal in sign.forms:
                yield sign.rules, sign.graph
            for rule in self._rules_open_to(sign.graph):
                forms = self._forms_after(rule, sign, ends)
                if forms and (mother := self._mother(rule, sign.graph, sign.spelling)):
                    graph, spelling = mother
                    found.append(_Derived(graph, (*sign.rules, rule), spelling, forms))
            if len(found) > _MOST_SIGNS or len(sign.rules) > _LONGEST_CHAIN:
                name = self._grammar.names[max(sign.rules[::-1], key=sign.rules.count)]
                raise EndlessLexiconError(f"lexical rules never end, among them {name}")

    def rebuilt(
        self, origin: Origin, rules: Sequence[int], tokens: Sequence[bytes]
    ) -> bytes | None:
        graph = self._entry(origin, tokens)
        sign = (graph, self._spelling(origin)) if graph else None
        for rule in rules:
            sign = sign and self._mother(rule, *sign)
        return sign[0] if sign else None

    def _rules_open_to(self, graph: bytes) -> Iterator[int]:
        slots = self._check.open_slots(graph)
        while slots:
            lowest = slots & -slots
            yield self._grammar.lexical_rules[lowest.bit_length() - 1].number
            slots ^= lowest

    def _spelling(self, origin: Origin) -> list[str]:
        if origin.stem is not None and self._settings["generics-overwrite-orth"]:
            return [origin.stem]
        return self._grammar.spelling(origin.entry) or [origin.stem or ""]

    def _forms_after(
        self, rule: int, sign: _Derived, ends: list[tuple[str, Stems]]
    ) -> set[tuple[str, ...]]:
        is_prefix = self.spelling.is_prefix
        if rule not in is_prefix:
            return sign.forms
        earlier = [is_prefix[other] for other in sign.rules if other in is_prefix]
        at = 0 if is_prefix[rule] else len(ends) - 1
        # Like ACE, give several words their suffixes before their prefixes.
        if len(earlier) + 1 >= self.spelling.most_rules or (at and any(earlier)):
            return set()
        return {
            (*forms[:at], form, *forms[at + 1 :])
            for forms in sign.forms
            for form in ends[at][1].get(forms[at], {}).get(rule, ())
            if form != forms[at] or rule not in sign.rules
        }

    def _entry(self, origin: Origin, tokens: Sequence[bytes]) -> bytes | None:
        grammar, unifier, settings = self._grammar, self._unifier, self._settings
        root = grammar.load_entry(origin.entry)
        if settings["token-mapping"]:
            nodes = list(map(unifier.load, tokens))
            last = unifier.follow(root, settings["lexicon-last-token-path"])
            if not self._fill_list(root, settings["lexicon-tokens-path"], nodes) or (
                last is None or not unifier.unify(last, nodes[-1])
            ):
                return None
        if origin.stem is not None and settings["generics-overwrite-orth"]:
            first = unifier.follow(root, grammar.item_path(settings["orth-path"], 0))
            if first is not None:
                unifier.overwrite_type(first, grammar.types.string(origin.stem))
        return grammar.copier.graph(root)

    def _mother(
        self, number: int, daughter: bytes, spelling: list[str]
    ) -> tuple[bytes, list[str]] | None:
        rule, unifier = self._rules[number], self._unifier
        unifier.clear()
        root = unifier.load(rule.graph)
        slot: Any = unifier.follow(root, rule.daughters[0])
        if not unifier.unify(slot, unifier.load(daughter)):
            return None
        if number in self.spelling.is_prefix:
            at = 0 if self.spelling.is_prefix[number] else len(spelling) - 1
            if (form := self.spelling.inflected(number, spelling[at])) is None:
                return None
            spelling = [*spelling[:at], form, *spelling[at + 1 :]]
            nodes = [unifier.new(unifier.types.string(word)) for word in spelling]
            if not self._fill_list(root, self._settings["orth-path"], nodes):
                return None
        graph = self._copier.graph(root)
        return (graph, spelling) if graph else None

    def _fill_list(self, root: int, path: list[int], items: list[int]) -> bool:
        grammar, unifier = self._grammar, self._unifier
        if (node := unifier.follow(root, path)) is None:
            return True
        for item in items:
            first = unifier.enter(node, grammar.first_feature)
            if first < 0 or not unifier.unify(first, item):
                return False
            node = unifier.enter(node, grammar.rest_feature)
        return unifier.constrain(node, self._settings["null-type"])
