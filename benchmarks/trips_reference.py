"""Our logical forms beside the original's: python -m benchmarks.trips_reference CHECKOUT DATA

Each derivation of the original TRIPS parser is forced in our engine, and the two logical forms
for it are compared. Then the differences of our own best analyses are sorted by their cause.
"""

from __future__ import annotations

import argparse
import json
import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import networkx
from tabulate import tabulate

from tflex.engine.core.options import ParseOptions
from tflex.engine.input.lattice import Lattice
from tflex.engine.output.derivation import Derivation
from tflex.engine.output.offsets import find_words
from tflex.engine.output.results import Analysis
from tflex.engine.parser import Engine
from tflex.grammar import cache
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notation import Layout
from tflex.grammar.notations import notation_of
from tflex.grammar.notations.trips.edges import TripsLexicon
from tflex.grammar.notations.trips.logical_form.positions import boundaries
from tflex.grammar.sources import read_sources
from tflex.grammar.terms.rules import Rule
from tflex.grammar.terms.structures import Items, Record

Tree = dict[str, Any]
_MOST_DERIVATIONS = 50
_VARIABLE = re.compile(r"ONT::V\d+")
_ROLE = re.compile(r" (?=:[A-Z])")
SAME, OTHER_FORM = "the same logical form", "the same tree, and another form"
BETTER, TIE, WORSE = "another tree scores better", "a tie", "our search missed its tree"
UNLICENSED, FRAGMENTS = "we do not license its tree", "we find no complete parse"


class Replay(NamedTuple):
    #: Ours for the same derivation, or None if we do not license it.
    score: float | None
    #: The lowest word or rule that failed.
    failure: str | None
    #: Our logical form for it.
    terms: tuple[str, ...] = ()
    #: Those of the other derivations that have the same tree.
    other_forms: tuple[tuple[str, ...], ...] = ()


def read_reference(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def leaves(tree: Tree) -> list[Tree]:
    return [leaf for c in tree["children"] for leaf in leaves(c)] if "children" in tree else [tree]


def _phrases(tree: Tree, start: int) -> Iterator[tuple[Tree, int, int]]:
    """With their spans in leaves, daughters before mothers."""
    end = start
    for child in tree.get("children", []):
        yield from _phrases(child, end)
        end += len(leaves(child))
    if "children" in tree:
        yield tree, start, end


def _rules_in_preorder(tree: Tree) -> list[str | None]:
    """None stands for a lexical entry."""
    if "children" not in tree:
        return [None]
    return [tree["rule"].strip("->"), *[r for c in tree["children"] for r in _rules_in_preorder(c)]]


def _type_of(leaf: Tree) -> str | None:
    lf: str = leaf.get("lf", "")
    return lf.split()[1].strip(")").lower() if lf.startswith("(:* ") else None


def _is_the_sense(entry: Rule, leaf: Tree) -> bool:
    assert isinstance(entry.mother, Record)
    lf = dict(entry.mother.features).get("lf")
    return entry.mother.category == leaf["cat"].lower() and (
        not (isinstance(lf, Items) and _type_of(leaf)) or lf.items[1] == _type_of(leaf)
    )


def _same_score(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-5)  # the original's are single floats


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
                for phrase, start, end in _phrases(tree, 0)
                if not self._derivations(phrase, forms[start:end], words[start:end])
            )
            return Replay(None, f"rule {phrase['rule']} over {' '.join(forms[start:end])}")
        # Who wins a tie depends on who else is in it, so the other senses get their turn.
        for winner in self._derivations(tree, forms, in_all_senses, is_fragment)[:1]:
            if all(compiler.note_on(rule) for rule, *_ in winner.entry_uses()):
                found.insert(0, winner)
        found.sort(key=lambda one: not _same_score(math.exp(one.score), tree["score"]))
        ours, *others = dict.fromkeys(self._terms(one, tree, text) for one in found)
        return Replay(math.exp(found[0].score), None, ours, tuple(others))

    def _terms(self, derivation: Derivation, tree: Tree, text: str) -> tuple[str, ...]:
        _, terms = self.engine._describer.formalism.logical_form(
            derivation.meanings, lambda: self._layout(derivation, tree, text)
        )
        return tuple(str(term.notation) for term in terms)

    def _derivations(
        self, tree: Tree, forms: list[str], words: list[int], is_fragment: bool = False
    ) -> list[Derivation]:
        search = self.engine.search
        search.chart.pruner.allow_only(
            (number, start, end)
            for phrase, start, end in _phrases(tree, 0)
            for number in self.rules.get(phrase["rule"].strip("->"), [])
        )
        wanted = _rules_in_preorder(tree)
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


def _graph(terms: Iterable[str]) -> Any:
    """A node for each variable and each role, labelled with its text less the variables."""
    graph = networkx.MultiDiGraph()
    for number, term in enumerate(terms):
        for place, part in enumerate(_ROLE.split(term.removesuffix(")"))):
            graph.add_node((number, place), text=_VARIABLE.sub("?", part))
            if place:
                graph.add_edge((number, 0), (number, place), at=-1)
            for at, variable in enumerate(_VARIABLE.findall(part)):
                graph.add_node(variable, text="?")
                graph.add_edge((number, place), variable, at=at)
    return graph


def same_form(first: Iterable[str], second: Iterable[str]) -> bool:
    """Whether they differ only in their variables' names and in the order of terms and of roles.

    >>> first = ["(F ONT::V1 EAT :A ONT::V2 :B ONT::V3)", "(A ONT::V2 OX)", "(A ONT::V3 HAY)"]
    >>> same_form(first, ["(A ONT::V5 HAY)", "(F ONT::V4 EAT :B ONT::V5 :A ONT::V2)", first[1]])
    True
    >>> same_form(first, ["(F ONT::V1 EAT :A ONT::V3 :B ONT::V2)", *first[1:]])
    False
    """
    matching = networkx.isomorphism
    return bool(
        networkx.is_isomorphic(
            _graph(first),
            _graph(second),
            matching.categorical_node_match("text", None),
            matching.categorical_multiedge_match("at", None),
        )
    )


def terms_of(row: dict[str, Any], tree: Tree) -> list[str]:
    """An utterance's terms follow each other tree by tree. A term with no start stays in line."""
    found, start = [], 0
    for term in row["terms"]:
        start = int(given[1]) if (given := re.search(r":START (\d+)", term)) else start
        if tree["span"][0] <= start < tree["span"][1]:
            found.append(term)
    return found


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


def has_the_tree(analysis: Analysis, tree: Tree) -> bool:
    """The same rules over words of the same categories and types."""
    nodes = analysis.constituents()
    mothers = {node.parent for node in nodes}
    rules = [node.rule if at in mothers else None for at, node in enumerate(nodes)]
    entries = [node for at, node in enumerate(nodes) if at not in mothers]
    return rules == _rules_in_preorder(tree) and all(
        entry.category == leaf["cat"].lower()
        and (not (kind := _type_of(leaf)) or kind in re.split(r"[ /()]", entry.semantics or ""))
        for entry, leaf in zip(entries, leaves(tree), strict=True)
    )


def cause_of_difference(forced: Forced, best: Analysis | None) -> str:
    """For an utterance that the original completes. `best` is our best complete analysis."""
    if best is None:
        return FRAGMENTS
    if same_form([str(term.notation) for term in best.terms], forced.theirs):
        return SAME
    if forced.ours.score is None:
        return UNLICENSED
    if not _same_score(math.exp(best.score), forced.ours.score):
        return BETTER if math.exp(best.score) > forced.ours.score else WORSE
    return OTHER_FORM if has_the_tree(best, forced.tree) else TIE


def print_forced(forced: list[Forced]) -> None:
    licensed = [f for f in forced if f.ours.score is not None]
    n_scores = sum(_same_score(f.ours.score or 0, f.tree["score"]) for f in licensed)
    print(f"Licensed: {len(licensed)} of {len(forced)} trees, {n_scores} with the same score.")
    compared = [f for f in forced if f.is_compared]
    print(f"Left out, as the original failed to print them: {len(licensed) - len(compared)}.\n")
    by_utterance: dict[int, list[Forced]] = {}
    for one in forced:
        by_utterance.setdefault(id(one.row), []).append(one)
    groups = {
        "trees": [[f] for f in compared],
        "trees that have terms": [[f] for f in compared if f.theirs or f.ours.terms],
        "complete parses": [[f] for f in compared if f.row["complete"]],
        "utterances": [fs for fs in by_utterance.values() if all(f.is_compared for f in fs)],
    }
    rows = []
    for name, cases in groups.items():
        same = sum(all(f.is_same for f in case) for case in cases)
        among = sum(all(f.is_among_ours for f in case) for case in cases)
        rows.append([name, len(cases), *[f"{n} ({n / len(cases):.1%})" for n in (same, among)]])
    headers = ["forced", "compared", "the same form", "in any derivation of the tree"]
    print(tabulate(rows, headers, "github"), end="\n\n")


def print_difference(text: str, ours: Iterable[str], theirs: Iterable[str]) -> None:
    def plain(terms: Iterable[str]) -> Counter[str]:
        parts = [_ROLE.split(_VARIABLE.sub("?", term).removesuffix(")")) for term in terms]
        return Counter(" ".join([head, *sorted(roles)]) + ")" for head, *roles in parts)

    print(text)
    for label, lines in [
        ("theirs", plain(theirs) - plain(ours)),
        ("ours", plain(ours) - plain(theirs)),
    ]:
        for line in lines:
            print(f"  {label:6} {line}")


def print_causes(compiled: CompiledGrammar, forced: list[Forced], shows: bool) -> None:
    engine, causes = Engine(notation_of(compiled), ParseOptions()), Counter[str]()
    for one in forced:
        if one.row["complete"]:
            result = engine.parse(one.row["text"])
            best = result.best if result.status == "complete" else None
            causes[cause := cause_of_difference(one, best)] += 1
            if shows and best and cause in (TIE, OTHER_FORM):
                ours = [str(term.notation) for term in best.terms]
                print_difference(f"{cause}: {result.text}", ours, one.theirs)
    order = (SAME, BETTER, TIE, OTHER_FORM, WORSE, UNLICENSED, FRAGMENTS)
    headers = ["our best analysis", f"of its {causes.total()} complete parses"]
    print(tabulate([[cause, causes[cause]] for cause in order], headers, "github"))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("checkout", type=Path)
    options.add_argument("data", type=Path, help="with trips/reference.jsonl")
    options.add_argument("--wordnet", type=Path, default=Path("/usr/share/wordnet"))
    options.add_argument("--show", action="store_true", help="list the differences")
    arguments = options.parse_args()
    compiled = cache.load(read_sources(arguments.checkout, arguments.wordnet))
    forced = force_all(compiled, read_reference(arguments.data / "trips" / "reference.jsonl"))
    for one in forced if arguments.show else ():
        text = one.row["text"][slice(*one.tree["span"])]
        if one.ours.failure:
            print(f"not licensed: {one.ours.failure}")
        elif one.is_compared and not one.is_same:
            label = "forced, a tie" if one.is_among_ours else "forced"
            print_difference(f"{label}: {text}", one.ours.terms, one.theirs)
    print_forced(forced)
    print_causes(compiled, forced, arguments.show)


if __name__ == "__main__":
    main()
