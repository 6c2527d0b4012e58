"""Compiling lexical entries while parsing, as rows to add to a compiled grammar's tables."""

from __future__ import annotations

from array import array

from tflex.grammar.backbone import ANY, union
from tflex.grammar.cells import Vocabulary
from tflex.grammar.compiled import CompiledGrammar
from tflex.grammar.model import ABSENT, Items, Rule, Term
from tflex.grammar.signatures import Restriction

_ROW_BYTES = {"cells": 4, "words": 20, "entries": 12, "rules": 24}


class EntryCompiler:
    def __init__(self, compiled: CompiledGrammar, vocabulary: Vocabulary) -> None:
        stored = compiled.header["open_lexicon"]
        self._vocabulary = vocabulary
        self._restrict = Restriction(*stored["restriction"])
        self._categories: dict[str, tuple[int, str, str]] = stored["categories"]
        self._set_bytes = (len(compiled.header["symbols"]) + 63) // 64 * 8
        sizes = {**_ROW_BYTES, "sets": self._set_bytes}
        self._sizes = {name: len(compiled.arrays[name]) // size for name, size in sizes.items()}

    def word(self, entries: list[Rule]) -> tuple[int, dict[str, bytes]]:
        """The number of a new word with these entries, and the rows to add before it is used."""
        sizes, cells = self._sizes, array("I")
        entry_rows, rule_rows, scores = array("i"), array("i"), array("d")

        def clause(rule: Rule, *terms: Term) -> int:
            encoded = self._vocabulary.encode(Items(terms), rule.constraints)
            cells.append(len(encoded))
            cells.extend(encoded)
            return sizes["cells"] + len(cells) - len(encoded)

        known = [self._categories.get(rule.category_of(rule.mother) or "") for rule in entries]
        for rule, category in zip(entries, known, strict=True):
            if category is not None:  # or no rule could use it
                restricted = self._restrict(rule)
                signature = clause(restricted, Items(()), restricted.mother)
                entry_rows.extend([sizes["rules"] + len(scores), category[0], signature])
                rule_rows.extend([clause(rule, rule.mother, ABSENT), 0, 0, 0, 0, -1])
                scores.append(rule.score)
        sets = [union(int(str(c[at]), 16) for c in known if c) | 1 << ANY for at in (1, 2)]
        word = [
            -1,
            sizes["entries"],
            sizes["entries"] + len(scores),
            sizes["sets"],
            sizes["sets"] + 1,
        ]
        added = {"cells": len(cells), "words": 1, "entries": len(scores), "rules": len(scores)}
        for name, count in {**added, "sets": 2}.items():
            sizes[name] += count
        return sizes["words"] - 1, {
            "cells": cells.tobytes(),
            "words": array("i", word).tobytes(),
            "entries": entry_rows.tobytes(),
            "rules": rule_rows.tobytes(),
            "scores": scores.tobytes(),
            "sets": b"".join(bits.to_bytes(self._set_bytes, "little") for bits in sets),
        }
