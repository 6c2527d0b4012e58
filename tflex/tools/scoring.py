"""What one analysis has right, as counts that add up over a corpus."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate

from tflex.grammar.lexicon.interface import is_punctuation
from tflex.storage.treebanks import Bracket, GoldSentence
from tflex.tools.alignment import Alignment
from tflex.tools.reading import Parsed
from tflex.trees import PSEUDO_CATEGORIES, read_tree, subtrees

#: By measure, and by "gold", "system" or "correct".
Counts = Counter[tuple[str, str]]
_Span = tuple[float, float, str | None]
_PUNCTUATION_TAGS = {"PUNCT", ",", ".", ":", "``", "''", "-LRB-", "-RRB-", "HYPH", "NFP"}
_WRAPPERS = {"ROOT", "TOP"}


def punctuation(gold: GoldSentence) -> list[bool]:
    """By each word's tag, else by its relation, else by its characters."""
    blank = ["_"] * len(gold.words)
    return [
        tag in _PUNCTUATION_TAGS or relation == "punct"
        if (tag, relation) != ("_", "_")
        else is_punctuation(word)
        for word, tag, relation in zip(
            gold.words, gold.tags or blank, gold.relations or blank, strict=True
        )
    ]


def count(gold: GoldSentence, parsed: Parsed) -> Counts:
    counts, marks = Counts(), punctuation(gold)
    counts["coverage", "gold"] = 1
    counts["coverage", "correct"] = int(parsed.status == "complete")
    alignment = Alignment(gold, parsed.words)
    if gold.heads is not None:
        counts.update(_attachments(gold, gold.heads, marks, parsed, alignment))
    counts.update(_brackets(gold, marks, parsed, alignment))
    return counts


def _attachments(
    gold: GoldSentence, heads: list[int], marks: list[bool], parsed: Parsed, alignment: Alignment
) -> Iterator[tuple[str, str]]:
    def tally(measure: str, role: str, is_mark: bool) -> Iterator[tuple[str, str]]:
        yield measure, role
        if not is_mark:
            yield f"{measure}_no_punct", role

    measures = ["words", "uas"] if gold.relations is None else ["words", "uas", "las"]
    for is_mark in marks:
        for measure in measures:
            yield from tally(measure, "gold", is_mark)
    same_head = [0, *[None if pair is None else pair + 1 for pair in alignment.pairs]]
    for word, head, relation, pair in zip(
        parsed.words, parsed.heads, parsed.relations, alignment.pairs, strict=True
    ):
        is_mark = is_punctuation(word) if pair is None else marks[pair]
        for measure in measures:
            yield from tally(measure, "system", is_mark)
        if pair is None:
            continue
        yield from tally("words", "correct", is_mark)
        if head is not None and same_head[head] == heads[pair]:
            yield from tally("uas", "correct", is_mark)
            if gold.relations and _universal(relation) == _universal(gold.relations[pair]):
                yield from tally("las", "correct", is_mark)


def _universal(relation: str | None) -> str | None:
    return relation and relation.partition(":")[0]


def _brackets(
    gold: GoldSentence, marks: list[bool], parsed: Parsed, alignment: Alignment
) -> Counts:
    if gold.brackets is None and gold.heads is None:
        return Counts()
    words_before = [0, *accumulate(not is_mark for is_mark in marks)]

    def without_marks(place: float) -> float:
        whole = int(place)
        return words_before[whole] + (place - whole if place > whole and not marks[whole] else 0)

    def placed(spans: Iterable[_Span]) -> list[_Span]:
        moved = [(without_marks(start), without_marks(end), label) for start, end, label in spans]
        return [(start, end, label and label.upper()) for start, end, label in moved if start < end]

    given = gold.brackets
    if given is None:
        given = [Bracket(*span) for span in subtrees(gold.heads or [], marks)]
    theirs, ours = placed(given), placed(_constituents(gold, parsed, alignment))
    wanted, found = ({(s, e) for s, e, _ in spans if e - s > 1} for spans in (theirs, ours))
    labelled = Counter(span for span in theirs if span[2])
    counts = Counts()
    counts["brackets", "gold"] = len(wanted)
    counts["brackets", "correct"] = len(wanted & found)
    counts["labelled_brackets", "gold"] = labelled.total()
    counts["labelled_brackets", "correct"] = (labelled & Counter(ours)).total()
    counts["brackets", "system"] = len(found)
    counts["labelled_brackets", "system"] = len(ours)
    counts["partial", "gold"] = int(gold.is_partial)
    crosses = any(a < c < b < d or c < a < d < b for a, b in found for c, d in wanted)
    counts["no_crossing", "gold"] = 1
    # An utterance without a parse has no bracket to cross, and must not count as right.
    counts["no_crossing", "correct"] = int(parsed.status == "complete" and not crosses)
    return counts


def _constituents(gold: GoldSentence, parsed: Parsed, alignment: Alignment) -> Iterator[_Span]:
    nodes = read_tree(parsed.tree or "")
    if nodes and nodes[0].end != len(parsed.words):
        alignment = Alignment(gold, [node.label for node in nodes if node.is_word])
    for node in nodes:
        is_wrapper = node.depth == 0 and node.label.upper() in _WRAPPERS
        if node.is_word or node.is_preterminal or is_wrapper or node.label in PSEUDO_CATEGORIES:
            continue
        if spans := list(filter(None, alignment.spans[node.start : node.end])):
            yield spans[0][0], spans[-1][1], node.label
