"""Compiling lexical entries while parsing, as rows to add to a compiled grammar's tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Protocol

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.labels import label_of, supertag_of
from tflex.grammar.compile.restriction import Restriction
from tflex.grammar.compile.stencils import Stencil, WordWriter, blank
from tflex.grammar.terms.cells import Vocabulary
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import ABSENT, Choice, Items, Record, Term, variable_uses

#: Opens the name of the variable that stands for a slot.
SLOT = "@"
#: A stencil, its slots' values, the lemma unless they have one, a score, and what the lexicon
#: wants to know of the entry later.
Copy = tuple[Stencil, dict[str, str], str, float, Any]


class GrowingTables(Protocol):
    """The engine's tables, as a lexicon sees them."""

    compiled: CompiledGrammar
    vocabulary: Vocabulary

    def extend(self, additions: dict[str, bytes]) -> None: ...


class EntryCompiler:
    """Adds words to the engine's tables while it parses."""

    def __init__(self, tables: GrowingTables) -> None:
        compiled = tables.compiled
        assert compiled.open_lexicon is not None
        self._tables, self._vocabulary = tables, tables.vocabulary
        self._restrict = Restriction(*compiled.open_lexicon.restriction)
        self._categories = compiled.open_lexicon.categories
        self._supertag_features = compiled.open_lexicon.supertag_features
        self._has_network = compiled.network is not None
        self._writer = WordWriter(compiled, self._vocabulary, self._encoded_value)
        self.note_on = self._writer.note_on

    def stencil(self, rule: Rule, slots: Sequence[str] = ()) -> Stencil | None:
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
        tagged = rule if self._supertag_features else restricted
        return Stencil(
            *category,
            label_of(rule.name or rule.category_of(rule.mother) or ""),
            signature,
            whole,
            list(slots),
            self._in_supertag(tagged, blanks) if slots else [],
            partial(self._supertag, tagged) if self._has_network else None,
        )

    def _in_supertag(self, rule: Rule, blanks: Mapping[str, int]) -> list[str]:
        features = rule.mother.features if isinstance(rule.mother, Record) else ()
        named = self._supertag_features
        telling = tuple([value for name, value in features if name in named or not named])
        return [name.removeprefix(SLOT) for name in variable_uses(Items(telling)) if name in blanks]

    def _supertag(self, rule: Rule, values: dict[str, str]) -> int:
        return supertag_of(with_values(rule, values), self._supertag_features)

    def _encoded_value(self, value: str) -> bytes:
        return self._vocabulary.encode(Items((_term_of(value),)))

    def word(self, entries: list[tuple[Rule, Any]]) -> int:
        """Add a word with these entries and notes to the tables, and give its number."""
        copies: list[Copy] = []
        for rule, note in entries:
            if stencil := self.stencil(rule):
                copies.append((stencil, {}, "", rule.score, note))
        return self.word_of_copies(copies)

    def word_of_copies(self, copies: Iterable[Copy], old: int = -1) -> int:
        """Like `word`. The new word also gets the entries of the compiled word numbered `old`."""
        number, rows = self._writer.write(copies, old)
        self._tables.extend(rows)
        return number


def with_values(rule: Rule, values: Mapping[str, str]) -> Rule:
    """The entry with these values in its slots."""
    known = {SLOT + slot: _term_of(value) for slot, value in values.items()}
    return rule._replace(constraints={**rule.constraints, **known})


def _term_of(value: str) -> Term:
    """`a/b` is a choice between `a` and `b`."""
    return Choice(frozenset(value.split("/"))) if "/" in value else value
