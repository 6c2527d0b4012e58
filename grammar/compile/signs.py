"""The tables of a grammar of signs. It has no categories, so they only name its rules."""

from array import array
from typing import NamedTuple

from tflex.grammar.compile.compiled import CompiledGrammar, Rows, packed_rows
from tflex.grammar.terms.cells import Vocabulary

#: After ANY and LEFT_OUT comes the one symbol of every sign in the forest.
_FIRST_SYMBOLS = ["*", "", "sign"]
FIRST_RULE = len(_FIRST_SYMBOLS)
_EMPTY = "cells completions entries words labels roles supertags tentative mothers sets"
_BLANK_RULE = _BLANK_SYMBOL = (0,) * 6
_BLANK_PREFIX = (0,) * 9


class NamedRule(NamedTuple):
    """Or a lexical entry. It has the number of its symbol."""

    name: str
    file: str
    line: int
    head: int


def without_backbone(
    notation: str, rules: list[NamedRule], own_arrays: dict[str, bytes], problems: list[str]
) -> CompiledGrammar:
    files = list(dict.fromkeys(rule.file for rule in rules))
    numbers = {file: number for number, file in enumerate(files)}
    rows: Rows = [_BLANK_RULE] * FIRST_RULE
    rows += [(0, 0, 0, numbers[rule.file], rule.line, rule.head) for rule in rules]
    arrays: dict[str, bytes | memoryview] = dict.fromkeys(_EMPTY.split(), b"")
    arrays |= {
        "symbols": packed_rows([_BLANK_SYMBOL] * FIRST_RULE),
        "prefixes": packed_rows([_BLANK_PREFIX]),
        "rules": packed_rows(rows),
        "scores": array("d", [0.0] * len(rows)).tobytes(),
    }
    return CompiledGrammar(
        notation=notation,
        arrays=arrays | {f"{notation}/{name}": data for name, data in own_arrays.items()},
        symbols=_FIRST_SYMBOLS + [rule.name for rule in rules],
        words=[],
        files=files,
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
