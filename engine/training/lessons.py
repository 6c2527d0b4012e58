"""What a network is to learn from one sentence: the treebank's tree, in the grammar's terms."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tflex.engine.core.tables import Tables
from tflex.engine.output.dependencies import Dependencies
from tflex.engine.output.derivation import Derivation
from tflex.engine.output.results import Analysis, Result
from tflex.engine.parser import Engine
from tflex.engine.training import oracle
from tflex.engine.training.supervision import Gold
from tflex.engine.training.trainer import Example
from tflex.grammar.compile.compiled import CompiledGrammar
from tflex.grammar.compile.labels import ON_GAP, ON_NEXT, label_of
from tflex.grammar.lexicon.leaves import Leaf

#: In place of a supertag's label; the numbers are those of scores.pxd.
WITHIN_PHRASE, PASSED_OVER = (0, 0), (1, 1)


class Lesson(NamedTuple):
    #: As they are in the chart, before the fillers of gaps move.
    heads: list[int]
    relations: list[str]
    #: Each word's label and its category's; None where the analysis is no guide.
    supertags: list[tuple[int, int] | None]
    lemmas: list[str | None]
    #: Those that the analysis uses; and each slot with the relation that stood there.
    rules: list[int]
    slots: list[tuple[int, str]]

    @classmethod
    def from_bytes(cls, data: bytes) -> Lesson:
        lesson = cls(*json.loads(data))
        supertags = [tag and (tag[0], tag[1]) for tag in lesson.supertags]
        return lesson._replace(supertags=supertags, slots=[(s, name) for s, name in lesson.slots])


class Sentence(NamedTuple):
    words: tuple[str, ...]
    #: None for text without a tree; and then there are no tags either.
    lesson: Lesson | None = None
    upos: Sequence[str] = ()
    #: For each word its lemma and its supersense, or None; and the number of the file that says so.
    senses: list[tuple[str, str] | None] | None = None
    sense_file: int | None = None


def slots_of(lessons: Iterable[Lesson]) -> dict[str, list[str]]:
    """As `NetworkHeader.slots`."""
    found = defaultdict[str, list[str]](list)
    for slot, relation in sorted({pair for lesson in lessons for pair in lesson.slots}):
        found[str(slot)].append(relation)
    return dict(found)


def lesson_of(
    engine: Engine, text: str, words: Sequence[str], gold: Gold
) -> tuple[Result, Example]:
    """Without the oracle's header in the grammar, the best analysis is taken to be right."""
    is_guided = engine.compiled.network is not None
    result = oracle.closest(engine, text, words, gold) if is_guided else engine.parse(text, words)
    if not result.best or result.limit_hit or not (is_guided or result.status == "complete"):
        return result, Example(None, None)
    lesson = lesson_of_analysis(engine, result.best)
    wrong = oracle.mistakes(result.best, words, gold) if is_guided else []
    for at in wrong:
        assert gold.heads is not None
        # The word's own entry is suspect, and so are those of its two heads.
        for word in (at + 1, lesson.heads[at], gold.heads[at]):
            if word:
                lesson.supertags[word - 1] = None
        lesson.heads[at] = gold.heads[at]
        lesson.relations[at] = oracle.universal(gold.relations[at]) if gold.relations else "dep"
    return result, Example(json.dumps(lesson).encode(), len(wrong))


def lesson_of_analysis(engine: Engine, analysis: Analysis) -> Lesson:
    derivation, tables = analysis._view.derivation, engine.search.tables
    leaves = derivation.leaves() or [Leaf((word,), ("",), 0, 1) for word in derivation.words()]
    in_chart = Dependencies(derivation, moves_fillers=False)
    slots = _slots(tables.compiled, in_chart.roles())
    return Lesson(
        in_chart.heads,
        list(map(oracle.universal, in_chart.relations)),
        list(_supertags(tables, derivation, leaves)),
        analysis.lemmas,
        [rule for rule, _ in derivation.rules()],
        slots,
    )


def _slots(compiled: CompiledGrammar, roles: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """The daughters whose relation a rule leaves to a variable, each with the one that it got."""
    slot_labels = memoryview(compiled.arrays["slots"]).cast("I")
    role_labels = memoryview(compiled.arrays["roles"]).cast("I")
    return [
        (slot_labels[role], oracle.universal(relation))
        for role, relation in roles
        if not role_labels[role] & ~(ON_NEXT | ON_GAP)
    ]


def _supertags(
    tables: Tables, derivation: Derivation, leaves: Sequence[Leaf]
) -> Iterator[tuple[int, int] | None]:
    """One for each token."""
    tentative = tables.compiled.arrays["tentative"]
    # An entry under a tentative unary rule only stands in for one that the lexicon lacks.
    converted = {
        below
        for (rule, n_daughters), (below, _) in pairwise(derivation.rules())
        if n_daughters == 1 and rule < len(tentative) and tentative[rule]
    }
    uses = iter(derivation.entry_uses())
    for leaf in leaves:
        for at, relation in enumerate(leaf.relations):
            rule, category, _ = next(uses)
            if relation:
                yield WITHIN_PHRASE if leaf.first <= at < leaf.last else PASSED_OVER
            elif category and rule not in converted:
                yield tables.supertag(rule), label_of(category)
            else:
                yield None
