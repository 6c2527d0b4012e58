"""Compiling lexical entries while parsing, as rows to add to a compiled grammar's tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.labels import label_of, supertag_of
from tflex.grammar.compile.restriction import Restriction
from tflex.grammar.compile.stencils import Stencil, WordWriter, blank
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import ABSENT, Choice, Items, Record, Term, variable_uses

#: Opens the name of the variable that stands for a slot.
SLOT = "@"


class Outline(NamedTuple):
    """A lexical entry with blanks, fit for JSON. Sets and cells are in hexadecimal."""

    symbol: int
    begins: str
    follows: str
    label: int
    signature: str
    whole: str
    slots: list[str]
    in_supertag: list[str]


class GrowingTables(Protocol):
    """The engine's tables, as a lexicon sees them."""

    compiled: CompiledGrammar
    vocabulary: Vocabulary

    def extend(self, additions: dict[str, bytes]) -> None: ...


class EntryCompiler:
    """Turns lexical entries into cells, with the atoms of a vocabulary."""

    def __init__(self, compiled: CompiledGrammar, vocabulary: Vocabulary) -> None:
        assert compiled.open_lexicon is not None
        self._vocabulary = vocabulary
        self._restrict = Restriction(*compiled.open_lexicon.restriction)
        self._categories = compiled.open_lexicon.categories
        self._supertag_features = compiled.open_lexicon.supertag_features

    def outline(self, rule: Rule, slots: Sequence[str] = ()) -> Outline | None:
        """With blanks for the variables of these slots. None if no rule could use the entry."""
        category = self._categories.get(rule.category_of(rule.mother) or "")
        if category is None:
            return None
        restricted, encode = self._restrict(rule), self._vocabulary.encode
        blanks = {SLOT + slot: blank(number) for number, slot in enumerate(slots)}
        whole = encode(Items((rule.mother, ABSENT)), rule.constraints, given=blanks)
        blanks.pop(SLOT + "lemma", None)  # or no two words would share a signature
        signature = encode(
            Items((Items(()), restricted.mother)), restricted.constraints, given=blanks
        )
        return Outline(
            *category,
            label_of(rule.name or rule.category_of(rule.mother) or ""),
            signature.hex(),
            whole.hex(),
            list(slots),
            self._in_supertag(self._tagged(rule), blanks) if slots else [],
        )

    def _tagged(self, rule: Rule) -> Rule:
        """Return as much of the entry as its supertag is made from."""
        return rule if self._supertag_features else self._restrict(rule)

    def _in_supertag(self, rule: Rule, blanks: Mapping[str, int]) -> list[str]:
        features = rule.mother.features if isinstance(rule.mother, Record) else ()
        named = self._supertag_features
        telling = tuple([value for name, value in features if name in named or not named])
        return [name.removeprefix(SLOT) for name in variable_uses(Items(telling)) if name in blanks]

    def supertag(self, rule: Rule, values: Mapping[str, str]) -> int:
        return supertag_of(with_values(self._tagged(rule), values), self._supertag_features)

    def encoded_value(self, value: str) -> bytes:
        return self._vocabulary.encode(Items((_term_of(value),)))


class RuleWords:
    """Adds words to the engine's tables while it parses, from entries that have no blanks."""

    def __init__(self, tables: GrowingTables) -> None:
        self._compiler = EntryCompiler(tables.compiled, tables.vocabulary)
        self._has_network = tables.compiled.network is not None
        self._writer = WordWriter(tables, self._compiler.encoded_value, {})
        self.note_on = self._writer.note_on

    def word(self, entries: list[tuple[Rule, Any]]) -> int:
        """Add a word with these entries and notes to the tables, and give its number."""
        number = self._writer.begin_word(-1)
        for rule, note in entries:
            if outline := self._compiler.outline(rule):
                supertag = partial(self._compiler.supertag, rule) if self._has_network else None
                self._writer.add_entry(Stencil(outline, supertag, {}), {}, "", rule.score, note)
        self._writer.flush()
        return number


def with_values(rule: Rule, values: Mapping[str, str]) -> Rule:
    """The entry with these values in its slots."""
    known = {SLOT + slot: _term_of(value) for slot, value in values.items()}
    return rule._replace(constraints={**rule.constraints, **known})


def _term_of(value: str) -> Term:
    """`a/b` is a choice between `a` and `b`."""
    return Choice(frozenset(value.split("/"))) if "/" in value else value
