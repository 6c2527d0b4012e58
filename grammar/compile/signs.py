"""The tables of a grammar of signs. It has no categories, so they only name its rules."""

from array import array
from typing import NamedTuple

from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.terms.cells import Vocabulary

#: After ANY and LEFT_OUT comes the one symbol of every sign in the forest.
_FIRST_SYMBOLS = ["*", "", "sign"]
FIRST_RULE = len(_FIRST_SYMBOLS)
_EMPTY = "cells completions entries words labels roles supertags tentative mothers sets"


class NamedRule(NamedTuple):
    """Or a lexical entry. It has the number of its symbol."""

    name: str
    file: str
    line: int
    head: int


def without_backbone(
    notation: str, rules: list[NamedRule], own_arrays: dict[str, bytes], problems: list[str]
) -> CompiledGrammar:
    files = {file: None for _, file, _, _ in rules}
    numbers = {file: number for number, file in enumerate(files)}
    rows = array("i", bytes(24 * FIRST_RULE))
    for rule in rules:
        rows.extend((0, 0, 0, numbers[rule.file], rule.line, rule.head))
    arrays: dict[str, bytes | memoryview] = dict.fromkeys(_EMPTY.split(), b"")
    arrays |= {
        "symbols": bytes(24 * FIRST_RULE),
        "prefixes": bytes(36),
        "rules": rows.tobytes(),
        "scores": bytes(8 * (FIRST_RULE + len(rules))),
    }
    return CompiledGrammar(
        notation=notation,
        arrays=arrays | {f"{notation}/{name}": data for name, data in own_arrays.items()},
        symbols=_FIRST_SYMBOLS + [rule.name for rule in rules],
        words=[],
        files=list(files),
        rule_names={},
        vocabulary=Vocabulary(None, False).to_json(),
        start_symbol=FIRST_RULE - 1,
        final_set=0,
        nullable_set=0,
        semantics_feature=-1,
        conjunction=0,
        has_features=True,
        has_closed_records=False,
        may_fail_replay=True,
        marks_heads=True,
        gives_relations=False,
        merges_roots=False,
        computes=False,
        inserts_categories=False,
        needs_pruning=False,
        cutoff=0,
        length_boost=0,
        gathers_semantics=False,
        predicates={},
        clash_score=0,
        category_clash_score=0,
        clash_scores_by_category=[],
        open_lexicon=None,
        problems=problems,
    )
