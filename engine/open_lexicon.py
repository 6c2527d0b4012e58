"""Lattices over a lexicon whose entries are built, and compiled, when a word is first met."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tflex.engine.lattice import Lattice
from tflex.engine.tables import Tables
from tflex.grammar.entries import EntryCompiler
from tflex.grammar.model import Rule

if TYPE_CHECKING:
    from tflex.grammar.trips.language import Language


class OpenLexicon:
    def __init__(self, tables: Tables, language: Language) -> None:
        self.language = language
        self._tables = tables
        self._compiler = EntryCompiler(tables.compiled, tables.vocabulary)
        self._words: dict[str, tuple[int, bool]] = {}

    def add(self, entries: list[Rule]) -> int:
        """The number of a new word with these entries."""
        number, rows = self._compiler.word(entries)
        self._tables.extend(rows)
        return number

    def _word(self, words: str) -> tuple[int, bool]:
        if words not in self._words:
            entries, is_known = self.language.entries(words)
            self._words[words] = (self.add(entries), is_known)
        return self._words[words]

    def lattice(self, tokens: list[tuple[str, str]]) -> tuple[Lattice, list[str]]:
        """With an edge for each word and each phrase of the lexicon; and the unknown words."""
        forms, spellings = [form for form, _ in tokens], [spelling for _, spelling in tokens]
        edges: list[tuple[int, int, str, int, float]] = []
        for start in reversed(range(len(tokens))):
            if (cost := self.language.skip_score(spellings[start])) is not None:
                after = [edge for edge in edges if edge[0] == start + 1]
                edges += [(start, end, form, word, s + cost) for _, end, form, word, s in after]
            for end in range(start + 1, min(start + self.language.longest_phrase, len(tokens)) + 1):
                words = " ".join(spellings[start:end])
                if end == start + 1 or self.language.has_phrase(words):
                    edges.append(
                        (start, end, " ".join(forms[start:end]), self._word(words)[0], 0.0)
                    )
        unknown = [form for form, spelling in tokens if not self._word(spelling)[1]]
        return Lattice.of_edges(edges), list(dict.fromkeys(unknown))
