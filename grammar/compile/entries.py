"""Compiling lexical entries while parsing, as rows to add to a compiled grammar's tables."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from tflex.grammar.compile.backbone import ANY
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.labels import label_of, supertag_of
from tflex.grammar.compile.signatures import Restriction
from tflex.grammar.terms.cells import LAST_ATOM, Vocabulary
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import ABSENT, Items, Record, Term, variable_uses

_ROW_BYTES = {"cells": 4, "words": 20, "entries": 12, "rules": 24}
_CLASS = "@class"  # the slot that a trained model generalizes by
_BLANK = (LAST_ATOM - 1) << 2  # no vocabulary has that many atoms


class Stencil(NamedTuple):
    """An entry in cells, with blanks for the atoms that no rule tests, such as its lemma."""

    symbol: int
    #: The offset of its signature's clause, which all its copies share.
    signature: int
    cells: array[int]
    #: The place of each blank, and the name of its variable.
    blanks: list[tuple[int, str]]
    begins: int
    follows: int
    #: Its name for a trained model; and its supertag, or 0 without a network.
    label: int
    supertag: int
    #: The label of its class, once that is filled in.
    kind: int = 0


#: A stencil, the atom for all its blanks, a score, and what the lexicon wants to know of it later.
Copy = tuple[Stencil, str, float, Any]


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
        self._categories = {
            name: (symbol, int(begins, 16), int(follows, 16))
            for name, (symbol, begins, follows) in compiled.open_lexicon.categories.items()
        }
        self._supertag_features = compiled.open_lexicon.supertag_features
        self._has_network = compiled.network is not None
        self._set_bytes = (len(compiled.symbols) + 63) // 64 * 8
        self._row_bytes = {**_ROW_BYTES, "sets": self._set_bytes}
        self._compiled = compiled.arrays
        self._sizes = {n: len(compiled.arrays[n]) // size for n, size in self._row_bytes.items()}
        self._cells = array("I")  # not yet handed over
        self._first_rule, self._notes = self._sizes["rules"], list[Any]()

    def note_on(self, rule: int) -> Any:
        """What came with the entry that has this rule's number; None if it was not made here."""
        return self._notes[rule - self._first_rule] if rule >= self._first_rule else None

    def tested(self, rule: Rule) -> set[str]:
        """The entry's variables that are part of its signature or of its supertag."""
        features = rule.mother.features if isinstance(rule.mother, Record) else ()
        telling = [value for name, value in features if name in self._supertag_features]
        return set(variable_uses(Items((self._restrict(rule).mother, *telling))))

    def stencil(self, rule: Rule, blanks: Sequence[str] = ()) -> Stencil | None:
        """`blanks` are variables that are not `tested`. None if no rule could use the entry."""
        category = self._categories.get(rule.category_of(rule.mother) or "")
        if category is None:
            return None
        restricted = self._restrict(rule)
        signature = self._clause(self._encoded(restricted, Items(()), restricted.mother))
        given = {name: _BLANK - 4 * number for number, name in enumerate(blanks)}
        cells = self._encoded(rule, rule.mother, ABSENT, given=given)
        names = {cell: name for name, cell in given.items()}
        places = [(at, names[cell]) for at, cell in enumerate(cells) if cell in names]
        label = label_of(rule.name or rule.category_of(rule.mother) or "")
        features = self._supertag_features
        supertag = (
            supertag_of(rule if features else restricted, features) if self._has_network else 0
        )
        return Stencil(category[0], signature, cells, places, *category[1:], label, supertag)

    def filled(self, stencil: Stencil, atoms: Mapping[str, str]) -> Stencil:
        """With these atoms in the blanks of their variables."""
        cells, kind = stencil.cells[:], 0
        for at, name in stencil.blanks:
            if name in atoms:
                cells[at] = self._vocabulary.atom(atoms[name]) << 2
                kind = label_of(atoms[name]) if name == _CLASS else kind
        left = [blank for blank in stencil.blanks if blank[1] not in atoms]
        return stencil._replace(cells=cells, blanks=left, kind=kind)

    def _encoded(self, rule: Rule, *terms: Term, given: dict[str, int] | None = None) -> array[int]:
        return array("I", self._vocabulary.encode(Items(terms), rule.constraints, given=given))

    def _clause(self, cells: array[int]) -> int:
        self._cells.append(len(cells))
        self._cells += cells
        return self._sizes["cells"] + len(self._cells) - len(cells)

    def word(self, entries: list[tuple[Rule, Any]]) -> int:
        """Add a word with these entries and notes to the tables, and give its number."""
        return self.word_of_copies(
            [(made, "", rule.score, note) for rule, note in entries if (made := self.stencil(rule))]
        )

    def word_of_copies(self, copies: Iterable[Copy], old: int = -1) -> int:
        """Like `word`. The new word also gets the entries of the compiled word numbered `old`."""
        sizes, cells, notes = self._sizes, self._cells, self._notes
        entries, rules, labels = list[int](), list[int](), list[int]()
        scores, supertags = [], []
        terminal, begins, follows = -1, 1 << ANY, 1 << ANY
        if old >= 0:
            terminal, first, last, *sets = array("i", self._rows("words", old, old + 1))
            entries += array("i", self._rows("entries", first, last))
            begins, follows = (int.from_bytes(self._rows("sets", n, n + 1), "little") for n in sets)
        for rule, (stencil, atom, score, note) in enumerate(copies, sizes["rules"]):
            symbol, signature, own, blanks, its_begins, its_follows, label, supertag, kind = stencil
            cells.append(len(own))
            first = len(cells)
            cells += own
            for at, _ in blanks:
                cells[first + at] = self._vocabulary.atom(atom) << 2
            entries += (rule, symbol, signature)
            rules += (sizes["cells"] + first, 0, 0, 0, 0, -1)
            labels += (label, kind, 0)
            scores.append(score)
            supertags.append(supertag)
            notes.append(note)
            begins, follows = begins | its_begins, follows | its_follows
        first, last, size = sizes["entries"], sizes["entries"] + len(entries) // 3, self._set_bytes
        rows = {
            "cells": cells.tobytes(),
            "words": array(
                "i", [terminal, first, last, sizes["sets"], sizes["sets"] + 1]
            ).tobytes(),
            "entries": array("i", entries).tobytes(),
            "rules": array("i", rules).tobytes(),
            "sets": begins.to_bytes(size, "little") + follows.to_bytes(size, "little"),
            "scores": array("d", scores).tobytes(),
            "labels": array("I", labels).tobytes(),
            "supertags": array("I", supertags).tobytes(),
        }
        for name, row_bytes in self._row_bytes.items():
            sizes[name] += len(rows[name]) // row_bytes
        del cells[:]
        self._tables.extend(rows)
        return sizes["words"] - 1

    def _rows(self, table: str, first: int, last: int) -> bytes:
        size = self._row_bytes[table]
        return bytes(self._compiled[table][first * size : last * size])
