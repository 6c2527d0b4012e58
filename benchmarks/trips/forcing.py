"""Forcing each derivation of the original TRIPS parser in our engine."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import Any, NamedTuple

from benchmarks.trips.forms import same_form
from benchmarks.trips.reference import (
    Tree,
    leaves,
    phrases,
    rules_in_preorder,
    same_score,
    terms_of,
    type_of,
)
from tflex.engine.core.options import ParseOptions
from tflex.engine.input.lattice import Lattice
from tflex.engine.output.derivation import Derivation
from tflex.engine.output.offsets import find_words
from tflex.engine.parser import Engine
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notation import Layout
from tflex.grammar.notations import notation_of
from tflex.grammar.notations.trips.edges import TripsLexicon
from tflex.grammar.notations.trips.logical_form.positions import boundaries
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import Items, Record

_MOST_DERIVATIONS = 50


class Replay(NamedTuple):
    #: Ours for the same derivation, or None if we do not license it.
    score: float | None
    #: The lowest word or rule that failed.
    failure: str | None
    #: Our logical form for it.
    terms: tuple[str, ...] = ()
    #: Those of the other derivations that have the same tree.
    other_forms: tuple[tuple[str, ...], ...] = ()


def _is_the_sense(entry: Rule, leaf: Tree) -> bool:
    assert isinstance(entry.mother, Record)
    lf = dict(entry.mother.features).get("lf")
    return entry.mother.category == leaf["cat"].lower() and (
        not (isinstance(lf, Items) and type_of(leaf)) or lf.items[1] == type_of(leaf)
    )


class Replayer:
    def __init__(self, compiled: CompiledGrammar) -> None:
        self.engine = Engine(notation_of(compiled), ParseOptions(beam=_MOST_DERIVATIONS, cutoff=0))
        assert isinstance(self.engine.lexicon, TripsLexicon)
        self.lexicon, self.rule_names = self.engine.lexicon, compiled.rule_names
        self.rules: dict[str, list[int]] = {}
        for number, name in compiled.rule_names.items():
            self.rules.setdefault(name, []).append(number)

    def replay(self, tree: Tree, text: str, is_fragment: bool = False) -> Replay:
        """Parse its words in their senses, with each rule allowed only where the tree has it.

        A tree does not show its words' frames, so several derivations may have it. Ours is the
        first that has the original's score, or else the best. Its logical form has no say.
        """
        language, compiler = self.lexicon.language, self.lexicon.compiler
        forms, words, in_all_senses = [], [], []
        for leaf in leaves(tree):
            # The original prints "do" as "do-", and nothing for some phrases.
            spelled = language.split(text[slice(*leaf["span"])])
            word = leaf["word"].removesuffix("-") or " ".join(token for _, token in spelled)
            entries = [(e, _is_the_sense(e, leaf)) for e, _ in language.entries(word)[0]]
            if not any(is_meant for _, is_meant in entries):
                return Replay(None, f"word {leaf['word']} {leaf['cat']} {leaf.get('lf')}")
            forms.append(leaf["word"])
            words.append(compiler.word([entry for entry in entries if entry[1]]))
            in_all_senses.append(compiler.word(entries))
        if not (found := self._derivations(tree, forms, words, is_fragment)):
            phrase, start, end = next(
                (phrase, start, end)
                for phrase, start, end in phrases(tree, 0)
                if not self._derivations(phrase, forms[start:end], words[start:end])
            )
            return Replay(None, f"rule {phrase['rule']} over {' '.join(forms[start:end])}")
        # Who wins a tie depends on who else is in it, so the other senses get their turn.
        for winner in self._derivations(tree, forms, in_all_senses, is_fragment)[:1]:
            if all(compiler.note_on(rule) for rule, *_ in winner.entry_uses()):
                found.insert(0, winner)
        found.sort(key=lambda one: not same_score(math.exp(one.score), tree["score"]))
        ours, *others = dict.fromkeys(self._terms(one, tree, text) for one in found)
        return Replay(math.exp(found[0].score), None, ours, tuple(others))

    def _terms(self, derivation: Derivation, tree: Tree, text: str) -> tuple[str, ...]:
        form = self.engine._describer.formalism.logical_form(
            derivation.meanings, lambda: self._layout(derivation, tree, text)
        )
        return tuple(str(term.notation) for term in form.terms())

    def _derivations(
        self, tree: Tree, forms: list[str], words: list[int], is_fragment: bool = False
    ) -> list[Derivation]:
        search = self.engine.backbone_search
        search.chart.pruner.allow_only(
            (number, start, end)
            for phrase, start, end in phrases(tree, 0)
            for number in self.rules.get(phrase["rule"].strip("->"), [])
        )
        wanted = rules_in_preorder(tree)
        lattice = Lattice.of_words(forms, words)
        return [
            found
            for found in search.spanning(
                lattice, tree["cat"].lower(), _MOST_DERIVATIONS, is_fragment
            )
            if [self.rule_names.get(rule) for rule, _ in found.rules()] == wanted
        ]

    def _layout(self, derivation: Derivation, tree: Tree, text: str) -> Layout:
        """The derivation has the tree's leaves as its words. This puts it among our own tokens."""
        words = [form for form, _ in self.lexicon.language.split(text)]
        layout = Layout(words, find_words(text, words) or [], [])
        positions = boundaries(layout)
        spans = [
            [min(bisect_left(positions, at), len(words)) for at in leaf["span"]]
            for leaf in leaves(tree)
        ]
        layout.extents.extend(
            e._replace(start=spans[e.start][0], end=spans[e.end - 1][1]) if e.start < e.end else e
            for e in derivation.extents()
        )
        return layout


class Forced(NamedTuple):
    row: dict[str, Any]
    tree: Tree
    ours: Replay
    theirs: list[str]
    is_same: bool
    #: Whether any of our derivations with that tree has their form.
    is_among_ours: bool

    @property
    def is_compared(self) -> bool:
        """On one utterance the original raised an error, and printed no logical form."""
        return self.ours.score is not None and "error" not in self.row


def force_all(compiled: CompiledGrammar, reference: list[dict[str, Any]]) -> list[Forced]:
    replayer, found = Replayer(compiled), []
    for row in reference:
        for tree in row.get("trees", []):
            ours = replayer.replay(tree, row["text"], not row["complete"])
            theirs = terms_of(row, tree)
            is_same = ours.score is not None and same_form(ours.terms, theirs)
            is_among_ours = is_same or any(same_form(form, theirs) for form in ours.other_forms)
            found.append(Forced(row, tree, ours, theirs, is_same, is_among_ours))
    return found
