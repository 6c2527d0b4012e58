"""Our logical forms beside the original's.

Each derivation of the original TRIPS parser is forced in our engine, and the two logical forms
for it are compared. Then the differences of our own best analyses are sorted by their cause.

python -m benchmarks.trips.logical_forms CHECKOUT DATA
"""

from __future__ import annotations

import argparse
import math
import re
from collections import Counter
from pathlib import Path

from tabulate import tabulate

from benchmarks.trips.forcing import Forced, force_all
from benchmarks.trips.forms import print_difference, same_form
from benchmarks.trips.reference import (
    Tree,
    leaves,
    read_reference,
    rules_in_preorder,
    same_score,
    type_of,
)
from tflex.engine.core.options import ParseOptions
from tflex.engine.output.results import Analysis
from tflex.engine.parser import Engine
from tflex.grammar import cache
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.notations import notation_of
from tflex.grammar.sources import read_sources

SAME, OTHER_FORM = "the same logical form", "the same tree, and another form"
BETTER, TIE, WORSE = "another tree scores better", "a tie", "our search missed its tree"
UNLICENSED, FRAGMENTS = "we do not license its tree", "we find no complete parse"


def has_the_tree(analysis: Analysis, tree: Tree) -> bool:
    """The same rules over words of the same categories and types."""
    nodes = analysis.constituents()
    mothers = {node.parent for node in nodes}
    rules = [node.rule if at in mothers else None for at, node in enumerate(nodes)]
    entries = [node for at, node in enumerate(nodes) if at not in mothers]
    return rules == rules_in_preorder(tree) and all(
        entry.category == leaf["cat"].lower()
        and (not (kind := type_of(leaf)) or kind in re.split(r"[ /()]", entry.semantics or ""))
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
    if not same_score(math.exp(best.score), forced.ours.score):
        return BETTER if math.exp(best.score) > forced.ours.score else WORSE
    return OTHER_FORM if has_the_tree(best, forced.tree) else TIE


def print_forced(forced: list[Forced]) -> None:
    licensed = [f for f in forced if f.ours.score is not None]
    n_scores = sum(same_score(f.ours.score or 0, f.tree["score"]) for f in licensed)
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
