"""A job's derivations against those of a gold profile."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tflex.errors import CorpusError
from tflex.storage.gold_profiles import GoldItem
from tflex.tools.lengths import LENGTH_CLASSES, length_class
from tflex.tools.reading import parsed_utterances
from tflex.trees import read_tree

if TYPE_CHECKING:
    from tflex.jobs.job import Job


def is_same_derivation(tree: str | None, gold: str) -> bool:
    """By rules and entries alone, as token mapping respells words."""
    ours, theirs = (
        [(node.label, len(node.daughters)) for node in read_tree(text) if not node.is_word]
        for text in (tree or "", gold)
    )
    return ours == theirs


def evaluate_profile(job: Job, items: Iterable[GoldItem], name: str) -> dict[str, Any]:
    """Percentages of the items that have a gold derivation."""
    waiting = {(item.id, item.text): item.derivation for item in items if item.derivation}
    if not waiting:
        raise CorpusError(f"{name}: no item has a gold derivation")
    by_length = {length: Counter[str]() for length in LENGTH_CLASSES}
    for parsed in parsed_utterances(job):
        if gold := waiting.pop((parsed.id, parsed.text), None):
            by_length[length_class(len(parsed.text.split()))].update(
                sentences=1,
                coverage=int(parsed.status == "complete"),
                exact_match=int(is_same_derivation(parsed.tree, gold)),
            )
    if waiting:
        item_id, _ = next(iter(waiting))
        raise CorpusError(f"{name}: the job has no utterance with item {item_id}'s id and text")
    return {
        **_scores(sum(by_length.values(), Counter())),
        "by_length": {length: _scores(counts) for length, counts in by_length.items()},
    }


def _scores(counts: Counter[str]) -> dict[str, float | None]:
    total = counts["sentences"]
    names = "coverage", "exact_match"
    return {"sentences": total} | {n: 100 * counts[n] / total if total else None for n in names}
